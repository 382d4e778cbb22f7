"""The supervisor's page for the index, and a coder's proposal from the workbench."""

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from classifier.index.matching import built_in_index
from reviewer.core.web import RowId, cleaned, refusal_as_message
from reviewer.index import services
from reviewer.index.models import LONGEST_ENTRY, EntryState
from reviewer.projects.access import ProjectRequest, requires
from reviewer.projects.models import Role, language_choices

PAGE = 50


class SettingsForm(forms.Form):
    language = forms.ChoiceField(
        choices=language_choices,
        label="Language of the firms’ texts",
        help_text="It lets the model and the search match different forms of a word.",
    )
    built_in_index = forms.BooleanField(required=False, label="Use the built-in index of everyday language")


class EntryForm(forms.Form):
    code = forms.CharField(max_length=50)
    text = forms.CharField()


class ChangeForm(EntryForm):
    state = forms.ChoiceField(choices=[(EntryState.ADDED, ""), (EntryState.SWITCHED_OFF, "")])


class DeletionForm(forms.Form):
    delete = RowId()


class LookupForm(forms.Form):
    q = forms.CharField(required=False, max_length=200)
    code = forms.CharField(required=False)


@requires(Role.SUPERVISOR, "GET", "POST")
def index(request: ProjectRequest) -> HttpResponse:
    if request.method == "POST":
        with refusal_as_message(request):
            messages.success(request, _change(request))
        return redirect(request.get_full_path())
    project, asked = request.project, cleaned(LookupForm, request.GET)
    tree, code = project.scheme.tree, asked["code"]
    entries = project.index_entries.select_related("industry", "user").order_by("-changed_at", "-pk")
    context = {
        "form": SettingsForm(
            initial={"language": project.language, "built_in_index": project.built_in_index}
        ),
        "built_in_entries": sum(len(each.entries) for each in built_in_index(tree).values()),
        "proposals": entries.filter(state=EntryState.PROPOSED)[:PAGE],
        "changes": Paginator(entries.exclude(state=EntryState.PROPOSED), PAGE).get_page(
            request.GET.get("page")
        ),
        "query": asked["q"],
        "hits": services.search_project(project, asked["q"]) if asked["q"] else [],
        "longest": LONGEST_ENTRY,
    }
    if code in tree:
        context |= {
            "industry": tree[code],
            "children": [tree[each] for each in tree.children(code)],
            "listed": [each for each in services.listed_entries(project, code) if not each.switched_off],
        }
    return render(request, "index/index.html", context)


def _change(request: ProjectRequest) -> str:
    project, user = request.project, request.user
    if "language" in request.POST:
        services.set_index_settings(project=project, user=user, **cleaned(SettingsForm, request.POST))
        return f"Saved. {services.TAKES_EFFECT}"
    if "delete" in request.POST:
        entry = get_object_or_404(project.index_entries, pk=cleaned(DeletionForm, request.POST)["delete"])
        return services.delete_entry(entry=entry, user=user)
    entry = services.set_entry(project=project, user=user, **cleaned(ChangeForm, request.POST))
    return f"{entry.get_state_display()} {entry}. {services.TAKES_EFFECT}"


@requires(Role.CODER, "POST")
def propose(request: ProjectRequest) -> HttpResponse:
    asked = cleaned(EntryForm, request.POST)
    entry = services.set_entry(project=request.project, state=EntryState.PROPOSED, user=request.user, **asked)
    return HttpResponse(f"Proposed: {entry}", content_type="text/plain; charset=utf-8")
