"""A block of symbols that repeats, through noise.

A program is a period, a block of that many symbols, and a rate at which a symbol is drawn at random
in place of the block's. The symbols of the block are independent, so each is summed over by itself:
one that a phase has shown c times has its prior times r**c, where r = 1 + (1 - rate) / (rate q).
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.compiling import kernel
from aixilab.foundation.errors import check_range
from aixilab.foundation.portable_math import (
    exp2,
    log2,
    log2_add,
    log2_column_sums,
    log2_each,
    log2_sum,
)
from aixilab.foundation.randomness import Rng
from aixilab.induction.learner import (
    BYTES,
    NO_BOUND,
    NOTHING,
    Alphabet,
    Explanation,
    Forecast,
    Learner,
    Prior,
    Trace,
)
from aixilab.induction.literal import draw_integer, integer_bits
from aixilab.induction.machine import LearntMixture
from aixilab.induction.programs import NOISE_RATES, with_errors
from aixilab.induction.sampling import Sample, draw_one

MOST_PERIOD = 1024

_FLATTENING = 8
"""A period p has a prior in proportion to 1 / (p + this)."""
_ROUNDS_FOR_ALL, _KEPT_FOR_LONG = 32, 4
"""After so many rounds of the longest period, only so many periods go on."""
_EXPLAINED = 2
_LOG2_RATES = np.array([log2(rate) for rate in NOISE_RATES])
_LOG2_OTHERWISE = np.array([log2(1 - rate) for rate in NOISE_RATES])


@dataclass(frozen=True, kw_only=True)
class Periods(LearntMixture):
    """
    >>> [prediction] = Periods().predict([[3, 1, 4, 3, 1, 4, 3, 9, 4, 3, 1, 4]], 10)
    >>> prediction.top_programs[0].program
    '[3, 1, 4] repeated, except at n = 7'
    """

    name: ClassVar[str] = "periods"

    max_period: int = 64
    """The most symbols in a block."""
    prior: Prior = "length"
    """All its programs count as one, so the priors do not differ."""

    def __post_init__(self) -> None:
        check_range("max_period", self.max_period, 1, MOST_PERIOD)

    def programs(self, alphabet: Alphabet, total: None) -> Learner:
        return PeriodLearner(alphabet, _chances(self.max_period))

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> Sample:
        def symbol() -> int:
            return draw_integer(rng, 0) if alphabet == "integers" else rng.integers(alphabet)

        period = draw_one(rng, enumerate(_chances(self.max_period), 1)) or self.max_period
        block, rate = [symbol() for _ in range(period)], rng.choice(NOISE_RATES)
        output = [symbol() if rng.random() < rate else block[n % period] for n in range(length)]
        wrong = [n for n in range(length) if output[n] != block[n % period]]
        return with_errors(f"{block} repeated", wrong, length, 0), output


def _chances(max_period: int) -> list[float]:
    weights = [1 / (period + _FLATTENING) for period in range(1, max_period + 1)]
    total = math.fsum(weights)
    return [each / total for each in weights]


class _State(NamedTuple):
    """Each phase of each period has a row. Symbols go by their ids, of which the last is never seen."""

    periods: Integers
    first_rows: Integers
    log2_masses: Floats
    """[period, rate]"""
    counts: NDArray[np.int32]
    """[row, id]"""
    log2_totals: Floats
    """[row, rate]: the sum over the block's symbol there."""


