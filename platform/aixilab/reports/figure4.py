"""Figure 4 of Kocsis and Szepesvari (2006): simulator calls for an error of 0.1 in sailing."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from aixilab.framework.results import Result, Rows, result_type
from aixilab.reporting.drawing import curve, literal, panels
from aixilab.reporting.palette import GREY, planner_colour
from aixilab.reporting.paper import PAPER_NAMES, PAPER_STYLE, paper_points
from aixilab.reporting.terminal import number, table
from aixilab.reports.points import Points, budget_needed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ERROR = 0.1
_GAP = (math.nan, math.nan)


@dataclass(frozen=True, kw_only=True)
class CallsNeeded:
    """None where the largest budget was not enough."""

    planner: str
    size: int
    calls: float | None
    calls_low: float | None
    calls_high: float | None
    largest_budget: float
    paper: float | None

    def in_words(self, calls: float | None) -> str:
        return (
            f"over {self.largest_budget:,}"
            if calls is None
            else number(round(float(f"{calls:.2g}")))
        )


@result_type
class Figure4(Result):
    rows: Rows[CallsNeeded]

    @classmethod
    def of(cls, points: Points) -> Self:
        rows = [
            CallsNeeded(
                planner=planner,
                size=config["domain"]["size"],
                calls=budget_needed(result, planner, _ERROR),
                calls_low=budget_needed(result, planner, _ERROR, "ci_low"),
                calls_high=budget_needed(result, planner, _ERROR, "ci_high"),
                largest_budget=result.rows[-1].budget,
                paper=_in_paper(planner).get(config["domain"]["size"]),
            )
            for config, result in points
            for planner in result.planners
        ]
        return cls(rows=Rows(sorted(rows, key=lambda row: (row.planner, row.size))))

    def text(self) -> str:
        rows = [
            [
                *(row.planner, row.size, row.in_words(row.calls)),
                f"{row.in_words(row.calls_low)} to {row.in_words(row.calls_high)}",
                row.paper,
            ]
            for row in self.rows
        ]
        return table(
            ["planner", "size", f"calls for error {_ERROR}", "from the 95% band", "paper"], rows
        )

    def figure(self) -> "Figure":
        drawn, [axes] = panels(1, width=8)
        for planner in dict.fromkeys(row.planner for row in self.rows):
            rows, colour = (
                [row for row in self.rows if row.planner == planner],
                planner_colour(planner),
            )
            bands = [
                (row.calls_low, row.calls_high or row.largest_budget) if row.calls else _GAP
                for row in rows
            ]
            calls = [row.calls or math.nan for row in rows]
            curve(
                axes, [row.size for row in rows], calls, bands, color=colour, label=literal(planner)
            )
            missed = {row.size: row.largest_budget for row in rows if not row.calls}
            axes.plot([*missed], [*missed.values()], "^", color=colour)
            theirs = _in_paper(planner)
            axes.plot([*theirs], [*theirs.values()], color=colour, **PAPER_STYLE)
        axes.plot([], [], "^", color=GREY, label="not reached by here")
        axes.plot([], [], color=GREY, label="the paper", **PAPER_STYLE)
        axes.set(
            xscale="log",
            yscale="log",
            xlabel="side of the lake",
            ylabel=f"simulator calls for error {_ERROR}",
        )
        axes.set_xticks(sides := [2, 3, 5, 7, 10, 20, 40, 80], [str(side) for side in sides])
        axes.minorticks_off()
        drawn.legend(frameon=False, loc="outside right center")
        return drawn


def _in_paper(planner: str) -> dict[float, float]:
    return paper_points("sailing_side", PAPER_NAMES.get(planner, ""))
