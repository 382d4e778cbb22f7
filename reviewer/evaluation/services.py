"""Comparing methods on a panel of coded firms."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils import timezone

from classifier.evaluation.costs import Costs
from classifier.evaluation.splits import plan
from classifier.evaluation.tables import Results
from classifier.registry import DEFAULT_MODEL
from reviewer.core.commands import Report
from reviewer.core.errors import Refusal
from reviewer.evaluation.cost_tables import built_in_rates
from reviewer.evaluation.panel import Panel

DEFAULT_METHODS = ("deepia", "tfidf-svm")
DEFAULT_RUNS = 3


def evaluate(
    *,
    panel: Panel,
    level: int,
    methods: Sequence[str] = DEFAULT_METHODS,
    runs: int = DEFAULT_RUNS,
    train_until: str | None = None,
    folds: int | None = None,
    settings: Mapping[str, Mapping[str, Any]] | None = None,
    amounts: Mapping[tuple[str, str], float] | None = None,
    rates: Mapping[str, float] | None = None,
    report: Report = lambda done, stage: None,
) -> Results:
    """``amounts`` are by firm id and period, or by firm id and "" for any period."""
    # Imported here, so that a process that never evaluates does not load the models.
    from classifier.evaluation.experiment import prepare_trials, run_trials
    from classifier.evaluation.results import summarise

    protocol = plan(
        panel.scheme.tree,
        level,
        panel.records,
        train_until=train_until,
        folds=folds,
        min_new_firms=panel.min_new_firms,
    )
    tested, costs = [(record.firm_id, record.period) for record in protocol.test], None
    if amounts is not None:
        found = {firm: amounts.get((firm, period), amounts.get((firm, ""))) for firm, period in tested}
        known = {firm: amount for firm, amount in found.items() if amount is not None}
        costs = Costs(protocol.tree, rates or built_in_rates(panel.scheme), known)
        costs.check(level)
        if not any(costs.counts(record.firm_id, record.code) for record in protocol.test):
            raise Refusal("No test firm has both an amount of 0 or more and a rate. Check both tables.")
    trials = prepare_trials(protocol, methods, runs, settings or {})
    if DEFAULT_MODEL in trials:
        trials[DEFAULT_MODEL].method.model.set_params(**panel.index_settings)
    run_trials(protocol, trials, report)
    results = summarise(protocol, trials, costs)
    if not results["methods"]:
        raise Refusal(describe_failures(results))
    notes = panel.notes + results["notes"]
    if queued := len(panel.from_the_queue.intersection(tested)):
        notes.append(
            f"Test firms coded in the queue: {queued:,}. Most are there because the live model found them hard, "
            "and their coders saw its suggestions, so they are not a fair sample."
        )
    about = {"source": panel.source, "scheme": panel.scheme.name, "date": timezone.localdate().isoformat()}
    return about | results | {"notes": notes}


def describe_failures(results: Results) -> str:
    return "\n".join(f"{name} failed. {cause}" for name, cause in results["failures"].items())
