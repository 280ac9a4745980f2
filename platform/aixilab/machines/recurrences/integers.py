"""Linear recurrences over the integers, with coefficients that may be polynomials in n.

    p0(n) x[n] = p1(n) x[n-1] + ... + pd(n) x[n-d] + g(n),   from n = d + delay on

A program is a shape, the coefficients and the first terms. For each shape the data gives linear
equations in the coefficients. Until those have one solution, the shape's weight waits, and pays
for each term in the literal code. The solution then takes over what is left of that weight, or
its own if that is less. So a fit is charged for all that it was fitted to, and M(x) never grows.
"""

import functools
import itertools
import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from aixilab.foundation.portable_math import exp2, log2, log2_sum
from aixilab.induction.learner import (
    NOTHING,
    Alphabet,
    Explanation,
    Forecast,
    Learner,
    Prior,
    Trace,
    combine_forecasts,
)
from aixilab.induction.literal import LiteralFractions, gamma_bits, integer_bits
from aixilab.machines.recurrences.text import linear_text

SOLVING_WINDOW = 48
"""No program joins after this many symbols."""
_MOST_UNKNOWNS = 20
_MOST_DELAY = 3
_MOST_BITS_SOLVED = 400
"""Solving stops at a longer term, as elimination multiplies their lengths."""

Basis = list[list[int]]
"""Of the coefficients that fit. Each vector ends at its last that is not 0, and they grow longer.

So those that are no longer than a shape's unknowns are a basis for that shape.
"""


class Shape(NamedTuple):
    order: int
    degree: int
    """Of the p's."""
    extra_terms: int
    """Of g."""
    delay: int

    @property
    def unknowns(self) -> int:
        return (self.order + 1) * (self.degree + 1) + self.extra_terms

    @property
    def first_terms(self) -> int:
        return self.order + self.delay

    @property
    def bits(self) -> int:
        return sum(gamma_bits(number + 1) for number in self)


@dataclass(frozen=True)
class Recurrence:
    shape: Shape
    coefficients: tuple[int, ...]
    """Those of p0 to pd, then those of g."""

    @property
    def bits(self) -> int:
        """Without the first terms. The sign is fixed by making p0's top coefficient positive."""
        return self.shape.bits + sum(map(integer_bits, self.coefficients)) - 1

    def term(self, history: Sequence[int], n: int) -> int | None:
        """x[n], or None where the division does not work and the program halts."""
        rest, divisor = self.quotient(history, n)
        return rest // divisor if divisor and rest % divisor == 0 else None

    def quotient(self, history: Sequence[int], n: int) -> tuple[int, int]:
        """The right side at n, and p0(n)."""
        width = self.shape.degree + 1
        factors = _factors(self.shape, history, n, 1)
        products = [a * b for a, b in zip(self.coefficients, factors, strict=True)]
        return sum(products[width:]), -sum(products[:width])

    def text(self, first_index: int = 0) -> str:
        shape, width = self.shape, self.shape.degree + 1
        starts = range(0, (shape.order + 1) * width, width)
        polynomials = [list(self.coefficients[start : start + width]) for start in starts]
        return linear_text(
            polynomials,
            list(self.coefficients[starts[-1] + width :]),
            shape.first_terms,
            first_index,
        )


@functools.cache
def shapes(max_order: int) -> list[Shape]:
    sizes = itertools.product(range(max_order + 1), range(4), range(14), range(_MOST_DELAY + 1))
    return [
        shape
        for shape in itertools.starmap(Shape, sizes)
        if shape.unknowns <= _MOST_UNKNOWNS
        and not (shape.degree and (shape.extra_terms > 2 or shape.order > 4))
    ]


@functools.cache
def _widest_kin(max_order: int) -> dict[Shape, Shape]:
    widest = {shape._replace(extra_terms=0): shape for shape in shapes(max_order)}
    return {shape: widest[shape._replace(extra_terms=0)] for shape in shapes(max_order)}


