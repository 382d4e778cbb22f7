"""A project's members, how well its coders agree, and the log of what everyone did."""

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render

from reviewer.accounts.models import User
from reviewer.core.web import cleaned, refusal_as_message
from reviewer.dashboard.log import log_lines
from reviewer.projects.access import ProjectRequest, requires
from reviewer.projects.members import change_member
from reviewer.projects.models import Role
from reviewer.quality.agreement import agreement_by_level, coder_records

PAGE = 100


class MemberForm(forms.Form):
    username = forms.CharField(max_length=150)
    email = forms.EmailField(required=False)
    role = forms.ChoiceField(choices=Role.choices, required=False)


class LogForm(forms.Form):
    q = forms.CharField(required=False, max_length=200)
    before = forms.DateTimeField(required=False)


@requires(Role.SUPERVISOR, "GET", "POST")
def people(request: ProjectRequest) -> HttpResponse:
    project, created = request.project, None
    if request.method == "POST":
        with refusal_as_message(request):
            created = _change_member(request)
        if created is None:
            return redirect("people", project.pk)
    context = {
        "created": created,
        "members": project.memberships.select_related("user").order_by("user__username"),
        "roles": Role.choices,
        "levels": agreement_by_level(project),
        "coders": coder_records(project),
    }
    return render(request, "dashboard/people.html", context)


def _change_member(request: ProjectRequest) -> tuple[User, str] | None:
    """Return a new account and its password, which is shown once and never put in a cookie."""
    asked = cleaned(MemberForm, request.POST)
    role = asked.pop("role") or None
    member, password = change_member(project=request.project, role=role, user=request.user, **asked)
    if member:
        messages.success(request, f"{member} is {f'a {role}' if role else 'no longer a member'}.")
    return (member, password) if member and password else None


@requires(Role.SUPERVISOR)
def log(request: ProjectRequest) -> HttpResponse:
    asked = cleaned(LogForm, request.GET)
    earlier = Q(created_at__lt=asked["before"]) if asked["before"] else Q()
    page = log_lines(request, asked["q"], PAGE + 1, of_events=earlier, of_decisions=earlier)
    before = page[PAGE - 1].at.isoformat() if len(page) > PAGE else ""
    context = {"lines": page[:PAGE], "query": asked["q"], "before": before}
    return render(request, "dashboard/log.html", context)
