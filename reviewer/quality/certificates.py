"""The highest rate that audits can certify for a project's target accuracy."""

from typing import NamedTuple

from django.db.models import Max, QuerySet

from classifier.selection import Sample, certify, threshold_grid
from reviewer.firms.models import Project
from reviewer.firms.projects import log
from reviewer.quality.audits import audit_sample
from reviewer.scoring.models import Basis, Batch, Certificate, ModelVersion, Prediction

SCORES_FOR_A_GRID = 20_000


def current_batches(version: ModelVersion) -> QuerySet[Batch]:
    """A version's batches since its input last drifted. Earlier audits say nothing of today's firms."""
    batches = version.batches.filter(ranked_at__isnull=False)
    # What people left of a batch is mostly its easy firms, and must not vouch for a whole one.
    if batches.filter(rescored=False).exists():
        batches = batches.filter(rescored=False)
    shifts = version.project.alarms.filter(first_batch__in=batches.values("pk"))
    return batches.filter(pk__gte=shifts.aggregate(first=Max("first_batch", default=0))["first"])


def scores_of(batches: QuerySet[Batch]) -> list[float]:
    """The ranked scores of some batches, or a random sample of very many."""
    ranked = Prediction.objects.filter(batch__in=batches, basis=Basis.NEW)
    share = SCORES_FOR_A_GRID / max(sum(batches.values_list("size", flat=True)), 1)
    return list(ranked.filter(lottery__lt=share).values_list("score", flat=True))


class Evidence(NamedTuple):
    batches: QuerySet[Batch]
    audits: Sample
    scores: list[float]


def evidence_for(policy: Project, version: ModelVersion) -> Evidence:
    batches = current_batches(version)
    return Evidence(batches, audit_sample(policy, batches), scores_of(batches))


def draft(policy: Project, version: ModelVersion, evidence: Evidence | None = None) -> Certificate:
    """What the audits support today, not yet issued."""
    assert policy.target_accuracy is not None
    batches, audits, scores = evidence or evidence_for(policy, version)
    result = certify(audits, float(policy.target_accuracy) / 100, threshold_grid(scores) if scores else [])
    return Certificate(
        model_version=version,
        first_batch=batches.order_by("pk").values_list("pk", flat=True).first() or 0,
        target=policy.target_accuracy,
        cutoff=result.threshold,
        firms=result.tally.firms,
        errors=result.tally.errors,
        needed=result.needed,
    )


def issue(project: Project, version: ModelVersion) -> Certificate:
    """Put today's certificate in force. The caller has locked the project."""
    certificate, latest = draft(project, version), version.certificates.order_by("pk").last()
    if latest and (str(latest), latest.cutoff, latest.first_batch) == (
        str(certificate),
        certificate.cutoff,
        certificate.first_batch,
    ):
        return latest
    certificate.save()
    log(project, f"Model {version}: {certificate}")
    return certificate
