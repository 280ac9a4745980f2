"""The keys that are searched, and the values that each may take."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, Self

from aixilab.foundation.errors import InputError
from aixilab.framework.config.grammar import MOST_VALUES, Choices, Interval, Sweep
from aixilab.framework.config.overrides import Overrides
from aixilab.framework.running.points import RunSettings

Position = dict[str, float]
"""For each searched key, a number in its interval or the index of one of its choices."""

_DIGITS = 4


@dataclass(frozen=True)
class Space:
    fixed: Overrides
    searched: dict[str, Sweep]
    order: list[str]
    """Of all keys on the command line, as a later one may refine an earlier one."""

    @classmethod
    def of(cls, found: dict[str, Sweep]) -> Self:
        fixed = {
            key: sweep.values[0]
            for key, sweep in found.items()
            if isinstance(sweep, Choices) and len(sweep.values) == 1
        }
        searched = {key: sweep for key, sweep in found.items() if key not in fixed}
        if not searched:
            raise InputError(
                "there is nothing to tune; give a key an interval, a range or a choice, "
                "as in 'planner.exploration=interval(0.1,2)'"
            )
        for key, sweep in searched.items():
            _check(key, sweep)
        return cls(fixed, searched, list(found))

    def setting(self, position: Position) -> Overrides:
        return {
            key: position[key] if isinstance(sweep, Interval) else sweep.values[int(position[key])]
            for key, sweep in self.searched.items()
        }

    def overrides(self, setting: Overrides) -> Overrides:
        given = self.fixed | setting
        return {key: given[key] for key in self.order if key in given}

    def examples(self) -> Iterator[Overrides]:
        """Settings that show whether the command takes each choice, and all of each interval."""
        tried = {key: _examples(sweep) for key, sweep in self.searched.items()}
        first = {key: values[0] for key, values in tried.items()}
        yield first
        yield from (first | {key: value} for key, values in tried.items() for value in values[1:])


def is_whole(interval: Interval) -> bool:
    return isinstance(interval.low, int) and isinstance(interval.high, int)


def rounded(interval: Interval, value: float) -> float:
    """Short enough to type, and the same on processors whose last bits differ.

    >>> rounded(Interval(0.0, 2.0), 0.123456), rounded(Interval(1e-6, 1.0, log=True), 1.23456e-5)
    (0.123, 1.235e-05)
    """
    width = interval.high - interval.low
    scale = min(width, value) if interval.log else width
    shortened = round(value, _DIGITS - 1 - math.floor(math.log10(scale)))
    return min(max(shortened, interval.low), interval.high)


def _examples(sweep: Sweep) -> list[Any]:
    if isinstance(sweep, Choices):
        return [*sweep.values[:2], sweep.values[-1]] if sweep.ordered else sweep.values
    if is_whole(sweep):
        return [sweep.low, sweep.low + 1, sweep.high]
    # The ends may happen to be whole, where the command takes no other numbers.
    return [sweep.low, sweep.high, sweep.low + (sweep.high - sweep.low) / math.pi]


def _check(key: str, sweep: Sweep) -> None:
    if key == "seed":
        raise InputError("seed cannot be tuned; each trial gets its own, derived from seed=")
    if key.partition(".")[0] in (each.name for each in fields(RunSettings)):
        raise InputError(f"{key} cannot be tuned, as it does not change a result")
    if isinstance(sweep, Choices):
        if not 0 < len(sweep.values) <= MOST_VALUES:
            raise InputError(f"{key} has no values or over {MOST_VALUES:,}; use an interval")
        if sweep.log:
            raise InputError(f"a log scale for {key} is written tag(log,int(interval(LOW,HIGH)))")
    elif not 0 < sweep.high - sweep.low < math.inf:
        raise InputError(f"the interval of {key} needs finite ends, the lower one first")
    elif sweep.log and sweep.low <= 0:
        raise InputError(f"a log scale for {key} needs an interval above 0")
