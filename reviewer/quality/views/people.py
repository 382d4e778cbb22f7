"""A project's members, how well its coders agree, and the log of what everyone did."""

from datetime import datetime
from heapq import merge
from itertools import islice
from typing import NamedTuple

from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET, require_http_methods

from reviewer.accounts.models import User
from reviewer.accounts.services import create_user, generate_password
from reviewer.coding.blindness import hidden_from
from reviewer.coding.models import Decision
from reviewer.errors import Refusal
from reviewer.firms.access import ProjectRequest, requires
from reviewer.firms.models import Event, Lane, Role
from reviewer.firms.projects import set_role
from reviewer.quality.agreement import agreement_by_level, coder_records
from reviewer.web import cleaned, refusal_as_message

PAGE = 100


class MemberForm(forms.Form):
    username = forms.CharField(max_length=150)
    email = forms.EmailField(required=False)
    role = forms.ChoiceField(choices=Role.choices, required=False)


class LogForm(forms.Form):
    q = forms.CharField(required=False, max_length=200)
    before = forms.DateTimeField(required=False)


class LogLine(NamedTuple):
    at: datetime
    event: Event | None = None
    decision: Decision | None = None


@require_http_methods(["GET", "POST"])
@requires(Role.SUPERVISOR)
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
    return render(request, "quality/people.html", context)


@transaction.atomic
def _change_member(request: ProjectRequest) -> tuple[User, str] | None:
    """Return a new account and its password, which is shown once and never put in a cookie."""
    asked, created = cleaned(MemberForm, request.POST), None
    member = User.objects.filter(username=asked["username"]).first()
    if member == request.user and not request.user.is_superuser:
        raise Refusal("Another supervisor has to change your role, so that the project always has one.")
    if member is None and asked["role"]:
        password = generate_password()
        member = create_user(username=asked["username"], password=password, email=asked["email"])
        created = member, password
    if member:
        set_role(project=request.project, member=member, role=asked["role"] or None, user=request.user)
        messages.success(
            request, f"{member} is {'a ' + asked['role'] if asked['role'] else 'no longer a member'}."
        )
    return created


@require_GET
@requires(Role.SUPERVISOR)
def log(request: ProjectRequest) -> HttpResponse:
    project, asked = request.project, cleaned(LogForm, request.GET)
    events = project.events.select_related("user")
    # A first blind answer stays hidden from everyone who might give the second.
    decisions = project.decisions.exclude(
        filing__in=hidden_from(request).filter(project=project, lane=Lane.CODERS)
    )
    decisions = decisions.select_related("coder", "industry", "filing__firm", "filing__period")
    for word in asked["q"].split()[:5]:
        events = events.filter(Q(text__icontains=word) | Q(user__username__icontains=word))
        fields = (
            "coder__username",
            "filing__name",
            "filing__firm__identifier",
            "industry__code",
            "note",
            "outcome",
        )
        decisions = decisions.filter(Q.create([(f"{field}__icontains", word) for field in fields], Q.OR))
    if asked["before"]:
        earlier = Q(created_at__lt=asked["before"])
        events, decisions = events.filter(earlier), decisions.filter(earlier)
    lines = merge(
        (LogLine(each.created_at, event=each) for each in events.order_by("-pk")[: PAGE + 1]),
        (LogLine(each.created_at, decision=each) for each in decisions.order_by("-pk")[: PAGE + 1]),
        key=lambda line: line.at,
        reverse=True,
    )
    page = list(islice(lines, PAGE + 1))
    before = page[PAGE - 1].at.isoformat() if len(page) > PAGE else ""
    return render(request, "quality/log.html", {"lines": page[:PAGE], "query": asked["q"], "before": before})
