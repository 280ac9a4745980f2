"""Machines and their length limits, compared by log loss on the same sequences."""

from typing import TYPE_CHECKING

from aixilab.reporting.drawing import curve, panels
from aixilab.reporting.palette import MACHINES
from aixilab.reporting.sweeps.paper import Points
from aixilab.reporting.terminal import table
from aixilab.reporting.views import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def summary(points: Points) -> Result:
    rows = [
        {
            "machine": _name(config["machine"]["_target_"]),
            "max_length": config["machine"].get("max_length"),
            "mean_log_loss_bits": result["mean_log_loss_bits"],
        }
        for config, result in points
    ]
    return {"sequences": len(points[0][1]["sequences"]), "rows": rows}


def text(result: Result) -> str:
    listing = table(
        ["machine", "max_length", "mean log loss, bits"],
        [[*row.values()] for row in result["rows"]],
    )
    return f"{listing}\nover {result['sequences']:,} sequences"


def figure(result: Result) -> "Figure":
    drawn, [axes] = panels(1, width=6.5)
    for machine in dict.fromkeys(row["machine"] for row in result["rows"]):
        rows = [row for row in result["rows"] if row["machine"] == machine]
        style = {"label": machine, "color": MACHINES.get(machine)}
        if rows[0]["max_length"] is None:
            axes.axhline(rows[0]["mean_log_loss_bits"], linestyle="--", **style)
        else:
            curve(
                axes,
                [row["max_length"] for row in rows],
                [row["mean_log_loss_bits"] for row in rows],
                **style,
            )
    axes.set(
        xlabel="machine.max_length, bits",
        ylabel="mean log loss, bits",
        title=f"{result['sequences']:,} sequences",
    )
    drawn.legend(frameon=False, loc="outside right center")
    return drawn


def _name(target: str) -> str:
    name = target.rpartition(".")[2].lower()
    return name if name in MACHINES else name.removesuffix("s")
