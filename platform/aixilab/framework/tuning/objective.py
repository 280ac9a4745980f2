"""The number in a result that is to be made high or low."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from aixilab.foundation.errors import AixilabError, InputError
from aixilab.framework.results import Result
from aixilab.reporting.quantities import reading
from aixilab.reporting.tables import cells_of
from aixilab.statistics.intervals import ANY, Range
from aixilab.statistics.seeds import Reading, mean_reading


@dataclass(frozen=True)
class Objective:
    path: str
    """A key of the result; a column of its rows, for their mean; or a path, as rows.-1.bias."""
    maximize: bool

    def __str__(self) -> str:
        return f"{'maximize' if self.maximize else 'minimize'}={self.path}"

    def check(self, known: list[str] | None) -> None:
        """Refuse a slip of the pen before any work is done."""
        head, _, rest = self.path.partition(".")
        if known is not None and not (f"{head}.*" in known if rest else head in known):
            numbers = ", ".join(key for key in known if not key.endswith(".*")) or "none"
            raise InputError(f"{self} is not a number of the result; it has {numbers}")

    def read(self, result: Result) -> Reading:
        """
        >>> rows = {"rows": [{"bias": 0.5}, {"bias": 0.25}]}
        >>> paths = "bias", "rows.bias", "rows.-1.bias"
        >>> [Objective(path, False).read(rows).value for path in paths]
        [0.375, 0.375, 0.25]
        """
        steps = self.path.split(".")
        if steps[0] not in result:
            tables = (key for key, rows in result.items() if _has_column(rows, steps[0]))
            steps.insert(0, next(tables, ""))
        found = _reached(result, steps)
        if not found or not all(isinstance(each, int | float) for each in found):
            raise AixilabError(
                f"the result has no number at {self.path}; it has {', '.join(result)}"
            )
        rows, name = _reached(result, steps[:-1]), steps[-1]
        if all(isinstance(row, Mapping) and isinstance(row.get(name), int | float) for row in rows):
            return mean_reading([reading(cells_of(dict(row)), name) for row in rows])
        return mean_reading([Reading(each) for each in found])

    def range_in(self, result: Result) -> Range:
        """That of the last step of the path which names a quantity, as `values` in values.4."""
        ranges = map(result.range_of, reversed(self.path.split(".")))
        return next((each for each in ranges if each != ANY), ANY)

    def loss(self, value: float) -> float:
        return -value if self.maximize else value


def _has_column(rows: Any, name: str) -> bool:
    return isinstance(rows, list) and any(isinstance(row, dict) and name in row for row in rows)


def _reached(node: Any, steps: list[str]) -> list[Any]:
    """A list that the path does not index stands for all its items."""
    if isinstance(node, list):
        if steps and steps[0].removeprefix("-").isdecimal():
            index = int(steps[0])
            return _reached(node[index], steps[1:]) if -len(node) <= index < len(node) else [None]
        return [each for item in node for each in _reached(item, steps)]
    if not steps:
        return [node]
    return _reached(node.get(steps[0]), steps[1:]) if isinstance(node, Mapping) else [None]
