"""The numbers of a sweep's points, with those that differ only in their seed pooled."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from aixilab.reporting.quantities import LEADING, range_by_name, reading
from aixilab.reporting.tables import Cells
from aixilab.statistics.intervals import Range
from aixilab.statistics.seeds import over_seeds


class Observation(NamedTuple):
    at: dict[str, Any]
    """The values of the swept keys, and of those that tell one row of a result from another."""
    cells: Cells
    range_of: Callable[[str], Range] = range_by_name


def pooled(
    observations: Sequence[Observation], lone_key: Sequence[str] = ("seed",)
) -> dict[str, Any]:
    """A table whose `rows` have a mean and a 95% interval for each of its `measures`.

    Where only the seed varies, the rows are by `lone_key`.

    >>> table = pooled([Observation({"c": 1, "seed": n}, {"elo": n}) for n in (0, 1, 2)])
    >>> [row] = table["rows"]
    >>> row["at"], row["seeds"], [round(number, 2) for number in row["values"]["elo"]]
    ({'c': 1}, 3, [1.0, -1.48, 3.48])
    """
    keys = [key for key in observations[0].at if key != "seed"] or list(lone_key)
    # A seed that was run twice counts once.
    groups: dict[tuple[Any, ...], dict[Any, Observation]] = defaultdict(dict)
    for each in observations:
        groups[tuple(each.at.get(key) for key in keys)].setdefault(each.at.get("seed"), each)
    measures = _measures([each.cells for each in observations])
    rows = [
        {
            "at": dict(zip(keys, at, strict=True)),
            "seeds": len(group),
            "values": {
                name: found for name in measures if (found := _estimate([*group.values()], name))
            },
        }
        for at, group in groups.items()
    ]
    leads = any(name in LEADING for name in measures)
    return {"keys": keys, "measures": measures, "rows": rows, "leads": leads}


def _measures(rows: list[Cells]) -> list[str]:
    names = dict.fromkeys(name for row in rows for name in row if _is_number(row[name]))
    return sorted(
        (name for name in names if not name.endswith(("ci_low", "ci_high", "overlap"))),
        key=lambda name: LEADING.index(name) if name in LEADING else len(LEADING),
    )


def _estimate(group: list[Observation], name: str) -> list[float | None] | None:
    """Seeds that all agree may be one run again and again, so they are no surer than one."""
    readings = [reading(each.cells, name) for each in group if _is_number(each.cells.get(name))]
    if not readings:
        return None
    if len({each.value for each in readings}) > 1:
        return [*over_seeds(readings, group[0].range_of(name))]
    return [readings[0].value, *(readings[0].interval or (None, None))]


def _is_number(value: object) -> bool:
    """A predicted term may be too large to plot."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e150
