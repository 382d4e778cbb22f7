"""Results as formatted tables and sentences, shared by the terminal, the page and the report."""

from collections.abc import Callable
from typing import Any, NamedTuple

from classifier.selection import Tally

Results = dict[str, Any]

LOWER_IS_BETTER = {
    "tree_distance",
    "calibration_error",
    "misclassification_cost",
    "train_seconds",
    "score_seconds",
    "memory_mib",
}
SHARE, F1, SECONDS = ".1%", ".3f", ",.1f"
GROUPS = {
    "All test firms": {
        "accuracy": ("accuracy", SHARE),
        "macro_f1": ("macro-F1", F1),
        "macro_f1_all": ("macro-F1, all", F1),
        "tree_distance": ("tree distance", ".2f"),
        "misclassification_cost": ("cost per firm", ",.2f"),
    },
    "Accuracy by production rate, and quality of the scores": {
        "accuracy_at_50": ("at 50%", SHARE),
        "accuracy_at_60": ("at 60%", SHARE),
        "accuracy_at_70": ("at 70%", SHARE),
        "top_5": ("top five", SHARE),
        "calibration_error": ("calibration error", SHARE),
    },
    "Processor time and memory": {
        "train_seconds": ("seconds to train", SECONDS),
        "score_seconds": ("seconds to score", SECONDS),
        "memory_mib": ("MiB", ",.0f"),
    },
}


class Cell(NamedTuple):
    text: str
    spread: str = ""
    best: bool = False


class ResultTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[tuple[str, list[Cell]]]
    """Each method's name and cells. The header has no entry for the names."""


def ranked(results: Results) -> dict[str, Any]:
    """The methods, the most accurate first."""
    return dict(sorted(results["methods"].items(), key=lambda pair: -pair[1]["metrics"]["accuracy"]["mean"]))


def means(results: Results) -> dict[str, dict[str, float | None]]:
    return {
        name: {metric: summary["mean"] for metric, summary in method["metrics"].items()}
        for name, method in results["methods"].items()
    }


def headline(results: Results) -> str:
    runs = (
        f"means of {results['runs']} runs, ± their standard deviation" if results["runs"] > 1 else "one run"
    )
    return (
        f"Level {results['level']} ({results['industries']:,} industries). {results['protocol']}. "
        f"Test firms: {results['test_firms']:,}. Figures are {runs}."
    )


def verdict(results: Results) -> str:
    name, method = next(iter(ranked(results).items()))
    accuracy = method["metrics"]["accuracy"]
    firms = results["test_firms"]
    low, high = Tally(firms, round(firms * (1 - accuracy["mean"]))).interval
    sentence = (
        f"{name} is right on {accuracy['mean']:.1%} of the test firms (95% interval {low:.0%} to {high:.0%})."
    )
    if not accuracy["best_other"]:
        return sentence
    lead = 100 * _lead(results, method, "accuracy")
    if lead < 1e-9:
        return f"{sentence} So is {accuracy['best_other']}."
    sure = accuracy["p_firms"] is not None and accuracy["p_firms"] < 0.05
    chance = "is unlikely to be chance" if sure else "could be chance"
    return f"{sentence} It leads {accuracy['best_other']} by {lead:.1f} percentage points, which {chance}."


def tables(results: Results) -> list[ResultTable]:
    methods = ranked(results)
    best = next(iter(methods.values()))

    def table(title: str, header: list[str], cells: Callable[[Any], list[Cell]]) -> ResultTable:
        return ResultTable(title, header, [(name, cells(method)) for name, method in methods.items()])

    def figures(title: str, columns: dict[str, tuple[str, str]]) -> ResultTable:
        shown = {metric: each for metric, each in columns.items() if metric in best["metrics"]}
        return table(
            title,
            [label for label, _ in shown.values()],
            lambda method: [_figure(results, method, metric, form) for metric, (_, form) in shown.items()],
        )

    made = [figures(title, columns) for title, columns in GROUPS.items()]
    if len(methods) > 1:
        header = ["best other", "lead", "p over runs", "p over firms"]
        made.insert(
            1, table("Accuracy against the best other method", header, lambda each: _test(results, each))
        )
    if any(attempts for method in methods.values() for attempts in method["tuning"]):
        folded = len(best["tuning"]) > 1
        order = "for each fold's choice" if folded else "the chosen setting first"
        made.append(table("Tuning", [f"accuracy on validation firms, {order}"], _tuning))
    return made


def _lead(results: Results, method: Any, metric: str) -> float:
    own = method["metrics"][metric]
    return own["mean"] - results["methods"][own["best_other"]]["metrics"][metric]["mean"]


def _figure(results: Results, method: Any, metric: str, form: str) -> Cell:
    own = method["metrics"][metric]
    if own["mean"] is None:
        return Cell("–")
    sign = -1 if metric in LOWER_IS_BETTER else 1
    best = bool(own["best_other"]) and sign * _lead(results, method, metric) > 0
    return Cell(format(own["mean"], form), "" if own["sd"] is None else f"±{own['sd']:{form}}", best)


def _test(results: Results, method: Any) -> list[Cell]:
    own = method["metrics"]["accuracy"]
    lead, p_values = _lead(results, method, "accuracy"), (own["p_runs"], own["p_firms"])
    chances = ["–" if p is None else "<0.001" if p < 0.001 else f"{p:.3f}" for p in p_values]
    return [Cell(text) for text in (own["best_other"], f"{lead:+.1%}", *chances)]


def _tuning(method: Any) -> list[Cell]:
    splits = method["tuning"]
    attempts = splits[0] if len(splits) == 1 else [each[0] for each in splits if each]
    described = [
        ", ".join(f"{name} {value:g}" for name, value in each["settings"].items())
        + (f": {each['right'] / each['firms']:.1%}" if each["firms"] else "")
        for each in attempts
    ]
    return [Cell("; ".join(described) or "nothing to tune")]
