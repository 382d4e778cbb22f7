"""A project's language, and its changes to the index."""

from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from classifier.text.tokens import LANGUAGES
from reviewer.api.access import ApiRequest, Audience
from reviewer.api.base import Endpoint, operation
from reviewer.api.endpoints.schemes import HitsSerializer, SearchQuery, search_results
from reviewer.api.inputs import Input
from reviewer.api.outputs import text_or_null
from reviewer.api.paging import PageQuery, page_by, page_of
from reviewer.index import services
from reviewer.index.models import Entry, EntryState
from reviewer.projects.models import Project


class IndexSettingsSerializer(serializers.Serializer):
    language = serializers.CharField()
    built_in_index = serializers.BooleanField()


class IndexEntrySerializer(serializers.Serializer):
    id = serializers.CharField(source="pk")
    code = serializers.CharField(source="industry.code")
    text = serializers.CharField()
    state = serializers.ChoiceField(EntryState.values)
    changed_by = text_or_null("user.username")
    changed_at = serializers.DateTimeField()


class ListedEntrySerializer(serializers.Serializer):
    text = serializers.CharField()
    model_written = serializers.BooleanField(help_text="It is from the built-in index, not from the scheme.")
    switched_off = serializers.BooleanField()


class ListedEntriesSerializer(serializers.Serializer):
    results = ListedEntrySerializer(many=True)


class IndexSettingsChanges(Input):
    language = serializers.ChoiceField(LANGUAGES, required=False)
    built_in_index = serializers.BooleanField(required=False)


class Proposal(Input):
    code = serializers.CharField(max_length=50)
    text = serializers.CharField()


class EntryChange(Proposal):
    switch_off = serializers.BooleanField(
        default=False, help_text="Stop using a listed entry, instead of adding one."
    )


class EntryQuery(PageQuery):
    state = serializers.ChoiceField(EntryState.values, required=False)


class IndexSettings(Endpoint):
    @operation(Audience.CODER, returns=IndexSettingsSerializer)
    def get(self, request: ApiRequest) -> Project:
        """Read the project's language, and whether it uses the built-in index."""
        return request.project

    @operation(Audience.SUPERVISOR, body=IndexSettingsChanges, returns=IndexSettingsSerializer)
    def patch(self, request: ApiRequest, params: dict[str, Any]) -> Project:
        """Change the language, or switch the built-in index on or off.

        The search follows at once, and the model after its next training.
        """
        services.set_index_settings(project=request.project, user=request.user, **params)
        return request.project


class IndexEntries(Endpoint):
    @operation(Audience.CODER, query=EntryQuery, returns=page_of(IndexEntrySerializer))
    def get(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """List the entries that the project has added or switched off, and those that coders propose."""
        entries = request.project.index_entries.select_related("industry", "user")
        return page_by(
            request, entries.filter(state=params["state"]) if "state" in params else entries, "pk", params
        )

    @operation(Audience.SUPERVISOR, body=EntryChange, returns=IndexEntrySerializer)
    def post(self, request: ApiRequest, params: dict[str, Any]) -> Entry:
        """Add an entry, or switch one off.

        Adding an entry that was proposed accepts the proposal.
        """
        state = EntryState.SWITCHED_OFF if params.pop("switch_off") else EntryState.ADDED
        return services.set_entry(project=request.project, state=state, user=request.user, **params)


class IndexEntry(Endpoint):
    @operation(Audience.SUPERVISOR, status=204)
    def delete(self, request: ApiRequest, entry_id: int) -> None:
        """Remove an added entry, turn down a proposal, or switch an entry on again."""
        services.delete_entry(
            entry=get_object_or_404(request.project.index_entries, pk=entry_id), user=request.user
        )


class Proposals(Endpoint):
    @operation(Audience.CODER, body=Proposal, returns=IndexEntrySerializer)
    def post(self, request: ApiRequest, params: dict[str, Any]) -> Entry:
        """Propose an entry, for a supervisor to accept."""
        return services.set_entry(
            project=request.project, state=EntryState.PROPOSED, user=request.user, **params
        )


class ListedEntries(Endpoint):
    @operation(Audience.CODER, returns=ListedEntriesSerializer)
    def get(self, request: ApiRequest, code: str) -> dict[str, Any]:
        """List what the scheme and the built-in index have for an industry."""
        if code not in request.project.scheme.tree:
            raise Http404(f"{code} is not a {request.project.scheme} code.")
        return {"results": services.listed_entries(request.project, code)}


class IndexSearch(Endpoint):
    @operation(Audience.CODER, query=SearchQuery, returns=HitsSerializer)
    def get(self, request: ApiRequest, params: dict[str, Any]) -> dict[str, Any]:
        """Search the scheme as the project's coders do, with its changes to the index."""
        return search_results(request.project.scheme, params, services.vocabulary_of(request.project))
