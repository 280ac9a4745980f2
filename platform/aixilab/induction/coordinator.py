"""The coordinator: it sends out shards of programs, adds up their partial sums, and predicts.

A `LearntMixture` follows its programs symbol by symbol. A `ShardedMixture` has too many for that,
and first sums over them all on the start of each sequence.
"""

import itertools
import time
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, ClassVar, Self

from aixilab.foundation.work import INLINE, Runner, part
from aixilab.induction.learner import Alphabet, Learner
from aixilab.induction.literal import LiteralLearner
from aixilab.induction.mixture import Mixture, checked_symbols
from aixilab.induction.prediction import Prediction
from aixilab.induction.reading_out import prediction_from
from aixilab.induction.union import Union

_SEQUENCES_WORTH_A_UNIT_EACH = 8
_TRIAL_SYMBOLS = 2000
_SYMBOLS_AS_SLOW_AS_A_SEARCH = 300_000

Window = tuple[int, ...]
PartialSum = Any
"""Of some shards, in the machine's own form."""


class LearntMixture(Mixture):
    needs_fallback: ClassVar[bool] = False
    """Its programs may all be ruled out, so on its own one bit picks them or a literal copy."""

    @classmethod
    def overridable(cls) -> set[str]:
        return super().overridable() | {"predict", "programs"}

    @abstractmethod
    def programs(self, alphabet: Alphabet, total: PartialSum | None) -> Learner:
        """Its own programs. Without the `total` of all shards, those that it can list one by one."""

    def learner(self, alphabet: Alphabet, total: PartialSum | None = None) -> Learner:
        own = self.programs(alphabet, total)
        if not self.needs_fallback:
            return own
        return Union({self.name: (1, own), "literal": (1, LiteralLearner(alphabet))})

    def learner_after(self, history: Sequence[int], alphabet: Alphabet) -> Learner:
        """A new learner for `history`, and for symbols that are not known yet."""
        return self.learner(alphabet, self.total_after(history, alphabet))

    def total_after(self, history: Sequence[int], alphabet: Alphabet) -> PartialSum | None:
        """None until `history` fills the window."""
        fills = 0 < self.window_size(alphabet) <= len(history)
        return self.sum_shards([history], alphabet, INLINE)[0] if fills else None

    def window_size(self, alphabet: Alphabet) -> int:
        """On how many symbols its shards are summed; 0 if it has none."""
        return 0

    def slowness_bits(self, alphabet: Alphabet) -> float:
        """What its prior charges all of its programs alike for their time."""
        return 0

    def predict(
        self,
        sequences: Sequence[Sequence[int]],
        alphabet: Alphabet,
        runner: Runner = INLINE,
        continuation: int = 0,
        first_indices: Sequence[int] | None = None,
    ) -> list[Prediction]:
        self.check(alphabet)
        sequences = [checked_symbols(x, alphabet) for x in sequences]
        longest = max(map(len, sequences), default=0)
        searching = _share_of_the_search(longest) if self.window_size(alphabet) else 0.0
        with part(0, searching):
            totals = self.sum_shards(sequences, alphabet, runner)
        units = list(zip(sequences, totals, first_indices or [0] * len(sequences), strict=True))
        with part(searching, 1):
            return list(runner.map(partial(_predict, self, alphabet, continuation), units))

    def sum_shards(
        self, sequences: Sequence[Sequence[int]], alphabet: Alphabet, runner: Runner
    ) -> list[PartialSum | None]:
        return [None] * len(sequences)

    def estimate_seconds(self, sequence: Sequence[int], alphabet: Alphabet) -> float:
        trial, start = self.smaller()[0], sequence[:_TRIAL_SYMBOLS]
        trial.predict([sequence[:2]], alphabet)
        total, search_seconds = self._trial_search(start, alphabet)
        started = time.thread_time()
        _predict(trial, alphabet, 0, (start, total, 0))
        longer = max(len(sequence) / _TRIAL_SYMBOLS / 4, 1)
        return search_seconds + (time.thread_time() - started) * longer

    def estimate_search_seconds(self, sequence: Sequence[int], alphabet: Alphabet) -> float:
        return self._trial_search(sequence[:_TRIAL_SYMBOLS], alphabet)[1]

    def _trial_search(self, x: Sequence[int], alphabet: Alphabet) -> tuple[PartialSum, float]:
        """The total of a small search, and how long the real one would take."""
        trial, growth = self.smaller()
        started = time.thread_time()
        [total] = trial.sum_shards([x], alphabet, INLINE)
        return total, (time.thread_time() - started) * growth

    def smaller(self) -> tuple[Self, float]:
        """Settings for a short trial, and how many times longer the real sum takes."""
        return self, 1.0


class ShardedMixture(LearntMixture):
    @abstractmethod
    def window(self, x: Sequence[int], alphabet: Alphabet) -> tuple[int, ...]:
        """The start of x, on which all programs are summed."""

    @abstractmethod
    def shards(self) -> Sequence[Any]: ...

    @abstractmethod
    def sum_shard(self, alphabet: Alphabet, window: tuple[int, ...], shard: Any) -> PartialSum:
        """A worker's part."""

    @abstractmethod
    def add_up(self, parts: Iterable[PartialSum]) -> PartialSum: ...

    def sum_shards(
        self, sequences: Sequence[Sequence[int]], alphabet: Alphabet, runner: Runner
    ) -> list[PartialSum | None]:
        windows = [self.window(x, alphabet) for x in sequences]
        sum_shard = partial(self.sum_shard, alphabet)
        return summed(windows, self.shards(), sum_shard, self.add_up, runner)


def summed(
    windows: Sequence[Window],
    shards: Sequence[Any],
    sum_shard: Callable[[Window, Any], PartialSum],
    add_up: Callable[[Iterable[PartialSum]], PartialSum],
    runner: Runner,
) -> list[PartialSum]:
    """For each window, the total of the workers' sums over all the shards."""
    # Whoever has a shard must prepare for its sequence, so many sequences are better kept whole.
    whole = len(windows) >= _SEQUENCES_WORTH_A_UNIT_EACH
    groups = [shards] if whole else [[shard] for shard in shards]
    units = [*itertools.product(windows, groups)]
    parts = runner.map(partial(_sum_group, sum_shard, add_up), units)
    return [add_up(itertools.islice(parts, len(groups))) for _ in windows]


def _sum_group(
    sum_shard: Callable[[Window, Any], PartialSum],
    add_up: Callable[[Iterable[PartialSum]], PartialSum],
    unit: tuple[Window, Sequence[Any]],
) -> PartialSum:
    window, shards = unit
    return add_up(INLINE.map(partial(sum_shard, window), shards))


def _share_of_the_search(symbols: int) -> float:
    """Of a prediction's time, for the progress bar. The rest goes to reading and to the answer."""
    searching, answering = 1.0, 0.1
    reading = symbols / _SYMBOLS_AS_SLOW_AS_A_SEARCH
    return searching / (searching + reading + answering)


def _predict(
    mixture: LearntMixture,
    alphabet: Alphabet,
    continuation: int,
    unit: tuple[Sequence[int], PartialSum | None, int],
) -> Prediction:
    x, total, first_index = unit
    return prediction_from(
        mixture.learner(alphabet, total),
        x,
        alphabet,
        machine=mixture.name,
        best_only=mixture.prior == "shortest",
        continuation=continuation,
        first_index=first_index,
    )
