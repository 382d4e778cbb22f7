"""Results as one HTML file, which runs no script and loads nothing."""

import math
from importlib.resources import files
from typing import Any, NamedTuple

from jinja2 import Environment, StrictUndefined

from classifier.evaluation.tables import Results, headline, ranked, tables, verdict

LEFT, RIGHT, TOP, BOTTOM = 48, 640, 14, 374
LABEL_HEIGHT = 15


class PlotLine(NamedTuple):
    name: str
    points: str
    end: float
    label: float


def html_report(results: Results) -> str:
    template = files("classifier.evaluation").joinpath("report.html").read_text(encoding="utf-8")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    methods = ranked(results)
    return environment.from_string(template).render(
        results=results,
        headline=headline(results),
        verdict=verdict(results),
        tables=tables(results),
        methods=methods,
        plot=rate_plot({name: method["accuracy_by_rate"] for name, method in methods.items()}),
    )


def rate_plot(curves: dict[str, dict[str, float | None]]) -> dict[str, Any]:
    """Lay out the curves, which must be sorted by their last value, highest first. Labels do not overlap."""
    lowest = min(value for curve in curves.values() for value in curve.values() if value is not None)
    floor = min(math.floor(lowest * 10), 8)

    def x(rate: float) -> float:
        return round(LEFT + rate / 100 * (RIGHT - LEFT), 1)

    def y(accuracy: float) -> float:
        return round(BOTTOM - (10 * accuracy - floor) / (10 - floor) * (BOTTOM - TOP), 1)

    lines: list[PlotLine] = []
    for place, (name, curve) in enumerate(curves.items()):
        points = [(x(int(rate)), y(value)) for rate, value in curve.items() if value is not None]
        end, room_below = points[-1][1], BOTTOM - LABEL_HEIGHT * (len(curves) - 1 - place)
        label = min(max(end, lines[-1].label + LABEL_HEIGHT if lines else TOP), room_below)
        lines.append(PlotLine(name, " ".join(f"{across},{up}" for across, up in points), end, label))
    return {
        "left": LEFT,
        "right": RIGHT,
        "bottom": BOTTOM,
        "lines": lines,
        "x_ticks": [(x(rate), f"{rate}%") for rate in range(0, 101, 10)],
        "y_ticks": [(y(tenth / 10), f"{10 * tenth}%") for tenth in range(floor, 11)],
    }
