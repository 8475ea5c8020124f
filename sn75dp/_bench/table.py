"""The benchmark's results, as a Markdown table."""

from collections.abc import Mapping, Sequence
from statistics import median
from typing import NamedTuple


class Line(NamedTuple):
    work: str
    baseline: str = "none"
    goal: float | None = None
    at_most: bool = False
    unit: str = "×"

    def misses(self, values: Sequence[float]) -> bool:
        if self.goal is None:
            return False
        return median(values) > self.goal if self.at_most else median(values) < self.goal

    def describe(self, value: float) -> str:
        against = f" against {self.baseline}" if self.unit == "×" else ""
        return f"{self.work}: {_figure(value)}{self.unit}{against}"


Sample = tuple[Line, float]


def table(samples: Mapping[Line, Sequence[float]]) -> str:
    rows = [["Work", "Baseline", "Median", "Spread", "Goal", "Met"], ["---"] * 6]
    for line, values in samples.items():
        verdict = ["", ""]
        if line.goal is not None:
            goal = f"{'≤' if line.at_most else '≥'} {line.goal:,g}{line.unit}"
            verdict = [goal, "NO" if line.misses(values) else "yes"]
        spread = f"{_figure(min(values))} to {_figure(max(values))}"
        rows.append([line.work, line.baseline, f"{_figure(median(values))}{line.unit}", spread, *verdict])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
