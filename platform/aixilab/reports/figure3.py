"""Figure 3 of Kocsis and Szepesvari (2006): the iterations needed, against the tree's shape."""

import statistics
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from aixilab.foundation.portable_math import exp, log
from aixilab.framework.results import Result, result_type
from aixilab.reporting.drawing import curve, panels
from aixilab.reporting.palette import BLUE, GREEN, GREY, INDIGO, SKY, VERMILION
from aixilab.reporting.paper import PAPER_NAMES, PAPER_STYLE, paper_points
from aixilab.reporting.terminal import table
from aixilab.reports.points import Points, budget_needed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SERIES = {
    ("alphabeta", 0): VERMILION,
    ("uct", 0): INDIGO,
    ("uct", 0.001): BLUE,
    ("uct", 0.01): SKY,
    ("uct", 0.1): GREEN,
}
_PANELS = {"B2_vs_D": ("depth", "branching", 2), "D8_vs_B": ("branching", "depth", 8)}
"""What varies, what is fixed, and at which value."""


@dataclass(frozen=True, kw_only=True)
class Series:
    panel: str
    planner: str
    failure_rate: float
    needed: list[tuple[float, float]]
    """Sizes, each with its budget."""
    paper: list[tuple[float, float]]
    exponent: float | None
    paper_exponent: float | None


@result_type
class Figure3(Result):
    series: list[Series]

    @classmethod
    def of(cls, points: Points) -> Self:
        return cls(series=[_series(points, panel, *each) for panel in _PANELS for each in _SERIES])

    def text(self) -> str:
        headings = [
            "panel",
            "planner",
            "failure rate",
            "fitted a",
            "a from the paper's points",
            "B^(D/2)",
        ]
        rows = [
            [each.panel, each.planner, each.failure_rate, each.exponent, each.paper_exponent, 0.5]
            for each in self.series
        ]
        return f"{table(headings, rows)}\nThe iterations needed are fitted as c * B^(a D)."

    def figure(self) -> "Figure":
        drawn, row = panels(2, width=5.8)
        for axes, (panel, (varied, fixed, value)) in zip(row, _PANELS.items(), strict=True):
            shown = [each for each in self.series if each.panel == panel]
            for each in shown:
                colour, fit = _SERIES[each.planner, each.failure_rate], each.exponent
                label = f"{each.planner} to {each.failure_rate}" + (
                    f": a = {fit:.2f}" if fit else ""
                )
                ours, theirs = dict(each.needed), dict(each.paper)
                curve(axes, [*ours], [*ours.values()], color=colour, label=label)
                axes.plot([*theirs], [*theirs.values()], color=colour, **PAPER_STYLE)
            sizes = sorted({size for each in shown for size, _ in each.paper})
            reference = [exp(_log_leaves(panel, size) / 2) for size in sizes]
            axes.plot(sizes, reference, "--", color="black", linewidth=1, label="B^(D/2): a = 0.5")
            axes.plot([], [], color=GREY, label="the paper", **PAPER_STYLE)
            axes.set(
                yscale="log",
                xlabel=varied,
                ylabel="iterations needed",
                title=f"{fixed} {value}",
                xticks=sizes,
            )
            axes.legend(frameon=False, fontsize=8)
        return drawn


def _series(points: Points, panel: str, planner: str, rate: float) -> Series:
    varied, fixed, value = _PANELS[panel]
    by_size = {
        config["domain"][varied]: result
        for config, result in points
        if config["domain"][fixed] == value
    }
    ours = {
        size: needed
        for size in sorted(by_size)
        if planner in by_size[size].planners
        and (needed := budget_needed(by_size[size], planner, rate))
    }
    theirs = paper_points(panel, f"{PAPER_NAMES[planner]}_err{rate}")
    return Series(
        panel=panel,
        planner=planner,
        failure_rate=rate,
        needed=[*ours.items()],
        paper=[*theirs.items()],
        exponent=_exponent(panel, ours),
        paper_exponent=_exponent(panel, theirs),
    )


def _log_leaves(panel: str, size: float) -> float:
    varied, fixed, value = _PANELS[panel]
    shape = {varied: size, fixed: value}
    return shape["depth"] * log(shape["branching"])


def _exponent(panel: str, needed: dict[float, float]) -> float | None:
    if len(needed) < 2:
        return None
    sizes = [_log_leaves(panel, size) for size in needed]
    return statistics.linear_regression(sizes, [log(budget) for budget in needed.values()]).slope
