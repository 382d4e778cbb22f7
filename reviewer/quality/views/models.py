"""Model versions: training, promoting and rolling back."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_POST

from classifier.registry import MODELS
from reviewer.firms.access import ProjectRequest, requires
from reviewer.firms.models import Role
from reviewer.jobs.services import start_job
from reviewer.quality.periods import next_training
from reviewer.quality.policy import release
from reviewer.quality.suspects import likely_errors
from reviewer.scoring.models import Movement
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
    options, model = next_training(request.project), cleaned(TrainForm, request.POST)["model"]
    if model and model != options.get("model"):
        options = {"model": model}
    start_job("train", project_id=request.project.pk, user=request.user, **options)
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
    live, tree = live_version(request.project), request.project.scheme.tree
    moves = Movement.objects.filter(model_version=live).first() if live else None
    if live is None or moves is None:
        return render(request, "quality/movement.html")
    sizes = {code: each["firms"][-1] for code, each in sorted(moves.industries.items())}
    code = request.GET.get("code") or max(sizes, key=sizes.__getitem__)
    if code not in sizes:
        raise Http404
    own = moves.industries[code]
    nearest = [[(tree[other], similarity) for other, similarity in period] for period in own["nearest"]]
    context = {
        "live": live,
        "industry": tree[code],
        "choices": [(tree[each], firms) for each, firms in sizes.items()],
        "definition_weight": own["weights"][0],
        "periods": zip(live.periods, own["weights"][1:], own["firms"], nearest, strict=True),
        "converging": [((tree[a], tree[b]), before, after) for a, b, before, after in moves.converging],
    }
    return render(request, "quality/movement.html", context)