class IntegerRecurrences(Learner):
    """With a finite alphabet, terms are read as integers, and a program halts outside it."""

    def __init__(self, alphabet: Alphabet, max_order: int, prior: Prior, literal: Learner) -> None:
        """`literal` spells out the terms that a program does not compute."""
        self._alphabet, self._prior = alphabet, prior
        self._history: list[int] = []
        self._literal = literal
        self._literal_masses = [0.0]
        self._found: dict[Recurrence, float] = {}
        # The shapes not settled yet, each with the one that has its p's and the longest g.
        self._open = dict(_widest_kin(max_order))
        self._bases: dict[Shape, Basis] = {}
        self._weights = {shape: exp2(self._log2_weight(shape)) for shape in self._open}
        self._log2_mass = self._log2_waiting()

    @property
    def log2_mass(self) -> float:
        return self._log2_mass

    def extend(self, symbols: Sequence[int]) -> Trace:
        trace = Trace(*np.full((2, len(symbols)), -np.inf))
        for place, symbol in enumerate(symbols):
            if not self._found and not self._open:
                self._log2_mass = -math.inf
                break
            trace.offered[place], trace.kept[place] = self._take(symbol)
            self._solve()
        return trace

    def forecast(self) -> Forecast:
        forecasts = [
            Forecast(self._found[each], {term: 1.0}) for each, term in self._next_terms().items()
        ]
        waiting = replace(self._literal.forecast(), log2_mass=self._log2_waiting())
        return combine_forecasts(
            [*forecasts, waiting if self._open else NOTHING], self._prior == "shortest"
        )

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        ranked = sorted(self._found.items(), key=lambda pair: -pair[1])
        return [
            Explanation(
                each.text(first_index),
                each.bits - self._literal_masses[each.shape.first_terms],
                mass,
            )
            for each, mass in ranked
        ]

    def log2_left_out(self) -> float:
        return 0.0

    def _log2_weight(self, shape: Shape) -> float:
        return -shape.bits - (log2(shape.unknowns) if self._prior == "speed" else 0.0)

    def _log2_waiting(self) -> float:
        return (
            log2(math.fsum(map(self._weights.__getitem__, self._open))) + self._literal_masses[-1]
        )

    def _take(self, symbol: int) -> tuple[float, float]:
        """Rule out what does not print `symbol`, and return the masses before and after it."""
        terms = self._next_terms()
        masses = [
            (self._found[each], self._found[each] if term == symbol else -math.inf)
            for each, term in terms.items()
        ]
        if self._open:
            before = self._log2_waiting()
            self._literal_masses.append(float(self._literal.extend([symbol]).kept[0]))
            masses.append((before, self._log2_waiting()))
        self._found = {each: self._found[each] for each, term in terms.items() if term == symbol}
        self._history.append(symbol)
        self._log2_mass = log2_sum([after for _, after in masses])
        if self._prior == "shortest" and masses:
            return max(masses, key=lambda pair: pair[0])
        return log2_sum([before for before, _ in masses]), self._log2_mass

    def _next_terms(self) -> dict[Recurrence, int]:
        terms = ((each, self._term(each, len(self._history))) for each in self._found)
        return {each: term for each, term in terms if term is not None}

    def _term(self, recurrence: Recurrence, n: int) -> int | None:
        term = recurrence.term(self._history, n)
        printable = self._alphabet == "integers" or (
            term is not None and 0 <= term < self._alphabet
        )
        return term if printable else None

    def _solve(self) -> None:
        history, n = self._history, len(self._history) - 1
        size = abs(history[n].numerator) * history[n].denominator
        if n >= SOLVING_WINDOW or size.bit_length() > _MOST_BITS_SOLVED:
            self._open = {}
        if not self._open:
            # Longer programs that have come this far only repeat the best ones.
            self._found = dict(sorted(self._found.items(), key=lambda pair: -pair[1])[:3])
        for widest in dict.fromkeys(self._open.values()):
            if n == widest.first_terms:
                self._bases[widest] = [[0] * zeros + [1] for zeros in range(widest.unknowns)]
            if n >= widest.first_terms:
                self._bases[widest] = _restricted(self._bases[widest], self._equation(widest, n))
        for shape, widest in list(self._open.items()):
            # Fewer equations than this cannot single out a solution.
            if n + 1 < shape.first_terms + max((unknowns := shape.unknowns) - 1, 1):
                continue
            solutions = [each for each in self._bases[widest][:2] if len(each) <= unknowns]
            if len(solutions) <= 1:
                del self._open[shape]
            if len(solutions) == 1:
                self._admit(shape, _padded(solutions[0], unknowns))

    def _equation(self, shape: Shape, n: int) -> list[int]:
        return _factors(shape, self._history, n, self._history[n])

    def _admit(self, shape: Shape, solution: list[int]) -> None:
        """It meets the equations, so it prints the data unless p0 is 0 on the way."""
        p0, positions = solution[: shape.degree + 1], range(shape.first_terms, len(self._history))
        if not all(sum(value * n**power for power, value in enumerate(p0)) for n in positions):
            return
        top, literal = next(filter(None, reversed(p0))), self._literal_masses
        found = Recurrence(shape, tuple(value if top > 0 else -value for value in solution))
        own = literal[shape.first_terms] - (found.bits - shape.bits)
        self._found[found] = self._log2_weight(shape) + min(own, literal[-1])


class RationalRecurrences(IntegerRecurrences):
    """The same programs on terms that are `Fraction`s, where every division works."""

    def __init__(self, max_order: int, prior: Prior) -> None:
        super().__init__("integers", max_order, prior, LiteralFractions())

    def _term(self, recurrence: Recurrence, n: int) -> Any:
        rest, divisor = recurrence.quotient(self._history, n)
        return Fraction(rest, divisor) if divisor else None

    def _equation(self, shape: Shape, n: int) -> list[int]:
        factors = super()._equation(shape, n)
        scale = math.lcm(*(factor.denominator for factor in factors))
        return [int(factor * scale) for factor in factors]


def _factors(shape: Shape, history: Sequence[int], n: int, term: int) -> list[int]:
    """What each coefficient multiplies in the equation for x[n] = `term`, with all on one side."""
    terms = [-term, *(history[n - back] for back in range(1, shape.order + 1))]
    scaled = [value * n**power for value in terms for power in range(shape.degree + 1)]
    return scaled + [n**power for power in range(shape.extra_terms)]


def _restricted(basis: Basis, equation: list[int]) -> Basis:
    """A basis of the vectors in the span of `basis` that satisfy `equation`, in lowest terms."""
    residues = [sum(map(operator.mul, vector, equation)) for vector in basis]
    pivot = next((index for index, residue in enumerate(residues) if residue), None)
    if pivot is None:
        return basis
    restricted, scale = basis[:pivot], residues[pivot]
    for vector, residue in zip(basis[pivot + 1 :], residues[pivot + 1 :], strict=True):
        pairs = itertools.zip_longest(vector, basis[pivot], fillvalue=0)
        mixed = [scale * a - residue * b for a, b in pairs]
        divisor = math.gcd(*mixed)
        restricted.append([value // divisor for value in mixed])
    return restricted


def _padded(vector: list[int], size: int) -> list[int]:
    return vector + [0] * (size - len(vector))
