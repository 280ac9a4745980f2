"""The look that all figures share. matplotlib is imported only when one is drawn."""

import io
import logging
import threading
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from aixilab.reporting.palette import planner_colour

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_MARKERS, _DASHES = "os^vD<>", ("-", "--", ":", "-.")

_drawing = threading.Lock()
"""matplotlib's font cache is not safe across threads."""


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


def rendered(
    name: str, draw: Callable[[], "Figure | None"], formats: Sequence[str]
) -> dict[str, bytes]:
    """The figure's files by their names, if there is a figure."""
    files = {}
    with _drawing:
        if (figure := draw()) is None:
            return {}
        for suffix in formats:
            figure.savefig(content := io.BytesIO(), format=suffix, dpi=130)
            files[f"{name}.{suffix}"] = content.getvalue()
    return files


def planner_styles(names: Iterable[str]) -> dict[str, dict[str, str]]:
    """Variants of one planner share its colour, and differ by marker and line."""
    styles: dict[str, dict[str, str]] = {}
    for name in names:
        colour = planner_colour(name)
        variant = sum(style["color"] == colour for style in styles.values())
        styles[name] = {
            "label": literal(name),
            "color": colour,
            "marker": _MARKERS[variant % len(_MARKERS)],
            "linestyle": _DASHES[variant % len(_DASHES)],
        }
    return styles
