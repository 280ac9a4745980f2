"""Root parallelism: strength against the number of trees."""

from typing import TYPE_CHECKING

from aixilab.reporting.drawing import curve, panels
from aixilab.reporting.palette import SERIES
from aixilab.reporting.sweeps.paper import Points
from aixilab.reporting.terminal import interval, table
from aixilab.reporting.views import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def summary(points: Points) -> Result:
    rows = []
    for _, result in points:
        for row in result["rows"]:
            settings = result["planners"][row["planner"]]
            unit = result["budget_unit"]
            sharing = (
                f", shared every {settings['share_every']}" if settings.get("share_every") else ""
            )
            rows.append(
                {
                    "budget": f"{row['budget']:,} {unit} "
                    + ("for each tree" if unit == "seconds" else "in all"),
                    "merge": f"{settings['merge']}{sharing}",
                    "trees": settings["trees"],
                    "loss": row[result["measure"]],
                    "ci": [row["ci_low"], row["ci_high"]],
                }
            )
    rows.sort(
        key=lambda row: (row["budget"].endswith("tree"), row["budget"], row["merge"], row["trees"])
    )
    return {"measure": points[0][1]["measure"].replace("_", " "), "rows": rows}


def text(result: Result) -> str:
    rows = [
        [row["budget"], row["merge"], row["trees"], row["loss"], interval(*row["ci"])]
        for row in result["rows"]
    ]
    return table(["budget", "merge", "trees", result["measure"], "95% interval"], rows)


def figure(result: Result) -> "Figure":
    budgets, merges = (
        [*dict.fromkeys(row[key] for row in result["rows"])] for key in ("budget", "merge")
    )
    drawn, all_axes = panels(len(budgets))
    for axes, budget in zip(all_axes, budgets, strict=True):
        for merge, colour in zip(merges, SERIES, strict=False):
            if rows := [
                row for row in result["rows"] if (row["budget"], row["merge"]) == (budget, merge)
            ]:
                trees = [row["trees"] for row in rows]
                curve(
                    axes,
                    trees,
                    [row["loss"] for row in rows],
                    [row["ci"] for row in rows],
                    color=colour,
                    label=merge,
                )
                axes.set_xscale("log", base=2)
                axes.set_xticks(trees, [str(count) for count in trees])
        axes.set(xlabel="trees", ylabel=result["measure"], title=budget, ylim=(0, None))
        axes.legend(frameon=False, title="merged by", fontsize=8)
    return drawn
