"""A sweep's tables as one figure, with a panel for each main measure."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from aixilab.foundation.conversion import unknown_key
from aixilab.foundation.messages import brief
from aixilab.framework.sweeping.tables import Table
from aixilab.reporting.drawing import curve, literal, panels, series_styles

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS, _PANELS_IN_A_ROW = 9, 3
_MOST_SERIES_NAMED, _MOST_MARKERS, _MOST_TICKS = 16, 24, 8
_SPREAD_OF_A_CATEGORY = 0.5


def sweep_figure(tables: Sequence[Table], x: str | None = None) -> "Figure":
    """`x` is the key across, by default the number that varies most."""
    keys = [key for table in tables for key in table["keys"]]
    if x is not None and x not in keys:
        raise unknown_key(x, dict.fromkeys(keys))
    shown = [(table, name) for table in tables for name in table["main"]][:_MOST_PANELS]
    drawn, all_axes = panels(len(shown), width=4.6, height=3.5, across=_PANELS_IN_A_ROW)
    is_mixed = len({table["command"] for table in tables}) > 1
    for axes, (table, measure) in zip(all_axes, shown, strict=True):
        _draw(axes, table, measure, x if x in table["keys"] else None)
        if is_mixed:
            axes.set_title(table["command"], fontsize=10)
    return drawn


def _draw(axes: "Axes", table: Table, measure: str, across: str | None) -> None:
    rows = [row for row in table["rows"] if measure in row["values"]]
    keys = _telling_keys(rows, table["keys"])
    across = across or _usual_across(rows, keys, table["by"])
    # A planner that takes no budget has a level, and no curve.
    places = [place for place in _values(rows, across) if place is not None] or [None]
    series: dict[str, list[Any]] = defaultdict(list)
    for row in rows:
        series[_series_name(row["at"], [key for key in keys if key != across])].append(row)
    for number, (name, style) in enumerate(series_styles(series).items()):
        if _are_numbers(places):
            _draw_curve(axes, series[name], across, measure, style)
        else:
            offset = _SPREAD_OF_A_CATEGORY * ((number + 0.5) / len(series) - 0.5)
            _draw_marks(axes, series[name], across, measure, style, offset, _values(rows, across))
    _mark_axis(axes, places if _are_numbers(places) else _values(rows, across))
    axes.set(xlabel=literal(across), ylabel=literal(measure.replace("_", " ")))
    if 1 < len(series) <= _MOST_SERIES_NAMED:
        axes.legend(frameon=False, fontsize=8)


def _telling_keys(rows: list[Any], keys: list[str]) -> list[str]:
    """Without those that the others decide, as `planners` is decided by `planner`."""
    kept = list(keys)
    for key in keys:
        others = [each for each in kept if each != key]
        if len({tuple(row["at"][each] for each in others) for row in rows}) == len(rows):
            kept = others
    return kept


def _usual_across(rows: list[Any], keys: list[str], by: list[str]) -> str:
    def preference(key: str) -> tuple[bool, bool, int]:
        values = [value for value in _values(rows, key) if value is not None]
        return _are_numbers(values), key in by and _are_numbers(values), len(values)

    return max(keys, key=preference, default="")


def _draw_curve(axes: "Axes", rows: list[Any], across: str, measure: str, style: Any) -> None:
    if rows[0]["at"][across] is None:
        level = {key: style[key] for key in ("color", "linestyle", "label")}
        axes.axhline(rows[0]["values"][measure][0], **level)
        return
    rows = sorted(rows, key=lambda row: row["at"][across])
    places, values = [row["at"][across] for row in rows], [row["values"][measure] for row in rows]
    bounds = [(mean, mean) if low is None else (low, high) for mean, low, high in values]
    every = math.ceil(len(rows) / _MOST_MARKERS)
    curve(axes, places, [mean for mean, _, _ in values], bounds, markevery=every, **style)


def _draw_marks(
    axes: "Axes",
    rows: list[Any],
    across: str,
    measure: str,
    style: Any,
    offset: float,
    categories: list[Any],
) -> None:
    order = {category: number for number, category in enumerate(categories)}
    values = [row["values"][measure] for row in rows]
    below = [0 if low is None else mean - low for mean, low, _ in values]
    above = [0 if high is None else high - mean for mean, _, high in values]
    places = [order[row["at"].get(across)] + offset for row in rows]
    means = [mean for mean, _, _ in values]
    axes.errorbar(places, means, [below, above], capsize=3, **style | {"linestyle": "none"})


def _mark_axis(axes: "Axes", places: list[Any]) -> None:
    if not _are_numbers(places):
        names = [literal(brief(_shown(place), most=28)) for place in places]
        slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if len("".join(names)) > 40 else {}
        axes.set_xticks(range(len(places)), names, **slant)
        axes.set_xlim(-0.5, len(places) - 0.5)
        return
    low, middle, high = (sorted(places)[index] for index in (0, (len(places) - 1) // 2, -1))
    # Logarithmic where the middle is nearer the geometric mean of the ends than their average.
    if low > 0 and high >= 10 * low and middle < (math.sqrt(low * high) + (low + high) / 2) / 2:
        axes.set_xscale("log")
    if len(places) <= _MOST_TICKS:
        axes.set_xticks(places, [*map(_shown, places)])
        axes.minorticks_off()


def _series_name(at: dict[str, Any], keys: list[str]) -> str:
    def part(key: str) -> str:
        return _shown(at[key]) if key in ("planner", "planners") else f"{key}={_shown(at[key])}"

    return ", ".join(map(part, keys))


def _values(rows: list[Any], key: str) -> list[Any]:
    return list(dict.fromkeys(row["at"].get(key) for row in rows))


def _are_numbers(values: list[Any]) -> bool:
    return all(isinstance(each, int | float) and not isinstance(each, bool) for each in values)


def _shown(value: object) -> str:
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
