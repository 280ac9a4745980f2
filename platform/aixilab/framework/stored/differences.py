"""Where two results differ, and whether by more than rounding."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

_ROUNDING = 1e-9
_OF_THE_LARGEST = 1e-13
"""A loss is the difference of two long sums, and is only as exact as they are."""


class Difference(NamedTuple):
    path: str
    size: float
    """Infinite unless both sides are floats."""
    is_rounding: bool


def differences(old: Any, new: Any) -> list[Difference]:
    """Of results as plain values. Keys that a later version has added do not count."""
    sequences = old.get("sequences")  # In a result of learn, their number.
    masses = [
        abs(entry.get("log2_mass") or entry.get("complexity_bits") or 0)
        for entry in (sequences if isinstance(sequences, list) else ())
        if isinstance(entry, dict)
    ]
    return list(
        _between(old, new, "result", max(_ROUNDING, _OF_THE_LARGEST * max(masses, default=0)))
    )


def paths_in(value: Any, path: str = "result") -> list[str]:
    """Of its single values. The first item of a list stands for all."""
    if isinstance(value, dict):
        return [each for key, item in value.items() for each in paths_in(item, f"{path}.{key}")]
    return paths_in(value[0], f"{path}[0]") if isinstance(value, list) and value else [path]


def _between(old: Any, new: Any, path: str, slack: float) -> Iterator[Difference]:
    if old == new or path == "result.warnings":
        return
    if path.endswith(".top_programs") and isinstance(new, list):
        new = _ties_as_in(old, new, slack)
    if isinstance(old, dict) and isinstance(new, dict) and old.keys() <= new.keys():
        for key in old:
            yield from _between(old[key], new[key], f"{path}.{key}", slack)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from _between(pair[0], pair[1], f"{path}[{index}]", slack)
    elif isinstance(old, float) and isinstance(new, float):
        yield Difference(
            path, abs(old - new), math.isclose(old, new, rel_tol=_ROUNDING, abs_tol=slack)
        )
    else:
        yield Difference(path, math.inf, False)


def _ties_as_in(old: list[Any], new: list[Any], slack: float) -> list[Any]:
    """Rounding decides the order of programs that have the same mass, and which make the list."""

    def tied(first: Any, second: Any) -> bool:
        return bool(abs(first["bits"] - second["bits"]) <= slack)

    ordered = list(new)
    for place, (before, now) in enumerate(zip(old, new, strict=False)):
        moved = any(each["program"] == before["program"] and tied(each, now) for each in new)
        if tied(before, now) and (moved or tied(now, new[-1])):
            ordered[place] = before | {key: now[key] for key in ("bits", "posterior")}
    return ordered
