"""The learner of every machine that searches: all programs on the window, then the survivors."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from aixilab.foundation.portable_math import exp2, log2, log2_sum
from aixilab.induction.learner import NO_BOUND, Explanation, Forecast, Learner, Trace, joined


@dataclass(frozen=True, kw_only=True)
class WindowSum:
    """What the sum over all programs says about the window."""

    trace: Trace
    log2_prior: float
    """The mass before any symbol."""
    forecast: Callable[[], Forecast]
    """For the next symbol. It is asked only if the window is not full."""
    survivors: Learner
    """The best programs, which have not yet read the window."""
    log2_left_out: float = NO_BOUND
    """The most that the programs beyond the limits could add."""
    details: Callable[["Windowed"], dict[str, Any]] = lambda learner: {}


class Windowed(Learner):
    """Its symbols must start with those of the sum, unless it can `search` anew as they arrive."""

    def __init__(
        self,
        size: int,
        summed: WindowSum,
        search: Callable[[Sequence[int]], WindowSum] | None = None,
    ) -> None:
        self._size, self._sum, self._search = size, summed, search
        self._known = 0
        self._start: list[int] = []
        self._log2_dropped_at_the_end = -math.inf

    @property
    def log2_mass(self) -> float:
        if self._known > self._searched:
            return self._sum.survivors.log2_mass
        return float(self._sum.trace.kept[self._known - 1]) if self._known else self._sum.log2_prior

    @property
    def was_cut_short(self) -> bool:
        """Whether the window ended before it was full, and before the symbols did."""
        return self._searched < min(self._known, self._size)

    @property
    def log2_dropped(self) -> float:
        """The mass that programs had when they were no longer followed."""
        if self._known <= self._searched:
            return -math.inf
        return log2_sum([self._log2_dropped_at_the_end, self._sum.survivors.log2_left_out()])

    def extend(self, symbols: Sequence[int]) -> Trace:
        if self._search and self._has_all_programs and symbols:
            earlier, self._start = self._start, [*self._start, *symbols[: self._size]]
            self._sum = self._search(self._start)
            self._sum.survivors.extend(earlier)
        inside = symbols[: max(self._searched - self._known, 0)]
        places = slice(self._known, self._known + len(inside))
        self._sum.survivors.extend(inside)
        self._known += len(inside)
        summed = Trace(self._sum.trace.offered[places], self._sum.trace.kept[places])
        rest = symbols[len(inside) :]
        return joined([summed, self._put_to_survivors(rest)]) if rest else summed

    def forecast(self) -> Forecast:
        return self._sum.forecast() if self._has_all_programs else self._sum.survivors.forecast()

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        return self._sum.survivors.explanations(first_index)

    def details(self) -> dict[str, Any]:
        return self._sum.details(self)

    def log2_left_out(self) -> float:
        return log2_sum([self._sum.log2_left_out, self.log2_dropped])

    @property
    def _searched(self) -> int:
        return len(self._sum.trace.kept)

    @property
    def _has_all_programs(self) -> bool:
        """For the next symbol."""
        return self._known == self._searched < self._size

    def _put_to_survivors(self, symbols: Sequence[int]) -> Trace:
        survivors = self._sum.survivors
        if self._known == self._searched and (whole := self.log2_mass) > -math.inf:
            dropped_share = max(1 - exp2(survivors.log2_mass - whole), 0.0)
            self._log2_dropped_at_the_end = whole + log2(dropped_share)
        # All programs have a say on a symbol that cuts the window short, such as one too large for it.
        offered = self.forecast().log2_mass if self._has_all_programs else None
        trace = survivors.extend(symbols)
        if offered is not None:
            trace.offered[0] = offered
        self._known += len(symbols)
        return trace
