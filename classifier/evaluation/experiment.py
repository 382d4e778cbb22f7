"""Running every method on every split, several times."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from classifier.base import Progress
from classifier.cases import Cases
from classifier.errors import ClassifierError
from classifier.evaluation.splits import CodedFirm, SplitPlan
from classifier.evaluation.tuning import Attempt, Method, prepare, tune
from classifier.sharing import sharing
from classifier.usage import measure

MAX_RUNS = 100
SUGGESTIONS = 5


@dataclass
class Run:
    """One seed's suggestions for the test firms of all splits, by firm id, and the time and memory used."""

    suggestions: dict[str, list[tuple[str, float]]] = field(default_factory=dict)
    train_seconds: list[float] = field(default_factory=list)
    score_seconds: float = 0.0
    peak_bytes: int = 0


@dataclass
class Trial:
    """One method's runs. ``tuning`` has the settings tried on each split, with the chosen one first."""

    method: Method
    runs: list[Run]
    tuning: list[list[Attempt]] = field(default_factory=list)
    failure: str = ""


def prepare_trials(
    protocol: SplitPlan, names: Sequence[str], runs: int, fixed: Mapping[str, Mapping[str, Any]]
) -> dict[str, Trial]:
    """Set up a trial for each method. Bad options are refused here, before any long work starts."""
    if not names:
        raise ClassifierError("Name at least one method.")
    if not 1 <= runs <= MAX_RUNS:
        raise ClassifierError(f"The number of runs must be from 1 to {MAX_RUNS}, not {runs}.")
    if unused := sorted(set(fixed) - set(names)):
        raise ClassifierError(
            f"There is a setting for {unused[0]}, which is not among the methods to compare."
        )
    methods = {name: prepare(name, protocol.tree, protocol.level, fixed.get(name, {})) for name in names}
    return {name: Trial(method, [Run() for _ in range(runs)]) for name, method in methods.items()}


def run_trials(protocol: SplitPlan, trials: Mapping[str, Trial], progress: Progress) -> None:
    """Fill in the trials. Run n has the seed n - 1, and the first run of each split tunes for the others.

    A method that fails is dropped with its reason, and the rest go on.
    """
    runs, splits = len(next(iter(trials.values())).runs), len(protocol.splits)
    steps = len(trials) * splits * (runs + 1)
    done = 0

    def step(label: str) -> Progress:
        nonlocal done
        start = done
        done += 1
        return lambda share, stage: progress((start + share) / steps, label)

    for (fold, split), seed in product(enumerate(protocol.splits), range(runs)):
        place = f", fold {fold + 1} of {splits}" if splits > 1 else ""
        with sharing():
            for name, trial in trials.items():
                tuning = step(f"Tuning {name}{place}") if seed == 0 else None
                running = step(f"Running {name}{place}, run {seed + 1} of {runs}")
                if trial.failure:
                    continue
                try:
                    if tuning:
                        cases = _cases(protocol, split.training)
                        trial.tuning.append(tune(trial.method, cases, seed, tuning))
                    tested = {each.firm_id: (each.text, each.name) for each in split.test}
                    _run(trial, split.training, tested, seed, running)
                except (ClassifierError, MemoryError) as error:
                    trial.failure = str(error) or "It ran out of memory."


def _cases(protocol: SplitPlan, records: list[CodedFirm]) -> Cases:
    firm_ids, periods, codes, texts, names = zip(*records, strict=True)
    return Cases.build(protocol.tree, texts, codes, firm_ids, periods, names)


def _run(
    trial: Trial, training: list[CodedFirm], tested: dict[str, tuple[str, str]], seed: int, progress: Progress
) -> None:
    """Fit and score one run. It never sees the test firms' codes, and reads their texts only after fitting."""
    attempts, run = trial.tuning[-1], trial.runs[seed]
    model = trial.method.with_settings(attempts[0].settings if attempts else {}, seed)
    firm_ids, periods, codes, texts, names = zip(*training, strict=True)
    with measure() as whole:
        with measure() as fitting:
            model.fit(texts, codes, firm_ids=firm_ids, periods=periods, names=names, progress=progress)
        with measure() as scoring:
            texts, names = zip(*tested.values(), strict=True)
            suggestions = model.top_k(texts, SUGGESTIONS, names=names)
    if not all(math.isfinite(each[0][1]) for each in suggestions):
        raise ClassifierError("Its training diverged. Give it a lower learning rate.")
    run.suggestions |= zip(tested, suggestions, strict=True)
    run.train_seconds.append(fitting.seconds)
    run.score_seconds += scoring.seconds
    run.peak_bytes = max(run.peak_bytes, whole.peak_bytes)
