"""The look that all figures share. matplotlib is imported only when one is drawn."""

import io
import logging
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from aixilab.reporting.palette import planner_colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BUDGET_LABELS = {"iterations": "iterations", "calls": "simulator calls", "seconds": "seconds"}

_MARKERS, _DASHES = "os^vD<>", ("-", "--", ":", "-.")


def panels(count: int, width: float = 5.2) -> tuple["Figure", list["Axes"]]:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width * count, 4.0), layout="constrained")
    # A notebook shows a figure that pyplot did not make only if it offers a picture of itself.
    figure._repr_png_ = partial(_png, figure)  # type: ignore[attr-defined]
    row = [figure.add_subplot(1, count, index + 1) for index in range(count)]
    for axes in row:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25, linewidth=0.6)
        axes.set_axisbelow(True)
    return figure, row


def _png(figure: "Figure") -> bytes:
    figure.savefig(content := io.BytesIO(), format="png")
    return content.getvalue()


def literal(text: str) -> str:
    """`text`, safe from being read as a formula."""
    return text.replace("$", r"\$")


def curve(
    axes: "Axes",
    x: Sequence[float],
    y: Sequence[float],
    bounds: Sequence[Sequence[float | None]] = (),
    **style: Any,
) -> None:
    """A line with markers, over the band of its intervals."""
    usual: dict[str, Any] = {"marker": "o", "markersize": 3.5, "linewidth": 1.5}
    [line] = axes.plot(x, y, **usual | style)
    if bounds and all(None not in pair for pair in bounds):
        low, high = zip(*bounds, strict=True)
        axes.fill_between(x, low, high, color=line.get_color(), alpha=0.13, linewidth=0)


def loss_curves(axes: "Axes", result: dict[str, Any]) -> None:
    """Each planner's rows of a `compare` result, against the budget."""
    measure = result["measure"]
    colours: list[str] = []
    for name in result["planners"]:
        rows = [row for row in result["rows"] if row["planner"] == name]
        variant = colours.count(colour := planner_colour(name))
        colours.append(colour)
        curve(
            axes,
            [row["budget"] for row in rows],
            [row[measure] for row in rows],
            [(row["ci_low"], row["ci_high"]) for row in rows],
            label=literal(name),
            color=colour,
            marker=_MARKERS[variant % len(_MARKERS)],
            linestyle=_DASHES[variant % len(_DASHES)],
        )
    axes.set_xscale("log" if result["rows"][0]["budget"] > 0 else "symlog")
    axes.set(xlabel=BUDGET_LABELS[result["budget_unit"]], ylabel=measure.replace("_", " "))
    axes.set_ylim(bottom=0)
