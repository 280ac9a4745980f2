"""The formulas machine on one sequence: all programs on the window, and the survivors beyond it."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aixilab.foundation.portable_math import log2, log2_each
from aixilab.induction.learner import NOTHING, Explanation, Forecast, Learner, Trace
from aixilab.machines.formulas.language.code import Code
from aixilab.machines.formulas.language.text import text
from aixilab.machines.formulas.language.trees import Tree, expanded
from aixilab.machines.formulas.running.output import output
from aixilab.machines.formulas.search.shard import FormulaSum, Found, Shard
from aixilab.machines.formulas.search.tables import window

_KEPT_FOR_LONG = 3
_FIRST_RUN_IN_WINDOWS, _RUN_GROWTH = 1.25, 4
"""Survivors are first run a little beyond the window, and so many times as far when need be."""
_EXPLAINED = 4
"""Most of the others say the same in other words."""


class Catalogue(NamedTuple):
    """Some shards, whose tables hold the same terms."""

    code: Code
    modulus: int
    shards: list[Shard]
    too_large: int

    def window_of(self, x: Sequence[int]) -> tuple[int, ...]:
        start = x[: window(self.modulus)]
        return tuple(itertools.takewhile(lambda term: abs(term) < self.too_large, start))


def program_text(program: Tree, modulus: int) -> str:
    return f"x = {text(program)}" + (f" (mod {modulus})" if modulus else "")


@dataclass
class _Survivor:
    found: Found
    terms: list[int]


class FormulaLearner(Learner):
    """`total_on` gives the sum over all the programs on the window of its first symbols.

    Later symbols are put to the survivors of that sum, unless it `searches_again` for each.
    """

    def __init__(
        self,
        catalogue: Catalogue,
        total_on: Callable[[tuple[int, ...]], FormulaSum],
        searches_again: bool,
    ) -> None:
        self._catalogue, self._total_on, self._searches_again = catalogue, total_on, searches_again
        self._history: list[int] = []
        self._window: tuple[int, ...] = ()
        self._total: FormulaSum | None = None
        self._survivors: list[_Survivor] = []
        self._printed = 0

    @property
    def log2_mass(self) -> float:
        if len(self._history) == len(self._window):
            return log2(self._sum().masses[-1])
        return log2(self._surviving_mass(len(self._history)))

    def extend(self, symbols: Sequence[int]) -> Trace:
        start = len(self._history)
        self._history += symbols
        longer = self._catalogue.window_of(self._history)
        if longer != self._window and (self._searches_again or not start):
            self._window, self._total = longer, None
        offered, kept = np.zeros((2, len(symbols)))
        masses, searched = self._sum().masses, len(self._window)
        # masses[t] is that of the programs that print the first t symbols.
        inside = max(searched - start, 0)
        offered[:inside], kept[:inside] = masses[start:searched], masses[start + 1 :]
        for place in range(inside, len(symbols)):
            if self._survivors:
                offered[place], kept[place] = self._put_to_survivors(start + place)
        # A term too large for the tables ends the window early. All its programs were offered that.
        ends_early = searched < min(len(self._history), window(self._catalogue.modulus))
        if ends_early and start <= searched:
            offered[searched - start] = masses[-1]
        return Trace(log2_each(offered), log2_each(kept))

    def forecast(self) -> Forecast:
        known, modulus = len(self._history), self._catalogue.modulus
        if known == len(self._window) < window(modulus):
            if not (mass := self._sum().masses[-1]):
                return NOTHING
            if modulus:
                return Forecast(log2(mass), {each: self.chance(each) for each in range(modulus)})
            return Forecast(log2(mass), tails=((1.0, self),))
        mass, votes = self._surviving_mass(known + 1), self._votes()
        return Forecast(log2(mass), {symbol: vote / mass for symbol, vote in votes.items()})

    def likely(self) -> Iterable[int]:
        return self._votes()

    def chance(self, symbol: int) -> float:
        """Inside the window, from the sum again with this symbol, over what still has mass."""
        (code, modulus, _, too_large), total = self._catalogue, self._sum()
        if abs(symbol) >= too_large:
            return float(self._votes().get(symbol, 0.0) / total.masses[-1])
        x = (*self._window, symbol)
        masses = [
            shard.weigh(code, modulus, x, groups)[0][-1] for shard, groups, _ in total.remainders
        ]
        return float(math.fsum(masses) / total.masses[-1])

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        self._sum()
        code, modulus = self._catalogue.code, self._catalogue.modulus
        return [
            Explanation(
                program_text(expanded(program, code.subprograms), modulus), bits, log2(mass)
            )
            for program, bits, mass in (each.found for each in self._survivors[:_EXPLAINED])
        ]

    def log2_left_out(self) -> float:
        return 0.0

    def _put_to_survivors(self, t: int) -> tuple[float, float]:
        """The mass of those that print a symbol at index `t`, and of those that print the right one."""
        offered, symbol = self._surviving_mass(t + 1), self._history[t]
        printing = (each for each in self._survivors if len(each.terms) > t)
        self._survivors = [each for each in printing if each.terms[t] == symbol]
        return offered, self._surviving_mass(t + 1)

    def _sum(self) -> FormulaSum:
        if self._total is None:
            self._total = self._total_on(self._window)
            self._printed = int(_FIRST_RUN_IN_WINDOWS * window(self._catalogue.modulus))
            # Tables compare large terms by a hash, so each survivor is run to be sure.
            followed = map(self._followed, self._total.survivors)
            size = len(self._window)
            self._survivors = [
                each for each in followed if tuple(each.terms[:size]) == self._window
            ]
        return self._total

    def _followed(self, found: Found) -> _Survivor:
        code, modulus = self._catalogue.code, self._catalogue.modulus
        return _Survivor(
            found, output(expanded(found.program, code.subprograms), self._printed, modulus)
        )

    def _surviving_mass(self, terms: int) -> float:
        """Of the survivors that print so many."""
        self._sum()
        if terms > self._printed:
            going = [each for each in self._survivors if len(each.terms) == self._printed]
            self._printed *= _RUN_GROWTH
            self._survivors = [self._followed(each.found) for each in going[:_KEPT_FOR_LONG]]
        return sum(each.found.mass for each in self._survivors if len(each.terms) >= terms)

    def _votes(self) -> dict[int, float]:
        votes: dict[int, float] = {}
        known = len(self._history)
        for each in self._survivors:
            if len(each.terms) > known:
                symbol = each.terms[known]
                votes[symbol] = votes.get(symbol, 0.0) + each.found.mass
        return votes
