"""Figure 2 of Kocsis and Szepesvari (2006): failure rate in P-games."""

import math
from typing import TYPE_CHECKING

from aixilab.reporting.drawing import loss_curves, panels
from aixilab.reporting.palette import GREY, planner_colour
from aixilab.reporting.sweeps.paper import PAPER_NAMES, PAPER_STYLE, Points, paper_points
from aixilab.reporting.terminal import interval, table
from aixilab.reporting.views import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def summary(points: Points) -> Result:
    """Points of one tree shape share a panel, as planners may be run to different budgets."""
    by_shape: dict[str, Result] = {}
    for config, result in points:
        name = f"B{config['domain']['branching']}_D{config['domain']['depth']}"
        panel = by_shape.setdefault(name, result | {"planners": {}, "rows": []})
        panel["planners"] |= result["planners"]
        for row in result["rows"]:
            theirs = paper_points(name, PAPER_NAMES.get(row["planner"], ""))
            near = [y for x, y in theirs.items() if math.isclose(x, row["budget"], rel_tol=0.01)]
            kept = {key: value for key, value in row.items() if key != "by_instance"}
            panel["rows"].append(kept | {"paper": near[0] if near else None})
    return {"panels": by_shape}


def text(result: Result) -> str:
    rows = [
        [
            name,
            row["planner"],
            row["budget"],
            row["failure_rate"],
            interval(row["ci_low"], row["ci_high"]),
            row["paper"],
        ]
        for name, panel in result["panels"].items()
        for row in panel["rows"]
    ]
    return table(["trees", "planner", "budget", "failure rate", "95% interval", "paper"], rows)


def figure(result: Result) -> "Figure":
    drawn, row = panels(len(result["panels"]), width=5.8)
    for axes, (name, panel) in zip(row, result["panels"].items(), strict=True):
        loss_curves(axes, panel)
        for planner in panel["planners"]:
            theirs = paper_points(name, PAPER_NAMES.get(planner, ""))
            axes.plot([*theirs], [*theirs.values()], color=planner_colour(planner), **PAPER_STYLE)
        shape = name.replace("B", "B = ").replace("_D", ", D = ")
        axes.set_title(
            f"{shape}: {panel['instances']} trees x {panel['repeats']} runs", fontsize=10
        )
    row[0].plot([], [], color=GREY, label="the paper", **PAPER_STYLE)
    drawn.legend(
        *row[0].get_legend_handles_labels(), frameon=False, loc="outside lower center", ncols=5
    )
    return drawn
