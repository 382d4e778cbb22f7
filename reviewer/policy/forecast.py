"""How long it will take until a target is certified."""

from statistics import median
from typing import NamedTuple

import numpy as np

from classifier.guarantee import CANDIDATES, Floats, restart
from classifier.selection import Sample
from classifier.steering import batches_to_certify, trial_share
from reviewer.core.formatting import counted, rate
from reviewer.policy.cutoffs import Cut
from reviewer.projects.models import Aim, Project
from reviewer.quality.audit_history import read_history
from reviewer.quality.certificates import Assessment

ASSUMED_FIRMS_A_NIGHT = 25


class Forecast(NamedTuple):
    nights: int | None
    text: str | None


def forecast(
    policy: Project, assessment: Assessment, cuts: list[Cut], scores: Floats, sample: Sample
) -> Forecast:
    """``cuts`` are about to be applied. The firms to come are taken to have these scores, and this accuracy."""
    target = rate(policy.target_accuracy or 0)
    if policy.aim == Aim.RATE:
        return Forecast(None, f"The audits so far do not certify {target}.")
    reopened = {each.batch.pk: each.audit_share for each in cuts if each.cutoff is None}
    on_trial = {each.pk for each in assessment.on_trial} | reopened.keys()
    batches = [each for each in assessment.batches if each.pk in on_trial]
    least_share = min(reopened.values(), default=0)
    trial = read_history(policy, batches, candidates_from=0, least_share=least_share, reapplying=bool(cuts))
    fresh, attempt = restart(trial, 0, assessment.attempt)
    sizes = policy.batches.ranked().filter(rescored=False).reverse().values_list("size", flat=True)[:30]
    firms = round(median(sizes or [ASSUMED_FIRMS_A_NIGHT]))
    tallies = [sample.above(each) for each in CANDIDATES]
    coming = {
        "sizes": firms * (scores[:, None] >= CANDIDATES).sum(axis=0) / max(len(scores), 1),
        "error_rates": np.array([(each.errors + 0.5) / (each.firms + 1) for each in tallies]),
    }
    share = trial_share(firms) if policy.automatic_audit_share else float(policy.audit_share) / 100
    estimates = (
        batches_to_certify(trial.since(first), policy.target_share or 1, number, share=share, **coming)
        for first, number in {(0, assessment.attempt), (fresh, attempt)}
    )
    nights = min((each for each in estimates if each is not None), default=None)
    if nights is None:
        text = (
            f"So far the model does not look accurate enough to certify {target}. It may be once it has "
            "learned from more decisions, or you can lower the target."
        )
    elif nights == 0:
        audits = counted(int(trial.waiting.sum()), "open audit")
        text = f"A certificate for {target} is likely once coders have answered {audits}."
    else:
        wait = f"about {counted(nights, 'more night')}, at {counted(firms, 'firm')} a night"
        text = f"A certificate for {target} should take {wait}."
        if not policy.automatic_audit_share and policy.audit_share < 100 * trial_share(firms):
            text += " With an automatic audit share it would come sooner."
    return Forecast(nights, text)
