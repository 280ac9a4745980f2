"""What varied between the stored points of a sweep, and what each measured."""

import math
import shlex
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from aixilab.framework.config.text_keys import TEXT_KEYS
from aixilab.framework.results import Result
from aixilab.reporting.pooling import Observation, pooled
from aixilab.reporting.tables import cells_of
from aixilab.tracking.reading import StoredRun

Measured = tuple[StoredRun, Result]

_ROW_KEYS = ("planner", "budget", "plays", "cycles", "action")
"""The columns that say what a row is of. Rows without any are numbered."""
_MOST_ROWS = 10_000
"""Of one sweep's results together, so that the page stays small."""
_CUT_LINE_LENGTH = 5000
"""The store keeps no more of a command line. The whole config then stands in for it."""


def sweep_tables(points: Sequence[Measured]) -> list[dict[str, Any]]:
    """For each command, one of the results' own numbers and one of their rows."""
    by_command: dict[str, list[Measured]] = defaultdict(list)
    for run, result in points:
        by_command[run.command].append((run, result))
    return [
        {"command": command, **table}
        for command, own in by_command.items()
        for table in _tables(own)
        if table["measures"]
    ]


def _swept_values(runs: Sequence[StoredRun]) -> list[dict[str, Any]]:
    """Of the keys that were typed, so that a planner's many defaults do not count as swept."""
    typed = [_typed(run) for run in runs]
    values = [
        {key: _value(key, run, own) for key in dict.fromkeys(key for each in typed for key in each)}
        for run, own in zip(runs, typed, strict=True)
    ]
    varied = [key for key in values[0] if len({each[key] for each in values}) > 1]
    # A page opens on the first key, and where a point ran changes only its times.
    varied.sort(key=lambda key: key.startswith("cluster"))
    return [{key: each[key] for key in varied} for each in values]


def _tables(points: list[Measured]) -> list[dict[str, Any]]:
    places = _swept_values([run for run, _ in points])
    if not places[0]:
        return []
    whole, rows = [], []
    for at, (_, result) in zip(places, points, strict=True):
        seconds = {"compute_seconds": result.timing.get("compute_seconds")}
        whole.append(Observation(at, cells_of(dict(result)) | seconds, result.range_of))
        rows += _row_observations(at, result) if hasattr(result, "rows") else []
    tables: list[dict[str, Any]] = [pooled(whole) | {"by": []}]
    if 0 < len(rows) <= _MOST_ROWS:
        tables.append(pooled(rows) | {"by": [key for key in rows[0].at if key not in places[0]]})
    return tables


def _row_observations(at: dict[str, Any], result: Result) -> list[Observation]:
    found = []
    for number, cells in enumerate(result.cells()):
        own = {key: cells.pop(key) for key in _ROW_KEYS if key in cells} or {"row": number}
        named = {f"{key} in the result" if key in at else key: own[key] for key in own}
        found.append(Observation(at | named, cells, result.range_of))
    return found


def _typed(run: StoredRun) -> dict[str, str]:
    line = run.tags.get("aixilab.command_line", "")
    if len(line) >= _CUT_LINE_LENGTH:
        typed = run.params
    else:
        typed = dict(word.partition("=")[::2] for word in shlex.split(line) if "=" in word)
    return {
        key: text for key, text in typed.items() if key not in ("out", "name") and "~" not in key
    }


def _value(key: str, run: StoredRun, typed: dict[str, str]) -> float | str:
    text = typed.get(key, run.params.get(key, run.tags.get(f"aixilab.{key}", "null")))
    with suppress(ValueError):
        if key not in TEXT_KEYS and math.isfinite(number := float(text)):
            return number
    return "default" if text == "null" else text
