"""A comparison of planners: loss against budget, with intervals."""

from typing import TYPE_CHECKING

from aixilab.reporting.drawing import loss_curves, panels
from aixilab.reporting.terminal import duration, interval, table
from aixilab.reporting.views import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def text(result: Result, timing: Result) -> str:
    measure = result["measure"]
    headings = [
        "planner",
        "budget",
        measure.replace("_", " "),
        "95% interval",
        "iterations",
        "calls",
        "time",
    ]
    rows = [
        [
            *(row["planner"], row["budget"], row[measure], interval(row["ci_low"], row["ci_high"])),
            *(row["iterations"], row["simulator_calls"], duration(seconds)),
        ]
        for row, seconds in zip(result["rows"], timing["seconds_by_row"], strict=True)
    ]
    return f"{table(headings, rows)}\n{_sample(result)}; budgets in {result['budget_unit']}"


def figure(result: Result) -> "Figure":
    drawn, [axes] = panels(1, width=6.5)
    loss_curves(axes, result)
    axes.set_title(f"{_sample(result)}, with 95% intervals", fontsize=10)
    axes.legend(frameon=False)
    return drawn


def _sample(result: Result) -> str:
    runs = "1 run" if result["repeats"] == 1 else f"{result['repeats']:,} runs"
    return f"{result['instances']:,} instances x {runs}"
