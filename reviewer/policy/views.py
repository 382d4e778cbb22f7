"""Choosing a policy, with a preview of what it would do."""

import re
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from reviewer.core.errors import Refusal
from reviewer.core.web import cleaned, from_script
from reviewer.opinions.status import destination
from reviewer.policy.changes import SETTINGS, proposed, set_policy
from reviewer.policy.charts import rate_plot
from reviewer.policy.preview import preview_policy
from reviewer.projects.access import ProjectRequest, requires
from reviewer.projects.models import Aim, Project, Role
from reviewer.scoring.promotions import live_version


class PolicyForm(forms.Form):
    aim = forms.ChoiceField(choices=Aim.choices)
    production_rate = forms.DecimalField()
    target_accuracy = forms.DecimalField(required=False)
    score_floor = forms.FloatField(required=False, min_value=0, max_value=100)
    always_review = forms.CharField(required=False)
    audit_share = forms.DecimalField()
    automatic_audit_share = forms.BooleanField(required=False)
    double_share = forms.DecimalField()
    learn_from_auto_accepted = forms.BooleanField(required=False)
    retrain_after = forms.IntegerField(required=False)
    retrain_monthly = forms.BooleanField(required=False)
    second_opinion_share = forms.DecimalField(required=False)
    second_opinion_limit = forms.IntegerField(required=False)
    new_batches_only = forms.BooleanField(required=False)

    def clean(self) -> dict[str, Any]:
        """A second opinion's setting that is left empty stays as it is."""
        return {
            name: value
            for name, value in self.cleaned_data.items()
            if value is not None or not name.startswith("second_opinion")
        }

    def clean_retrain_after(self) -> int:
        return self.cleaned_data["retrain_after"] or 0

    def clean_score_floor(self) -> float:
        """The page shows it in percent."""
        return round((self.cleaned_data["score_floor"] or 0) / 100, 8)

    def clean_always_review(self) -> list[str]:
        return re.findall(r"[^\s,;]+", self.cleaned_data["always_review"])


@requires(Role.SUPERVISOR, "GET", "POST")
def policy(request: ProjectRequest) -> HttpResponse:
    """A GET from the page's script previews the form as it stands; a POST applies it."""
    project = request.project
    sent = request.POST if request.method == "POST" else request.GET if from_script(request) else None
    context: dict[str, Any] = {"values": sent or _values(project), "destination": destination()}
    try:
        changes = cleaned(PolicyForm, sent) if sent is not None else {}
        if request.method == "POST":
            set_policy(project=project, user=request.user, **changes)
            messages.success(request, "The policy is applied.")
            return redirect("policy", project.pk)
        new_batches_only = changes.pop("new_batches_only", False)
        tried = proposed(project, **changes)
        if version := live_version(project):
            expected = preview_policy(tried, version, new_batches_only=new_batches_only)
            plot = rate_plot(expected, tried.target_share)
            context.update(new_batches_only=new_batches_only, tried=tried, preview=expected, plot=plot)
    except Refusal as error:
        context["refusal"] = str(error)
    return render(request, f"policy/{'preview' if from_script(request) else 'policy'}.html", context)


def _values(project: Project) -> dict[str, Any]:
    values = {name: getattr(project, name) for name in SETTINGS} | {"score_floor": 100 * project.score_floor}
    numbers = {
        name: f"{float(value):g}" for name, value in values.items() if isinstance(value, Decimal | float)
    }
    return values | numbers | {"always_review": ", ".join(project.always_review)}
