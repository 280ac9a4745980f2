"""Figure 4 of Kocsis and Szepesvari (2006): simulator calls for an error of 0.1 in sailing."""

import math
from typing import TYPE_CHECKING

from aixilab.reporting.drawing import curve, literal, panels
from aixilab.reporting.palette import GREY, planner_colour
from aixilab.reporting.sweeps.paper import (
    PAPER_NAMES,
    PAPER_STYLE,
    Points,
    budget_needed,
    paper_points,
)
from aixilab.reporting.terminal import number, table
from aixilab.reporting.views import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ERROR = 0.1
_GAP = (math.nan, math.nan)


def summary(points: Points) -> Result:
    rows = [
        {
            "planner": planner,
            "size": config["domain"]["size"],
            "calls": budget_needed(result, planner, _ERROR),
            "calls_low": budget_needed(result, planner, _ERROR, "ci_low"),
            "calls_high": budget_needed(result, planner, _ERROR, "ci_high"),
            "largest_budget": result["rows"][-1]["budget"],
            "paper": paper_points("sailing_side", PAPER_NAMES.get(planner, "")).get(
                config["domain"]["size"]
            ),
        }
        for config, result in points
        for planner in result["planners"]
    ]
    return {"rows": sorted(rows, key=lambda row: (row["planner"], row["size"]))}


def text(result: Result) -> str:
    def calls(row: Result, key: str) -> str:
        return (
            f"over {row['largest_budget']:,}"
            if row[key] is None
            else number(round(float(f"{row[key]:.2g}")))
        )

    rows = [
        [
            row["planner"],
            row["size"],
            calls(row, "calls"),
            f"{calls(row, 'calls_low')} to {calls(row, 'calls_high')}",
            row["paper"],
        ]
        for row in result["rows"]
    ]
    return table(
        ["planner", "size", f"calls for error {_ERROR}", "from the 95% band", "paper"], rows
    )


def figure(result: Result) -> "Figure":
    drawn, [axes] = panels(1, width=8)
    for planner in dict.fromkeys(row["planner"] for row in result["rows"]):
        rows = [row for row in result["rows"] if row["planner"] == planner]
        colour = planner_colour(planner)
        missed = [row for row in rows if not row["calls"]]
        bands = [
            (row["calls_low"], row["calls_high"] or row["largest_budget"]) if row["calls"] else _GAP
            for row in rows
        ]
        calls = [row["calls"] or math.nan for row in rows]
        sizes = [row["size"] for row in rows]
        curve(axes, sizes, calls, bands, color=colour, label=literal(planner))
        axes.plot(
            [row["size"] for row in missed],
            [row["largest_budget"] for row in missed],
            "^",
            color=colour,
        )
        theirs = paper_points("sailing_side", PAPER_NAMES.get(planner, ""))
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
