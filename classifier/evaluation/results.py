"""The figures of an experiment, as JSON values. docs/evaluation.md describes the fields."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from classifier.evaluation import metrics, significance
from classifier.evaluation.costs import Costs
from classifier.evaluation.experiment import Run, Trial
from classifier.evaluation.splits import SplitPlan
from classifier.evaluation.tables import LOWER_IS_BETTER, Results
from classifier.evaluation.tuning import settings_of

FORMAT_VERSION = 1
CURVE_RATES = range(5, 101, 5)
CONFUSIONS = 10


class RunOutput(NamedTuple):
    """A run's predictions, in the order of the test firms."""

    suggested: list[list[str]]
    predicted: list[str]
    scores: list[float]

    @classmethod
    def of(cls, run: Run, firm_ids: Sequence[str]) -> "RunOutput":
        ranked = [run.suggestions[firm] for firm in firm_ids]
        suggested = [[code for code, _ in each] for each in ranked]
        return cls(suggested, [codes[0] for codes in suggested], [each[0][1] for each in ranked])


def summarise(protocol: SplitPlan, trials: Mapping[str, Trial], costs: Costs | None = None) -> Results:
    firm_ids, _, truth, *_ = zip(*protocol.test, strict=True)
    finished = {name: trial for name, trial in trials.items() if not trial.failure}
    outputs = {name: [RunOutput.of(run, firm_ids) for run in trial.runs] for name, trial in finished.items()}
    figures = {}
    for name, trial in finished.items():
        runs = [
            _quality(protocol, firm_ids, truth, its_output, costs) | _resource_use(run)
            for run, its_output in zip(trial.runs, outputs[name], strict=True)
        ]
        figures[name] = {metric: [run[metric] for run in runs] for metric in runs[0]}
    hits = {
        name: np.mean([np.equal(each.predicted, truth) for each in outputs[name]], axis=0)
        for name in finished
    }
    methods = {}
    for name, trial in finished.items():
        summaries = {metric: _compared(name, metric, figures) for metric in figures[name]}
        rival = summaries["accuracy"]["best_other"]
        summaries["accuracy"]["p_firms"] = rival and significance.between_firms(hits[name], hits[rival])
        settings = settings_of(trial.method.model)
        methods[name] = {
            "metrics": summaries,
            "settings": {key: value for key, value in settings.items() if key not in trial.method.grid},
            "tuning": [[attempt._asdict() for attempt in attempts] for attempts in trial.tuning],
            "accuracy_by_rate": _curve(truth, outputs[name]),
            "confusions": _confusions(protocol, truth, outputs[name]),
        }
    notes = list(protocol.notes)
    if costs:
        costed = sum(map(costs.counts, firm_ids, truth))
        notes.append(f"Test firms counted in the cost (with a rate and an amount of 0 or more): {costed:,}.")
    return {
        "format_version": FORMAT_VERSION,
        "level": protocol.level,
        "industries": len(protocol.tree.frontier(protocol.level)),
        "protocol": protocol.description,
        "test_firms": len(firm_ids),
        "runs": len(next(iter(trials.values())).runs),
        "notes": notes,
        "methods": methods,
        "failures": {name: trial.failure for name, trial in trials.items() if trial.failure},
    }


def _quality(
    protocol: SplitPlan,
    firm_ids: Sequence[str],
    truth: Sequence[str],
    outputs: RunOutput,
    costs: Costs | None,
) -> dict[str, float]:
    suggested, predicted, scores = outputs
    return {
        "accuracy": metrics.accuracy(truth, predicted),
        "macro_f1": metrics.macro_f1(truth, predicted),
        "macro_f1_all": metrics.macro_f1(truth, predicted, protocol.tree.codes_at(protocol.level)),
        "tree_distance": metrics.tree_distance(protocol.tree, truth, predicted),
        **{
            f"accuracy_at_{rate}": metrics.accuracy_at_rate(truth, predicted, scores, rate / 100)
            for rate in (50, 60, 70)
        },
        "top_5": metrics.top_k_accuracy(truth, suggested),
        "calibration_error": metrics.calibration_error(truth, predicted, scores),
        **({"misclassification_cost": costs.mean(firm_ids, truth, predicted)} if costs else {}),
    }


def _resource_use(run: Run) -> dict[str, float]:
    return {
        "train_seconds": float(np.mean(run.train_seconds)),
        "score_seconds": run.score_seconds,
        "memory_mib": run.peak_bytes / 2**20,
    }


def _compared(name: str, metric: str, figures: Mapping[str, Mapping[str, list[float]]]) -> dict[str, Any]:
    own = figures[name][metric]
    others = {other: float(np.mean(figures[other][metric])) for other in figures if other != name}
    rival = (min if metric in LOWER_IS_BETTER else max)(others, key=others.__getitem__) if others else None
    return {
        "mean": _number(np.mean(own)),
        "sd": _number(np.std(own, ddof=1)) if len(own) > 1 else None,
        "runs": [_number(value) for value in own],
        "best_other": rival,
        "p_runs": rival and _number(significance.between_runs(own, figures[rival][metric])),
    }


def _curve(truth: Sequence[str], runs: list[RunOutput]) -> dict[str, float | None]:
    def mean_at(rate: float) -> Any:
        return np.mean([metrics.accuracy_at_rate(truth, each.predicted, each.scores, rate) for each in runs])

    return {str(rate): _number(mean_at(rate / 100)) for rate in CURVE_RATES}


def _confusions(protocol: SplitPlan, truth: Sequence[str], runs: list[RunOutput]) -> list[dict[str, Any]]:
    pairs = Counter(
        pair for each in runs for pair in zip(truth, each.predicted, strict=True) if pair[0] != pair[1]
    )
    return [
        {
            "true": true,
            "true_title": protocol.tree[true].title,
            "predicted": predicted,
            "predicted_title": protocol.tree[predicted].title,
            "firms": count / len(runs),
            "of": truth.count(true),
        }
        for (true, predicted), count in pairs.most_common(CONFUSIONS)
    ]


def _number(value: Any) -> float | None:
    """JSON has no NaN."""
    return float(value) if value is not None and math.isfinite(value) else None
