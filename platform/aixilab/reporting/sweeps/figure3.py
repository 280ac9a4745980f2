"""Figure 3 of Kocsis and Szepesvari (2006): the iterations needed, against the tree's shape."""

import statistics
from typing import TYPE_CHECKING

from aixilab.portable_math import exp, log
from aixilab.reporting.drawing import curve, panels
from aixilab.reporting.palette import BLUE, GREEN, GREY, INDIGO, SKY, VERMILION
from aixilab.reporting.sweeps.paper import (
    PAPER_NAMES,
    PAPER_STYLE,
    Points,
    budget_needed,
    paper_points,
)
from aixilab.reporting.terminal import table
from aixilab.reporting.views import Result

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


def summary(points: Points) -> Result:
    series = []
    for panel, (varied, fixed, value) in _PANELS.items():
        by_size = {
            config["domain"][varied]: result
            for config, result in points
            if config["domain"][fixed] == value
        }
        for planner, rate in _SERIES:
            ours = {
                size: needed
                for size, result in sorted(by_size.items())
                if planner in result["planners"]
                and (needed := budget_needed(result, planner, rate))
            }
            theirs = paper_points(panel, f"{PAPER_NAMES[planner]}_err{rate}")
            series.append(
                {
                    "panel": panel,
                    "planner": planner,
                    "failure_rate": rate,
                    "needed": [*ours.items()],
                    "paper": [*theirs.items()],
                    "exponent": _exponent(panel, ours),
                    "paper_exponent": _exponent(panel, theirs),
                }
            )
    return {"series": series}


def text(result: Result) -> str:
    keys = ("panel", "planner", "failure_rate", "exponent", "paper_exponent")
    rows = [[*(series[key] for key in keys), 0.5] for series in result["series"]]
    headings = [
        "panel",
        "planner",
        "failure rate",
        "fitted a",
        "a from the paper's points",
        "B^(D/2)",
    ]
    return f"{table(headings, rows)}\nThe iterations needed are fitted as c * B^(a D)."


def figure(result: Result) -> "Figure":
    drawn, row = panels(2, width=5.8)
    for axes, (panel, (varied, fixed, value)) in zip(row, _PANELS.items(), strict=True):
        sizes: set[float] = set()
        for series in (series for series in result["series"] if series["panel"] == panel):
            colour = _SERIES[series["planner"], series["failure_rate"]]
            exponent = series["exponent"]
            label = f"{series['planner']} to {series['failure_rate']}" + (
                f": a = {exponent:.2f}" if exponent else ""
            )
            ours, theirs = dict(series["needed"]), dict(series["paper"])
            curve(axes, [*ours], [*ours.values()], color=colour, label=label)
            axes.plot([*theirs], [*theirs.values()], color=colour, **PAPER_STYLE)
            sizes.update(theirs)
        reference = [exp(_log_leaves(panel, size) / 2) for size in sorted(sizes)]
        axes.plot(
            sorted(sizes), reference, "--", color="black", linewidth=1, label="B^(D/2): a = 0.5"
        )
        axes.plot([], [], color=GREY, label="the paper", **PAPER_STYLE)
        axes.set(
            yscale="log",
            xlabel=varied,
            ylabel="iterations needed",
            title=f"{fixed} {value}",
            xticks=sorted(sizes),
        )
        axes.legend(frameon=False, fontsize=8)
    return drawn


def _log_leaves(panel: str, size: float) -> float:
    varied, fixed, value = _PANELS[panel]
    shape = {varied: size, fixed: value}
    return shape["depth"] * log(shape["branching"])


def _exponent(panel: str, needed: dict[float, float]) -> float | None:
    if len(needed) < 2:
        return None
    sizes = [_log_leaves(panel, size) for size in needed]
    return statistics.linear_regression(sizes, [log(budget) for budget in needed.values()]).slope
