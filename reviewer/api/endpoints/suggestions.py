"""What the model says of a text, or of a filing."""

from typing import Any

from rest_framework import serializers

from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Endpoint, operation
from reviewer.api.inputs import Input, optional_text
from reviewer.api.outputs import texts
from reviewer.coding.options import branches, describes_no_business, options_for_text
from reviewer.core.errors import Refusal
from reviewer.firms.importing.cells import clean_text
from reviewer.scoring.promotions import live_version
from reviewer.tabular.limits import MAX_CELL_CHARACTERS


class SimilarFirmSerializer(serializers.Serializer):
    firm_id = serializers.CharField(source="identifier")
    name = serializers.CharField()
    code = serializers.CharField()
    opening = serializers.CharField(help_text="The start of its text.")


class SuggestionSerializer(serializers.Serializer):
    code = serializers.CharField()
    title = serializers.CharField(source="profile.industry.title")
    score = serializers.FloatField()
    phrases = texts(help_text="Phrases in the text that support this code.")
    index_entries = texts()
    model_written_entries = texts(help_text="Matching entries of the built-in index.")
    similar_firms = SimilarFirmSerializer(many=True, help_text="Similar firms that people coded.")


class ClassificationSerializer(serializers.Serializer):
    model_version = serializers.CharField()
    suggestions = SuggestionSerializer(many=True, help_text="Likeliest first. Empty if the text is unusable.")
    no_business = serializers.BooleanField(help_text="The text describes no business.")


class BranchSerializer(serializers.Serializer):
    code = serializers.CharField(source="industry.code")
    title = serializers.CharField(source="industry.title")
    score = serializers.FloatField(allow_null=True, help_text="Null for a blind or an unscored filing.")
    too_broad = serializers.BooleanField(source="opens", help_text="Too broad to be a firm's code.")


class BranchesSerializer(serializers.Serializer):
    results = BranchSerializer(many=True)


class Description(Input):
    text = serializers.CharField(max_length=MAX_CELL_CHARACTERS)
    name = optional_text("The firm's name.", max_length=1000)


class BranchQuery(Input):
    parent = optional_text("An industry code. Default: the top of the tree.")


class Classification(Endpoint):
    @operation(Audience.CODER, body=Description, returns=ClassificationSerializer, writes=False)
    def post(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """Classify one text at once, with the live model.

        Nothing is stored. The text of a firm that the caller is coding blind is refused.
        """
        version = live_version(request.project)
        if version is None:
            raise Refusal(f"{request.project} has no model yet. Train one first.")
        text = clean_text(params["text"])
        return {
            "model_version": version.number,
            "suggestions": options_for_text(request, version, text, params["name"]),
            "no_business": describes_no_business(version, text),
        }


class Branches(Endpoint):
    @operation(Audience.CODER, query=BranchQuery, returns=BranchesSerializer)
    def get(self, request: ApiRequest, filing_id: int, params: dict[str, Any]) -> dict[str, Any]:
        """List an industry's children, each with a filing's probability."""
        scheme, code = request.project.scheme, params["parent"]
        if code and code not in scheme.tree:
            raise Refusal(f"parent: {code} is not a {scheme} code.")
        return {"results": branches(request, code, filing_id)}