class PeriodLearner(Learner):
    """Over the integers, q is the delta code, and programs halt at a 257th different one."""

    def __init__(self, alphabet: Alphabet, chances: Sequence[float]) -> None:
        periods, rates = np.arange(1, len(chances) + 1), len(NOISE_RATES)
        self._alphabet, self._chances = alphabet, chances
        self._ids = {} if alphabet == "integers" else {each: each for each in range(alphabet)}
        self._history: list[int] = []
        self._state = _State(
            periods,
            np.cumsum(periods) - periods,
            np.add.outer(log2_each(chances), np.full(rates, -log2(rates))),
            np.zeros((periods.sum(), (len(self._ids) or BYTES) + 1), np.int32),
            np.zeros((periods.sum(), rates)),
        )

    @property
    def log2_mass(self) -> float:
        return log2_sum(self._state.log2_masses)

    def extend(self, symbols: Sequence[int]) -> Trace:
        trace, known = Trace(*np.full((2, len(symbols)), -np.inf)), len(self._history)
        ids = []
        for symbol in symbols if self.log2_mass > -math.inf else ():
            if symbol not in self._ids and len(self._ids) == BYTES:
                break
            ids.append(self._ids.setdefault(symbol, len(self._ids)))
        log2_priors = np.array([*map(self._log2_prior, self._ids)], float)
        due = min(max(_ROUNDS_FOR_ALL * len(self._chances) - known, 0), len(ids))
        for first, end in itertools.pairwise(sorted({0, due, len(ids)})):
            self._thin_if_due()
            own, trace.offered[first] = np.array(ids[first:end], np.int64), self.log2_mass
            _learn(self._state, known + first, own, log2_priors, *(row[first:] for row in trace))
            self._history += symbols[first:end]
        if len(ids) < len(symbols):
            trace.offered[len(ids)], self._state.log2_masses[:] = self.log2_mass, -np.inf
        return trace

    def forecast(self) -> Forecast:
        self._thin_if_due()
        if (mass := self.log2_mass) == -math.inf:
            return NOTHING
        if self._alphabet == "integers":
            return Forecast(mass, tails=((1.0, self),))
        return Forecast(mass, {symbol: self.chance(symbol) for symbol in self._ids})

    def likely(self) -> Iterable[int]:
        return {self._block(index)[len(self._history) % period] for index, period in self._best()}

    def chance(self, symbol: int) -> float:
        own, known = self._ids.get(symbol, BYTES), len(self._history)
        return exp2(
            _meet(self._state, known, own, self._log2_prior(symbol), False) - self.log2_mass
        )

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        return [self._explained(index, period, first_index) for index, period in self._best()]

    def log2_left_out(self) -> float:
        return NO_BOUND

    def _explained(self, index: int, period: int, first_index: int) -> Explanation:
        """Its mass is that of all blocks of the period."""
        block, x = self._block(index), self._history
        errors = {n: block[n % period] for n in range(len(x)) if x[n] != block[n % period]}
        return Explanation(
            with_errors(f"{block} repeated", errors, len(x), first_index),
            -log2(self._chances[period - 1]) - math.fsum(map(self._log2_prior, block)),
            log2_sum(self._state.log2_masses[index]),
            errors=errors.copy,
            onward=lambda count: [block[n % period] for n in range(len(x), len(x) + count)],
        )

    def _best(self) -> list[tuple[int, int]]:
        """The place and the length of the likeliest periods that have been seen whole."""
        periods, known = self._state.periods.tolist(), len(self._history)
        whole = [index for index in self._ranked().tolist() if periods[index] <= known]
        return [
            (index, periods[index]) for index in whole[:_EXPLAINED] if self.log2_mass > -math.inf
        ]

    def _ranked(self) -> Integers:
        return np.argsort(-log2_column_sums(self._state.log2_masses.T), kind="stable")

    def _block(self, index: int) -> list[int]:
        """The commonest symbol of each phase."""
        first, symbols = self._state.first_rows[index], [*self._ids]
        rows = self._state.counts[first : first + self._state.periods[index]]
        return [symbols[each] for each in rows.argmax(axis=1)]

    def _log2_prior(self, symbol: int) -> float:
        return -integer_bits(symbol) if self._alphabet == "integers" else -log2(self._alphabet)

    def _thin_if_due(self) -> None:
        if len(self._history) == _ROUNDS_FOR_ALL * len(self._chances):
            kept, state = np.sort(self._ranked()[:_KEPT_FOR_LONG]), self._state
            self._state = state._replace(
                periods=state.periods[kept],
                first_rows=state.first_rows[kept],
                log2_masses=state.log2_masses[kept],
            )


@kernel
def _learn(
    state: _State, known: int, ids: Integers, log2_priors: Floats, offered: Floats, kept: Floats
) -> None:
    """`offered[0]` is filled in already."""
    for place, own in enumerate(ids):
        offered[place] = kept[place - 1] if place else offered[0]
        kept[place] = _meet(state, known + place, own, log2_priors[own], True)


@kernel
def _meet(state: _State, position: int, own: int, log2_prior: float, learning: bool) -> float:
    """log2 of the mass with which the symbol comes at this position."""
    total = -math.inf
    for rate in range(len(_LOG2_RATES)):
        as_noise = _LOG2_RATES[rate] + log2_prior
        gain = log2_add(as_noise, _LOG2_OTHERWISE[rate]) - as_noise
        for index, period in enumerate(state.periods):
            row = state.first_rows[index] + position % period
            in_block = log2_prior + state.counts[row, own] * gain - state.log2_totals[row, rate]
            chance = log2_add(as_noise, _LOG2_OTHERWISE[rate] + in_block)
            total = log2_add(total, state.log2_masses[index, rate] + chance)
            if learning:
                state.log2_masses[index, rate] += chance
                state.log2_totals[row, rate] += chance - as_noise
    for index, period in enumerate(state.periods):
        state.counts[state.first_rows[index] + position % period, own] += learning
    return total
