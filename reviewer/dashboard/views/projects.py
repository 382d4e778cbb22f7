"""Where signing in leads, the list of projects, and making one."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_http_methods

from reviewer.coding.queue import Queue
from reviewer.errors import Refusal
from reviewer.firms.access import UserRequest, administrators_only, projects_of, role_of
from reviewer.firms.models import Role
from reviewer.firms.projects import DEFAULT_RATE, create_project
from reviewer.schemes.models import Scheme


class ProjectForm(forms.Form):
    name = forms.CharField(max_length=100)
    level = forms.TypedChoiceField(coerce=int, label="Level to code at", widget=forms.RadioSelect)
    production_rate = forms.DecimalField(
        label="Production rate, in percent",
        initial=DEFAULT_RATE,
        min_value=0,
        max_value=100,
        decimal_places=2,
        help_text="The share of each batch that is accepted with no review. You can change it at any time.",
    )

    def __init__(self, scheme: Scheme, data: dict | None) -> None:
        super().__init__(data)
        tree = scheme.tree
        examples = [tree.industries[tree.span(level)][0] for level in range(1, tree.depth + 1)]
        level = self.fields["level"]
        assert isinstance(level, forms.ChoiceField)
        level.choices = [
            (
                number,
                f"Level {number}: {len(tree.frontier(number)):,} industries, such as {each.code} {each.title}",
            )
            for number, each in enumerate(examples, start=1)
        ]


@require_GET
def home(request: UserRequest) -> HttpResponse:
    projects = list(projects_of(request.user).filter(moved_to=None)[:2])
    if not projects and request.user.is_superuser:
        return redirect("schemes")
    if len(projects) != 1:
        return redirect("projects")
    supervises = role_of(request.user, projects[0]) == Role.SUPERVISOR
    return redirect("overview" if supervises else "workbench", projects[0].pk)


@require_GET
def project_list(request: UserRequest) -> HttpResponse:
    rows = [
        (project, role_of(request.user, project), Queue(project, request.user).length)
        for project in projects_of(request.user)
    ]
    return render(request, "quality/projects.html", {"rows": rows})


@require_http_methods(["GET", "POST"])
@administrators_only
def new_project(request: UserRequest, scheme_id: int) -> HttpResponse:
    scheme = get_object_or_404(Scheme, pk=scheme_id)
    form = ProjectForm(scheme, request.POST or None)
    if form.is_valid():
        try:
            return redirect(
                "overview", create_project(scheme=scheme, user=request.user, **form.cleaned_data).pk
            )
        except Refusal as error:
            form.add_error(None, str(error))
    return render(request, "quality/new_project.html", {"form": form, "scheme": scheme})
