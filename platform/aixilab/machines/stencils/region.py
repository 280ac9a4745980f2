"""The mixture of all the rules of one region, on that region's terms.

As with recurrences, a shape's weight waits, and pays for spelling each term, until its equations
have one solution. That rule then takes what is left of the weight, or its own if that is less.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Integers
from aixilab.foundation.portable_math import log2, log2_each, log2_sum
from aixilab.induction.learner import Explanation
from aixilab.induction.literal import integer_bits
from aixilab.machines.recurrences.text import equation_text
from aixilab.machines.stencils.layouts import Place, Region
from aixilab.machines.stencils.shapes import shapes_of
from aixilab.machines.stencils.solving import MOST_COEFFICIENT, solve

_KEPT_FOR_LONG = 3
_FITS_IN_A_WORD = 2**45
"""Factors below this give sums of products that do not overflow."""
_COEFFICIENT_BITS = np.array([*map(integer_bits, range(-MOST_COEFFICIENT, MOST_COEFFICIENT + 1))])


class RegionMixture:
    def __init__(self, region: Region, shapes: int) -> None:
        self._region, self._own = region, len(region.monomials)
        self._shapes = shapes_of(region, shapes)
        self._open = np.arange(len(self._shapes.chances))
        self._places: list[Place] = []
        self._equations: list[list[int]] = []
        self._spelt = [0.0]
        # Of each rule that is found: its coefficients, its shape and log2 of its mass.
        self._rules = np.zeros((0, self._shapes.unknowns.shape[1]), np.int64)
        self._found, self._masses = np.zeros(0, np.int64), np.zeros(0)
        self._add_up()

    @property
    def has_rule(self) -> bool:
        """Whether the rules that are found outweigh the shapes that wait."""
        return log2_sum(self._masses) > self.log2_waiting

    def votes(self, place: Place) -> dict[int, float]:
        """log2 of the mass of the rules that print each term there."""
        terms, prints = terms_at(self._region, self._rules, place)
        terms, masses = terms[prints], self._masses[prints]
        return {term: log2_sum(masses[terms == term]) for term in np.unique(terms).tolist()}

    def take(self, place: Place, term: int, log2_chance: float) -> float:
        """Returns log2 of the mass that printed any term. `log2_chance` is of spelling this one."""
        terms, prints = terms_at(self._region, self._rules, place)
        offered = log2_sum(np.append(self._masses[prints], self.log2_waiting))
        self._keep(prints & (terms == term))
        if len(self._open):
            self._places.append(place)
            self._equations.append(_factors(self._region, place, -term))
            self._spelt.append(self._spelt[-1] + log2_chance)
            self._solve()
        self._add_up()
        return offered

    def close(self) -> None:
        """No more rules join, and the best few go on."""
        self._open = self._open[:0]
        self._keep(np.argsort(-self._masses, kind="stable")[:_KEPT_FOR_LONG])
        self._add_up()

    def best(self) -> Explanation:
        """The heaviest rule with its equals, or else the shapes that wait."""
        if not self.has_rule:
            spelt = f"{self._region.term.name} is spelt out {self._region.where}".strip()
            return Explanation(spelt, -self._spelt[-1], self.log2_waiting)
        leader = self._masses.argmax()
        rule, shape = self._rules[leader], self._found[leader : leader + 1]
        return Explanation(
            rule_text(self._region, rule, self._shapes.delays[shape[0]]),
            -float(self._log2_weights(shape, rule[None])[0]),
            log2_sum(self._masses[(self._rules == rule).all(axis=1)]),
        )

    def _solve(self) -> None:
        unknowns = self._shapes.unknowns[self._open]
        is_open, rules = solve(self._equations, unknowns, self._firsts(self._open), self._own)
        is_found = rules.any(axis=1)
        shapes, rules, self._open = self._open[is_found], rules[is_found], self._open[is_open]
        holds = self._print_all(shapes, rules)
        shapes, rules = shapes[holds], rules[holds]
        left = log2_each(self._shapes.chances[shapes]) + self._spelt[-1]
        self._masses = np.append(self._masses, np.minimum(self._log2_weights(shapes, rules), left))
        self._rules, self._found = np.vstack([self._rules, rules]), np.append(self._found, shapes)

    def _print_all(self, shapes: Integers, rules: Integers) -> NDArray[np.bool_]:
        """Exactly, as they were solved modulo a prime; and with a left side that is never 0."""
        monomials = np.array([_monomials(self._region, each) for each in self._places])
        prints = (_products(rules, self._equations) == 0) & (
            rules[:, : self._own] @ monomials.T != 0
        )
        is_spelt = np.greater.outer(self._firsts(shapes), np.arange(len(self._places)))
        return np.asarray((prints | is_spelt).all(axis=1))

    def _log2_weights(self, shapes: Integers, rules: Integers) -> NDArray[np.float64]:
        """With the terms that are spelt out. The leading coefficient needs no sign."""
        bits = (_COEFFICIENT_BITS[rules + MOST_COEFFICIENT] * self._shapes.unknowns[shapes]).sum(1)
        spelt = np.array(self._spelt)[self._firsts(shapes)]
        return np.asarray(log2_each(self._shapes.chances[shapes]) - (bits - 1) + spelt)

    def _firsts(self, shapes: Integers) -> Integers:
        return np.searchsorted([each.n for each in self._places], self._shapes.delays[shapes])

    def _keep(self, chosen: NDArray[Any]) -> None:
        self._rules, self._found = self._rules[chosen], self._found[chosen]
        self._masses = self._masses[chosen]

    def _add_up(self) -> None:
        waiting = math.fsum(self._shapes.chances[self._open].tolist())
        self.log2_waiting = log2(waiting) + self._spelt[-1]
        self.log2_mass = log2_sum(np.append(self._masses, self.log2_waiting))


def terms_at(
    region: Region, rules: Integers, place: Place
) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """What each rule gives, and whether it prints: it halts where its division does not work."""
    divisors = rules[:, : len(region.monomials)] @ _monomials(region, place)
    rests = _products(rules, [_factors(region, place, 0)])[:, 0]
    nonzero = np.where(divisors == 0, 1, divisors)
    return rests // nonzero, (divisors != 0) & (rests % nonzero == 0)


def rule_text(region: Region, rule: Integers, delay: int) -> str:
    polynomials = rule.reshape(-1, len(region.monomials)).tolist()
    left, *right = (
        (each.name, dict(zip(region.monomials, own, strict=True)))
        for each, own in zip((region.term, *region.neighbours), polynomials, strict=True)
    )
    return " ".join(filter(None, (equation_text(left, right), region.where, f"from n = {delay}")))


def _monomials(region: Region, place: Place) -> list[int]:
    return [place.n**of_n * place.k**of_k for of_n, of_k in region.monomials]


def _factors(region: Region, place: Place, own: int) -> list[int]:
    """What each coefficient multiplies, with `own` in the place of the term."""
    values = [own, *(place.values[each.name] for each in region.neighbours)]
    monomials = _monomials(region, place)
    return [value * monomial for value in values for monomial in monomials]


def _products(rules: Integers, factors: Sequence[Sequence[int]]) -> NDArray[Any]:
    """[rule, row of factors]"""
    is_small = all(max(map(abs, row)) < _FITS_IN_A_WORD for row in factors)
    return np.asarray(rules @ np.array(factors, np.int64 if is_small else object).T)
