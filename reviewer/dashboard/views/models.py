"""Model versions: training, promoting and rolling back."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_POST

from classifier.registry import MODELS
from reviewer.firms.access import ProjectRequest, requires
from reviewer.firms.models import Role
from reviewer.lifecycle.retraining import start_training
from reviewer.policy.changes import release
from reviewer.quality.movement import movement_of
from reviewer.quality.suspects import likely_errors
from reviewer.scoring.predicting import SURE
from reviewer.scoring.releases import live_version, may_auto_accept
from reviewer.web import cleaned


class TrainForm(forms.Form):
    model = forms.ChoiceField(choices=[(name, name) for name in MODELS], required=False)


@require_GET
@requires(Role.SUPERVISOR)
def versions(request: ProjectRequest) -> HttpResponse:
    live = live_version(request.project)
    context = {
        "versions": request.project.model_versions.all(),
        "live": live,
        "untrusted": live and not may_auto_accept(live),
        "models": MODELS,
    }
    return render(request, "quality/versions.html", context)


@require_POST
@requires(Role.SUPERVISOR)
def train(request: ProjectRequest) -> HttpResponse:
    start_training(project=request.project, user=request.user, **cleaned(TrainForm, request.POST))
    return redirect("overview", request.project.pk)


@require_POST
@requires(Role.SUPERVISOR)
def make_live(request: ProjectRequest, number: int) -> HttpResponse:
    version, trusted = (
        get_object_or_404(request.project.model_versions, number=number),
        "trusted" in request.POST,
    )
    release(version=version, trusted=trusted, user=request.user)
    messages.success(request, f"Model {version} {'may auto-accept' if trusted else 'is live'}.")
    return redirect("versions", request.project.pk)


@require_GET
@requires(Role.SUPERVISOR)
def suspects(request: ProjectRequest) -> HttpResponse:
    live = live_version(request.project)
    context = {"live": live, "suspects": likely_errors(live) if live else [], "sure": SURE}
    return render(request, "quality/suspects.html", context)


@require_GET
@requires(Role.SUPERVISOR)
def movement(request: ProjectRequest) -> HttpResponse:
    live = live_version(request.project)
    moves = movement_of(live, request.GET.get("code", "")) if live else None
    return render(request, "quality/movement.html", {"live": live, **vars(moves)} if moves else {})
