"""Training a project's next model version."""

import json
from hashlib import sha256
from typing import Any

from django.core.files.storage import default_storage
from django.db import transaction

from classifier.cases import Cases
from classifier.registry import DEFAULT_MODEL, model_class
from classifier.selection import MIN_REFERENCE, MatchedSample
from classifier.storage import FORMAT_VERSION
from reviewer.core.commands import Report
from reviewer.core.errors import Refusal
from reviewer.core.formatting import counted, percent
from reviewer.firms.models import Source
from reviewer.index.services import index_settings
from reviewer.projects.models import Project
from reviewer.projects.services import lock_project, log
from reviewer.scoring.arrivals import score_arrivals
from reviewer.scoring.comparison import compare
from reviewer.scoring.model_files import store_model
from reviewer.scoring.models import (
    ArrivalScore,
    HeldOutPrediction,
    ModelVersion,
    Movement,
    Promotion,
    TrainingExample,
)
from reviewer.scoring.promotions import live_version, may_auto_accept
from reviewer.scoring.training_set import TrainingSet, gather_training_set


def train(
    *,
    project: Project,
    model: str = DEFAULT_MODEL,
    report: Report = lambda done, stage: None,
    **settings: Any,
) -> tuple[ModelVersion, bool]:
    """Return the version for these settings and coded firms, and whether it had to be trained."""
    # Here, so that a process that never trains does not load the models.
    from classifier.movement import movement

    settings = {"seed": 0} | settings
    tree = project.scheme.tree
    # A version's own settings pass to the next one, but the index is always the project's latest.
    arguments = (index_settings(project) if model == DEFAULT_MODEL else {}) | settings
    estimator = model_class(model)(tree, project.level, **arguments)
    if not 0 <= estimator.seed < 2**31:
        raise Refusal(f"The seed must be from 0 to {2**31 - 1}, not {estimator.seed}.")
    report(0, "Collecting the coded firms")
    training_set = gather_training_set(project)
    fingerprint = _fingerprint(project, model, arguments, training_set)
    if version := project.model_versions.filter(fingerprint=fingerprint).first():
        return version, False
    cases, latest = training_set.cases, training_set.latest
    texts, codes = [case.text for case in cases], [case.code for case in cases]
    firm_ids = [case.firm_id for case in cases]
    periods = [name for name, its_cases in training_set.periods.items() for _ in its_cases]
    estimator.fit(
        texts,
        codes,
        firm_ids=firm_ids,
        periods=periods,
        names=[case.name for case in cases],
        progress=lambda done, stage: report(0.02 + 0.9 * done, stage),
    )
    moves = movement(estimator, Cases.build(tree, texts, codes, firm_ids, periods)) if cases else None
    # Neither a code above the focal level nor the model's own can say whether a prediction is right.
    focal = set(estimator.classes_)
    truth = {
        firm: tree.roll_up(case.code, project.level)
        for firm, case in latest.items()
        if case.source != Source.AUTO_ACCEPTED
    }
    held_out = [each for each in estimator.held_out_ if truth.get(each.firm_id) in focal]
    correct = {each.firm_id: each.code == truth[each.firm_id] for each in held_out}
    report(0.92, "Comparing and saving")
    arrivals = score_arrivals(project, estimator, latest)
    like_arrivals = MatchedSample(
        [each.score for each in held_out],
        [correct[each.firm_id] for each in held_out],
        [each.score for each in arrivals.values() if each.sector],
    ).above(0)
    live = live_version(project)
    verdict = compare(live, correct, latest)
    file, committing = store_model(estimator), False
    try:
        with transaction.atomic():
            lock_project(project)
            version = ModelVersion.objects.create(
                project=project,
                number=project.model_versions.count() + 1,
                model=model,
                settings=settings,
                fingerprint=fingerprint,
                file=file,
                periods=list(training_set.periods),
                firms=len(latest),
                held_out_firms=len(correct),
                held_out_correct=sum(correct.values()),
                arrival_accuracy=like_arrivals.accuracy if like_arrivals.firms >= MIN_REFERENCE else None,
                comparison=verdict.reason,
            )
            assignments = sorted({case.assignment_id for case in cases})
            TrainingExample.objects.bulk_create(
                (TrainingExample(model_version=version, assignment_id=pk) for pk in assignments), 2000
            )
            predictions = (
                HeldOutPrediction(
                    model_version=version,
                    firm_id=latest[each.firm_id].firm_pk,
                    industry_id=project.scheme.industry_ids[each.code],
                    score=round(each.score, 6),
                    correct=correct[each.firm_id],
                )
                for each in held_out
            )
            HeldOutPrediction.objects.bulk_create(predictions, 2000)
            ArrivalScore.objects.bulk_create(
                ArrivalScore(model_version=version, prediction_id=pk, **each._asdict())
                for pk, each in arrivals.items()
            )
            if moves:
                Movement.objects.create(model_version=version, **moves)
            # A supervisor who promoted another version meanwhile has the last word.
            if verdict.goes_live and live_version(project) == live:
                Promotion.objects.create(model_version=version)
            log(project, describe(version))
            committing = True
    except BaseException:
        # A commit may have succeeded though its answer was lost, and then the version needs its file.
        if not committing:
            default_storage.delete(file)
        raise
    return version, True


def describe(version: ModelVersion) -> str:
    """What happened and what to do next, and then the details, a line each."""
    live = live_version(version.project)
    if live != version:
        headline = f"Model {version} is not live, so {live} stays in use. A supervisor can still promote it."
    elif may_auto_accept(version):
        headline = f"Model {version} is live. You can now classify firms."
    else:
        headline = (
            f"Model {version} is live, and you can now classify firms. There were too few coded firms to test it on, "
            "so it auto-accepts nothing until a supervisor allows it."
        )
    coded = f"{counted(version.firms, 'firm')} in {', '.join(version.periods)}"
    source = coded if version.firms else "the scheme alone"
    lines = [headline, f"It is a {version.model} model, and learned from {source}."]
    if version.validated:
        weighted = "" if version.arrival_accuracy is None else ", weighted to be like your new firms"
        lines.append(
            f"In a test that hid the code of each of {version.held_out_firms:,} firms, it was right on "
            f"{percent(version.accuracy, 1)}{weighted}. New firms may be harder."
        )
    return "\n".join(filter(None, [*lines, version.comparison]))


def _fingerprint(project: Project, model: str, settings: dict[str, Any], training_set: TrainingSet) -> str:
    examples = {name: [case.assignment_id for case in cases] for name, cases in training_set.periods.items()}
    names = [case.name for case in training_set.latest.values()]
    # With the format, an upgraded project can train the newer kind of model on the same firms.
    inputs = json.dumps(
        [FORMAT_VERSION, model, settings, str(project.scheme.revision), examples, names], sort_keys=True
    )
    return sha256(inputs.encode()).hexdigest()
