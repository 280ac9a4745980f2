"""The coordinator: it sends out shards of programs, and adds up the workers' partial sums.

Every machine that searches is a `ShardedMixture`. It has too many programs to follow one by one,
so it sums over them all on the start of a sequence, the window, and then follows the survivors.
"""

import itertools
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, ClassVar, NamedTuple

from aixilab.foundation.work import INLINE, Listed, Runner
from aixilab.induction.learner import Alphabet, Learner
from aixilab.induction.machine import LearntMixture, Total
from aixilab.induction.windowed import Windowed, WindowSum

_SEQUENCES_WORTH_A_UNIT_EACH = 8

Window = tuple[int, ...]
PartialSum = Any
"""Of one shard or of several, in the machine's own form."""


class Summed(NamedTuple):
    window: Window
    total: PartialSum


class ShardedMixture(LearntMixture):
    keeps_sequences_whole: ClassVar[bool] = True
    """Whether, of many sequences, each goes to one worker. That pays if shards are quick or few."""

    @abstractmethod
    def window_size(self, alphabet: Alphabet) -> int: ...

    def window(self, x: Sequence[int], alphabet: Alphabet) -> Window:
        """The start of x, on which all programs are summed."""
        return tuple(x[: self.window_size(alphabet)])

    @abstractmethod
    def shards(self, alphabet: Alphabet) -> Sequence[Any]:
        """Disjoint sets of programs, by length and by slices of a length."""

    @abstractmethod
    def sum_shard(self, alphabet: Alphabet, window: Window, shard: Any) -> PartialSum:
        """A worker's part."""

    @abstractmethod
    def add_up(self, alphabet: Alphabet, window: Window, parts: Iterable[PartialSum]) -> PartialSum:
        """The coordinator's part. The partial sums come in the order of the shards."""

    @abstractmethod
    def read_out(self, alphabet: Alphabet, window: Window, total: PartialSum) -> WindowSum: ...

    def programs(self, alphabet: Alphabet, total: Summed | None) -> Learner:
        size = self.window_size(alphabet)
        if total is not None:
            return Windowed(size, self.read_out(alphabet, *total))
        search = partial(_search_inline, self.smaller()[0], alphabet)
        return Windowed(size, search(()), search)

    def sum_shards(
        self, sequences: Sequence[Sequence[int]], alphabet: Alphabet, runner: Runner
    ) -> list[Total]:
        windows = [self.window(x, alphabet) for x in sequences]
        return [*map(Summed, windows, self.totals(windows, alphabet, runner))]

    def totals(
        self, windows: Sequence[Window], alphabet: Alphabet, runner: Runner
    ) -> Iterable[PartialSum]:
        """For each window, the total of the workers' sums over all the shards."""
        if self.keeps_sequences_whole and len(windows) >= _SEQUENCES_WORTH_A_UNIT_EACH:
            return runner.map(partial(_sum_all, self, alphabet), windows)
        shards = self.shards(alphabet)

        def unit(index: int) -> tuple[Window, Any]:
            row, number = divmod(index, len(shards))
            return windows[row], shards[number]

        units = Listed(len(windows) * len(shards), unit)
        parts = runner.map(partial(_sum_one, self, alphabet), units)
        return (self.add_up(alphabet, x, itertools.islice(parts, len(shards))) for x in windows)


def _sum_one(machine: ShardedMixture, alphabet: Alphabet, unit: tuple[Window, Any]) -> PartialSum:
    return machine.sum_shard(alphabet, *unit)


def _sum_all(machine: ShardedMixture, alphabet: Alphabet, window: Window) -> PartialSum:
    [total] = machine.totals([window], alphabet, INLINE)
    return total


def _search_inline(machine: ShardedMixture, alphabet: Alphabet, x: Sequence[int]) -> WindowSum:
    window = machine.window(x, alphabet)
    return machine.read_out(alphabet, window, _sum_all(machine, alphabet, window))
