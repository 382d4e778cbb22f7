"""Accuracy plots, as coordinates for an SVG template."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from classifier.selection import Tally
from reviewer.core.formatting import percent
from reviewer.policy.preview import Point, PolicyPreview

WIDTH, HEIGHT = 640, 300
LEFT, RIGHT, TOP, BOTTOM = 48, 620, 12, 256


@dataclass
class Plot:
    """Shares from 0 to 1 run along x; accuracy from ``low`` to 1 runs up."""

    low: float
    parts: dict[str, Any] = field(default_factory=dict)
    frame = {"width": WIDTH, "height": HEIGHT, "left": LEFT, "right": RIGHT, "top": TOP, "bottom": BOTTOM}

    @classmethod
    def showing(cls, accuracies: Iterable[float | None]) -> "Plot":
        lowest = min((each for each in accuracies if each is not None), default=0.5)
        return cls(max(0, min(0.8, math.floor(lowest * 10 - 0.3) / 10)))

    def x(self, share: float) -> int:
        return round(LEFT + share * (RIGHT - LEFT))

    def y(self, accuracy: float | None) -> float:
        return round(BOTTOM - max((accuracy or 0) - self.low, 0) / (1 - self.low) * (BOTTOM - TOP), 1)

    @property
    def y_ticks(self) -> list[tuple[float, str]]:
        step = 5 if self.low >= 0.7 else 10
        return [(self.y(each / 100), f"{each}%") for each in range(round(self.low * 100), 101, step)]

    def line(self, points: Sequence[Point]) -> str:
        return " ".join(f"{self.x(rate)},{self.y(tally.accuracy)}" for rate, tally in points)

    def band(self, points: Sequence[Point]) -> str:
        edges = [(rate, tally.interval[0]) for rate, tally in points]
        edges += [(rate, tally.interval[1]) for rate, tally in reversed(points)]
        return " ".join(f"{self.x(rate)},{self.y(accuracy)}" for rate, accuracy in edges)


def rate_plot(preview: PolicyPreview, target: float | None) -> Plot | None:
    """Accuracy against production rate. The band is on the evidence that the preview rests on."""
    main = preview.audited if preview.from_audits or not preview.held_out else preview.held_out
    if not main:
        return None
    accuracies = [each.tally.accuracy for each in preview.audited + preview.held_out]
    plot = Plot.showing([target, main[-1].tally.interval[0], *accuracies])
    plot.parts = {
        "label": "Accuracy of the auto-accepted firms, by production rate",
        "x_title": "Production rate",
        "x_ticks": [(plot.x(step / 10), f"{step}0%" if step else "0%") for step in range(0, 11, 2)],
        "band": plot.band(main),
        "solid": plot.line(preview.audited),
        "dashed": plot.line(preview.held_out),
        "marker": plot.x(preview.rate),
        "target": target and plot.y(target),
    }
    return plot


def history_plot(tallies: Sequence[tuple[str, Tally]], target: float | None) -> Plot | None:
    """Audited accuracy in each span of time, with its interval."""
    if not tallies:
        return None
    plot = Plot.showing([target, *(tally.interval[0] for _, tally in tallies)])
    spans = [(plot.x((at + 0.5) / len(tallies)), name, tally) for at, (name, tally) in enumerate(tallies)]
    in_words = "; ".join(f"{name}, {percent(tally.accuracy)} of {tally.firms}" for name, tally in tallies)
    plot.parts = {
        "label": f"Audited accuracy: {in_words}",
        "x_title": "Week of the audit, and firms audited",
        "x_ticks": [(x, f"{name} ({tally.firms:,})") for x, name, tally in spans],
        "dots": [(x, plot.y(tally.accuracy), *map(plot.y, tally.interval)) for x, _, tally in spans],
        "target": target and plot.y(target),
    }
    return plot
