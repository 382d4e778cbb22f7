"""An administrator's page for loading schemes and concordances."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from reviewer.accounts.access import UserRequest, administrators_only
from reviewer.core.web import cleaned, from_script, refusal_as_message
from reviewer.jobs.models import Job
from reviewer.jobs.panel import job_panel, jobs_response
from reviewer.jobs.services import start_job
from reviewer.schemes.models import Scheme
from reviewer.schemes.readers import BUILT_IN, DOWNLOADABLE
from reviewer.schemes.services import describe, load_scheme
from reviewer.schemes.uploads import load_uploaded_concordance, load_uploaded_scheme


class SchemeForm(forms.Form):
    action = forms.ChoiceField(
        choices=[(each, each) for each in ("built_in", "download", "files", "concordance")]
    )
    name = forms.CharField(max_length=100)
    old = forms.CharField(required=False)


@require_http_methods(["GET", "POST"])
@administrators_only
def schemes(request: UserRequest) -> HttpResponse:
    if request.method == "POST":
        with refusal_as_message(request):
            if summary := _load(request):
                messages.success(request, summary)
        return redirect("schemes")
    panel = job_panel(Job.objects.filter(project=None), request.path)
    if from_script(request):
        return jobs_response(request, panel)
    context = {
        "schemes": [(scheme, describe(scheme)) for scheme in Scheme.objects.all()],
        "built_in": [name for name in BUILT_IN if not name.isalpha()],
        "downloadable": sorted(DOWNLOADABLE, reverse=True),
    }
    return render(request, "schemes/schemes.html", context | panel)


def _load(request: UserRequest) -> str:
    asked = cleaned(SchemeForm, request.POST)
    if asked["action"] == "download":
        start_job("download_scheme", project_id=None, user=request.user, name=asked["name"])
        return ""
    if asked["action"] == "built_in":
        return f"Loaded {load_scheme(name=asked['name']).title}. Next, create a project on it."
    files = request.FILES.getlist("files")
    if asked["action"] == "files":
        return f"Loaded {load_uploaded_scheme(name=asked['name'], files=files).title}. Next, create a project on it."
    return load_uploaded_concordance(old=asked["old"], new=asked["name"], files=files)
