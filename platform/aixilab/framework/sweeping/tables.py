"""What varied between the points of a sweep, and what each measured."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from aixilab.framework.config.text_keys import TEXT_KEYS
from aixilab.framework.results import Breakdown
from aixilab.framework.sweeping.measured import Measured
from aixilab.reporting.pooling import Observation, pooled

Table = dict[str, Any]
"""As `pooled` gives it, with its `command`, its `main` measures, and the keys of a result's rows
that it is `by`."""

_MOST_ROWS_ON_A_PAGE = 10_000


def explorable_tables(points: Sequence[Measured]) -> list[Table]:
    """For each command, one of the results' own numbers and one of each breakdown."""
    tables = _tables(points, ("seed",))
    return [each for each in tables if not each["by"] or len(each["rows"]) <= _MOST_ROWS_ON_A_PAGE]


def main_tables(points: Sequence[Measured]) -> list[Table]:
    """Those that a paper would show, with only their `main` measures in mind."""
    chosen: dict[str, list[Table]] = defaultdict(list)
    everything = _tables(points, ())
    for table in everything:
        earlier = chosen[table["command"]]
        # A built-in's rows only break down a main measure that it also gives as a whole.
        if table["main"] and (not earlier or table["command"] == "run"):
            earlier.append(table)
    for table in everything:
        if not chosen[table["command"]]:
            chosen[table["command"]].append(table | {"main": table["measures"][:1]})
    return [table for own in chosen.values() for table in own]


def swept_values(points: Sequence[Measured]) -> list[dict[str, Any]]:
    keys = dict.fromkeys(key for point in points for key in point.typed)
    values = [{key: _value(key, point) for key in keys} for point in points]
    varied = [key for key in keys if len({each[key] for each in values}) > 1]
    # A page opens on the first key, and where a point ran changes only its times.
    varied.sort(key=lambda key: key.startswith("cluster"))
    return [{key: each[key] for key in varied} for each in values]


def _tables(points: Sequence[Measured], lone_key: Sequence[str]) -> list[Table]:
    by_command: dict[str, list[Measured]] = defaultdict(list)
    for point in points:
        by_command[point.command].append(point)
    tables = [table for own in by_command.values() for table in _of_one_command(own, lone_key)]
    return [table for table in tables if table["measures"]]


def _of_one_command(points: list[Measured], lone_key: Sequence[str]) -> list[Table]:
    places = swept_values(points)
    if lone_key and not places[0]:
        return []
    by_keys: dict[tuple[str, ...], list[Observation]] = defaultdict(list)
    for at, point in zip(places, points, strict=True):
        by_keys[()].append(Observation(at, point.cells, point.ranges.__getitem__))
        for breakdown in point.breakdowns:
            rows = _row_observations(at, breakdown, point)
            by_keys[tuple(key for key in rows[0].at if key not in at)] += rows
    main = {name for point in points for name in point.main_measures}
    if any(key.startswith("cluster") for key in places[0]):
        main.add("compute_seconds")
    tables = [pooled(rows, lone_key) | {"by": list(by)} for by, rows in by_keys.items()]
    return [
        table
        | {"command": points[0].command, "main": [*filter(main.__contains__, table["measures"])]}
        for table in tables
    ]


def _row_observations(at: dict[str, Any], rows: Breakdown, point: Measured) -> list[Observation]:
    found = []
    for number, cells in enumerate(rows.cells):
        own = {key: cells.get(key) for key in rows.keys} or {"row": number}
        named = {f"{key} in the result" if key in at else key: own[key] for key in own}
        numbers = {name: value for name, value in cells.items() if name not in rows.keys}
        found.append(Observation(at | named, numbers, point.ranges.__getitem__))
    return found


def _value(key: str, point: Measured) -> float | str:
    text = point.typed.get(key, point.settings.get(key, "null"))
    with suppress(ValueError):
        is_text = key in TEXT_KEYS and point.command != "run"
        has_leading_zero = re.match(r"0\d", text)
        if not is_text and not has_leading_zero and math.isfinite(number := float(text)):
            return number
    return "default" if text == "null" else text
