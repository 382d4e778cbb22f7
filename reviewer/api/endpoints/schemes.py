"""Loading schemes, and finding industries in them."""

from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse
from rest_framework import serializers

from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Endpoint, WithLocation, operation
from reviewer.api.endpoints.jobs import JobSerializer, accepted
from reviewer.api.inputs import Input, Upload
from reviewer.api.outputs import IndustrySerializer, text_or_null, texts
from reviewer.api.paging import PageQuery, page_by, page_of
from reviewer.core.errors import Refusal
from reviewer.jobs.services import start_job
from reviewer.projects.access import projects_of
from reviewer.schemes import models
from reviewer.schemes.profiles import Profile, profile
from reviewer.schemes.readers import BUILT_IN, DOWNLOADABLE
from reviewer.schemes.search import DEFAULT_VOCABULARY, Vocabulary, search
from reviewer.schemes.services import describe, load_scheme
from reviewer.schemes.uploads import load_uploaded_concordance, load_uploaded_scheme


class SchemeSerializer(serializers.Serializer):
    name = serializers.CharField()
    levels = serializers.IntegerField(source="tree.depth")
    summary = serializers.SerializerMethodField()

    def get_summary(self, scheme: models.Scheme) -> str:
        return describe(scheme)


class NodeSerializer(IndustrySerializer):
    level = serializers.IntegerField()
    parent = text_or_null("parent.code")


class ProfileSerializer(serializers.Serializer):
    """An industry's description. Its examples and exclusions include those of the industries below it."""

    code = serializers.CharField(source="industry.code")
    title = serializers.CharField(source="industry.title")
    path = IndustrySerializer(many=True, help_text="Its ancestors, from the top.")
    definition = serializers.CharField()
    parts = IndustrySerializer(many=True)
    examples = texts()
    index_entries = texts(source="industry.index_entries")
    exclusions = serializers.SerializerMethodField()

    def get_exclusions(self, about: Profile) -> list[str]:
        return ["".join(piece for piece, _ in pieces) for pieces in about.exclusions]


class HitSerializer(IndustrySerializer):
    match = serializers.CharField(help_text="The passage that matched, unless it is the title.")
    model_written = serializers.BooleanField(help_text="The passage is from the built-in index.")


class HitsSerializer(serializers.Serializer):
    results = HitSerializer(many=True)


class ConcordanceSerializer(serializers.Serializer):
    summary = serializers.CharField()


class BuiltInScheme(Input):
    name = serializers.ChoiceField(list(BUILT_IN))


class SchemeFiles(Input):
    name = serializers.CharField(max_length=100)
    files = serializers.ListField(child=Upload(), min_length=1)

    def validate_name(self, name: str) -> str:
        if not name.isprintable():
            raise serializers.ValidationError("Use printable characters only.")
        return name


class DownloadableScheme(Input):
    name = serializers.ChoiceField(DOWNLOADABLE)


class ConcordanceFile(Input):
    old = serializers.CharField(max_length=100)
    new = serializers.CharField(max_length=100)
    files = serializers.ListField(child=Upload(), min_length=1, max_length=1)


class NodeQuery(PageQuery):
    level = serializers.IntegerField(required=False, min_value=1, max_value=100)
    parent = serializers.CharField(required=False, help_text="Only this code's children.")


class SearchQuery(Input):
    q = serializers.CharField(
        max_length=200, trim_whitespace=False, help_text="Words, or the start of a code."
    )
    level = serializers.IntegerField(required=False, min_value=1, help_text="Roll the hits up to this level.")
    limit = serializers.IntegerField(min_value=1, max_value=100, default=10)


class Schemes(Endpoint):
    @operation(Audience.ACCOUNT, query=PageQuery, returns=page_of(SchemeSerializer))
    def get(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """List the schemes of your projects.

        An administrator sees all that are loaded.
        """
        return page_by(request, _schemes(request), "name", params)

    @operation(
        Audience.ADMINISTRATOR, body=BuiltInScheme, form=SchemeFiles, returns=SchemeSerializer, status=201
    )
    def post(self, request: ApiRequest, params: dict[str, Any]) -> WithLocation:
        """Load a built-in scheme, or one from files.

        Files for a scheme that is already loaded add to it.
        """
        scheme = load_uploaded_scheme(**params) if "files" in params else load_scheme(**params)
        return WithLocation(scheme, reverse("api_scheme", args=[scheme.name]))


class SchemeDownloads(Endpoint):
    @operation(Audience.ADMINISTRATOR, body=DownloadableScheme, returns=JobSerializer, status=202)
    def post(self, request: ApiRequest, params: dict[str, Any]) -> WithLocation:
        """Have a worker download a scheme's files from their publisher."""
        return accepted(start_job("download_scheme", project_id=None, user=request.user, **params))


class Concordances(Endpoint):
    @operation(Audience.ADMINISTRATOR, form=ConcordanceFile, returns=ConcordanceSerializer)
    def post(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, str]:
        """Load the concordance from one scheme to another."""
        return {"summary": load_uploaded_concordance(**params)}


class Scheme(Endpoint):
    @operation(Audience.ACCOUNT, returns=SchemeSerializer)
    def get(self, request: ApiRequest, scheme: str) -> models.Scheme:
        """Read a scheme."""
        return _scheme(request, scheme)


class Industries(Endpoint):
    @operation(Audience.ACCOUNT, query=NodeQuery, returns=page_of(NodeSerializer))
    def get(self, request: ApiRequest, scheme: str, params: dict[str, Any]) -> dict[str, Any]:
        """List a scheme's industries by code."""
        industries = _scheme(request, scheme).industries.select_related("parent")
        if "level" in params:
            industries = industries.filter(level=params["level"])
        if "parent" in params:
            industries = industries.filter(parent__code=params["parent"])
        return page_by(request, industries, "code", params)


class Industry(Endpoint):
    @operation(Audience.ACCOUNT, returns=ProfileSerializer)
    def get(self, request: ApiRequest, scheme: str, code: str) -> Profile:
        """Read all that a scheme says of an industry."""
        tree = _scheme(request, scheme).tree
        if code not in tree:
            raise Http404(f"{code} is not a {scheme} code.")
        return profile(tree, code)


class Search(Endpoint):
    @operation(Audience.ACCOUNT, query=SearchQuery, returns=HitsSerializer)
    def get(self, request: ApiRequest, scheme: str, params: dict[str, Any]) -> dict[str, Any]:
        """Search a scheme's codes, titles, definitions and index entries, and the built-in index."""
        return search_results(_scheme(request, scheme), params)


def search_results(
    scheme: models.Scheme, params: dict[str, Any], vocabulary: Vocabulary = DEFAULT_VOCABULARY
) -> dict[str, Any]:
    level = params.get("level")
    if level and level > scheme.tree.depth:
        raise Refusal(f"level: {scheme} has levels 1 to {scheme.tree.depth}.")
    return {"results": search(scheme, params["q"], level=level, limit=params["limit"], vocabulary=vocabulary)}


def _schemes(request: ApiRequest) -> QuerySet[models.Scheme]:
    if request.user.is_superuser:
        return models.Scheme.objects.all()
    return models.Scheme.objects.filter(pk__in=projects_of(request.user).values("scheme"))


def _scheme(request: ApiRequest, name: str) -> models.Scheme:
    return get_object_or_404(_schemes(request), name=name)
