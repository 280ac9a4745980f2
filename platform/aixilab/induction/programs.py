"""Programs that are followed one by one, each as a small learner of its own."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from aixilab.foundation.portable_math import exp2, log2, log2_column_sums, log2_each, log2_sum
from aixilab.induction.learner import (
    NOTHING,
    Alphabet,
    Explanation,
    Forecast,
    Learner,
    Trace,
    combine_forecasts,
    combine_traces,
    joined,
)
from aixilab.induction.literal import LiteralLearner
from aixilab.induction.prediction import TOP_PROGRAMS, likeliest

NOISE_RATES = (1 / 1024, 1 / 64, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2)
"""The chances that a symbol is drawn at random in place of a program's own. They are equally likely."""

_GROWTH = 4
"""A program is run again from its start, for so many times more symbols, when it has too few."""


@dataclass(frozen=True, slots=True)
class Program:
    text: Callable[[], str]
    bits: float
    log2_weight: float
    """It may include longer programs that print the same."""
    run: Callable[[int], list[int]]
    """Its first so many symbols, or fewer if it stops."""


def with_errors(text: str, wrong: Collection[int], known: int, first_index: int) -> str:
    """
    >>> with_errors("x[n] = n", [2, 5], known=9, first_index=1)
    'x[n] = n, except at n = 3, 6'
    """
    if len(wrong) > 3:
        return f"{text}, except at {len(wrong):,} of {known:,} positions"
    indices = ", ".join(str(first_index + position) for position in wrong)
    return f"{text}, except at n = {indices}" if indices else text


class Printer(Learner):
    """A deterministic program. One wrong symbol rules it out."""

    def __init__(self, program: Program, first_count: int) -> None:
        self._program, self._next_count = program, first_count
        self._output: list[int] = []
        self._has_stopped, self._known, self._log2_mass = False, 0, program.log2_weight

    @property
    def log2_mass(self) -> float:
        return self._log2_mass

    def extend(self, symbols: Sequence[int]) -> Trace:
        own, right = self._onward(len(symbols)), 0
        while right < len(own) and own[right] == symbols[right]:
            right += 1
        offered, kept = np.full((2, len(symbols)), -np.inf)
        offered[: min(right + 1, len(own))] = kept[:right] = self._log2_mass
        self._known += len(symbols)
        if right < len(symbols):
            self._log2_mass, self._has_stopped = -math.inf, True
        return Trace(offered, kept)

    def forecast(self) -> Forecast:
        own = self._onward(1)
        return Forecast(self._log2_mass, {own[0]: 1.0}) if own else NOTHING

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        text, bits = self._program.text(), self._program.bits
        return [Explanation(text, bits, self._log2_mass, onward=self._onward)]

    def _onward(self, count: int) -> list[int]:
        while len(self._output) < self._known + count and not self._has_stopped:
            output = self._program.run(self._next_count)
            self._has_stopped = len(output) < self._next_count
            # A limit on time may stop a long run sooner than a short one.
            self._output = max(self._output, output, key=len)
            self._next_count *= _GROWTH
        return self._output[self._known : self._known + count]


class NoisyPrinter(Printer):
    """With one of the `rates`, a literal copy draws a symbol in place of the program's."""

    def __init__(
        self, program: Program, first_count: int, alphabet: Alphabet, rates: Sequence[float]
    ) -> None:
        super().__init__(program, first_count)
        self._rates, self._literal = np.array(rates), LiteralLearner(alphabet)
        self._by_rate = program.log2_weight - log2_each(np.full(len(rates), len(rates)))
        self._errors: dict[int, int] = {}

    def extend(self, symbols: Sequence[int]) -> Trace:
        own = self._onward(len(symbols))
        wrong = [place for place, symbol in enumerate(own) if symbol != symbols[place]]
        drawn = self._literal.extend(symbols[: len(own)])
        by_chance = np.add.outer(log2_each(self._rates), drawn.kept - drawn.offered)
        by_design = np.add.outer(log2_each(1 - self._rates), np.zeros(len(own)))
        by_design[:, wrong] = -np.inf
        steps = log2_column_sums([by_chance.ravel(), by_design.ravel()]).reshape(by_chance.shape)
        by_rate = np.cumsum(np.column_stack([self._by_rate, steps]), axis=1)
        masses = log2_column_sums(by_rate)
        self._errors |= {self._known + place: own[place] for place in wrong}
        self._by_rate, self._known = by_rate[:, -1], self._known + len(symbols)
        self._log2_mass = float(masses[-1]) if len(own) == len(symbols) else -math.inf
        stopped = np.full((2, len(symbols) - len(own)), -np.inf)
        return joined([Trace(masses[:-1], masses[1:]), Trace(*stopped)])

    def forecast(self) -> Forecast:
        if not (own := self._onward(1)):
            return NOTHING
        noise = exp2(log2_sum(self._by_rate + log2_each(self._rates)) - self._log2_mass)
        literal = self._literal.forecast()
        chances = {symbol: noise * chance for symbol, chance in literal.chances.items()}
        chances[own[0]] = chances.get(own[0], 0.0) + 1 - noise
        return Forecast(self._log2_mass, chances, noise * literal.literal_share)

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        [exact] = super().explanations()
        text = with_errors(exact.program, self._errors, self._known, first_index)
        return [replace(exact, program=text, errors=self._errors.copy)]


