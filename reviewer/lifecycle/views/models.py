"""Model versions: training, promoting and rolling back."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from classifier.registry import MODELS
from reviewer.core.web import cleaned
from reviewer.lifecycle.retraining import start_training
from reviewer.policy.changes import promote
from reviewer.projects.access import ProjectRequest, requires
from reviewer.projects.models import Role
from reviewer.scoring.promotions import live_version, may_auto_accept


class TrainForm(forms.Form):
    model = forms.ChoiceField(choices=[(name, name) for name in MODELS], required=False)


@requires(Role.SUPERVISOR)
def versions(request: ProjectRequest) -> HttpResponse:
    live = live_version(request.project)
    context = {
        "versions": request.project.model_versions.all(),
        "live": live,
        "untrusted": live and not may_auto_accept(live),
        "models": MODELS,
    }
    return render(request, "lifecycle/versions.html", context)


@requires(Role.SUPERVISOR, "POST")
def train(request: ProjectRequest) -> HttpResponse:
    start_training(project=request.project, user=request.user, **cleaned(TrainForm, request.POST))
    return redirect("overview", request.project.pk)


@requires(Role.SUPERVISOR, "POST")
def make_live(request: ProjectRequest, number: int) -> HttpResponse:
    version = get_object_or_404(request.project.model_versions, number=number)
    trusted = "trusted" in request.POST
    promote(version=version, trusted=trusted, user=request.user)
    messages.success(request, f"Model {version} {'may auto-accept' if trusted else 'is live'}.")
    return redirect("versions", request.project.pk)