class Stochastic(Learner):
    """A program that gives the `chances` of each symbol after a history. It stops with the rest."""

    def __init__(
        self, text: Callable[[], str], bits: float, chances: Callable[[list[int]], dict[int, float]]
    ) -> None:
        self._text, self._bits, self._chances = text, bits, chances
        self._history: list[int] = []
        self._log2_mass = -float(bits)

    @property
    def log2_mass(self) -> float:
        return self._log2_mass

    def extend(self, symbols: Sequence[int]) -> Trace:
        offered, kept = np.full((2, len(symbols)), -np.inf)
        for place, symbol in enumerate(symbols):
            if self._log2_mass == -math.inf:
                break
            chances = self._chances(self._history)
            offered[place] = self._log2_mass + log2(math.fsum(chances.values()))
            kept[place] = self._log2_mass = self._log2_mass + log2(chances.get(symbol, 0.0))
            self._history.append(symbol)
        return Trace(offered, kept)

    def forecast(self) -> Forecast:
        chances = self._chances(self._history)
        if not (total := math.fsum(chances.values())):
            return NOTHING
        shares = {symbol: chance / total for symbol, chance in chances.items()}
        return Forecast(self._log2_mass + log2(total), shares)

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        return [Explanation(self._text(), self._bits, self._log2_mass, onward=self._likeliest)]

    def _likeliest(self, count: int) -> list[int]:
        symbols = [*self._history]
        for _ in range(count):
            if (symbol := likeliest(self._chances(symbols))) is None:
                break
            symbols.append(symbol)
        return symbols[len(self._history) :]


class Survivors(Learner):
    """The sum of some programs. They read in pieces that grow, so a wrong one is soon let go."""

    def __init__(
        self,
        programs: Sequence[Learner],
        first_piece: int,
        kept_for_long: int | None = None,
        explained: int = TOP_PROGRAMS,
    ) -> None:
        """After the first piece, only the best `kept_for_long` go on."""
        self._programs, self._kept_for_long, self._explained = [*programs], kept_for_long, explained
        self._known, self._end_of_piece, self._log2_dropped = 0, first_piece, -math.inf

    @property
    def log2_mass(self) -> float:
        return log2_sum([each.log2_mass for each in self._programs])

    def extend(self, symbols: Sequence[int]) -> Trace:
        traces, done = [], 0
        while done < len(symbols) and self._programs:
            self._start_a_piece_if_due()
            piece = symbols[done : done + self._end_of_piece - self._known]
            own = [each.extend(piece) for each in self._programs]
            traces.append(combine_traces(own, best_only=False))
            self._programs = [each for each in self._programs if each.log2_mass > -math.inf]
            self._known, done = self._known + len(piece), done + len(piece)
        return joined([*traces, Trace(*np.full((2, len(symbols) - done), -np.inf))])

    def forecast(self) -> Forecast:
        self._start_a_piece_if_due()
        return combine_forecasts([each.forecast() for each in self._programs], best_only=False)

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        best = self._ranked()[: self._explained]
        return [found for each in best for found in each.explanations(first_index)]

    def log2_left_out(self) -> float:
        return self._log2_dropped

    def _ranked(self) -> list[Learner]:
        return sorted(self._programs, key=lambda each: -each.log2_mass)

    def _start_a_piece_if_due(self) -> None:
        if self._known < self._end_of_piece:
            return
        self._end_of_piece *= _GROWTH
        if self._kept_for_long:
            ranked = self._ranked()
            self._programs, dropped = ranked[: self._kept_for_long], ranked[self._kept_for_long :]
            self._log2_dropped = log2_sum([self._log2_dropped, *(x.log2_mass for x in dropped)])
