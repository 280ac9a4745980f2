"""A layout gives each term its coordinates and its neighbours, and cuts the positions into regions.

In a region, a rule says that some multiples of the term add up to some multiples of its neighbours.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Floats, Integers

ONE = ""
"""The name of the neighbour that is always 1."""

Rule = tuple[tuple[int, int], ...]
"""Each column whose coefficient is not 0, with that coefficient."""


class Place(NamedTuple):
    kind: int
    n: int
    k: int
    values: dict[str, int]
    """Of the neighbours, by name. Those that lie outside the terms so far are 0."""


class Column(NamedTuple):
    """What one coefficient multiplies: a neighbour, and powers of n and of k."""

    name: str
    of_n: int = 0
    of_k: int = 0


class Shapes(NamedTuple):
    """A shape says which coefficients are unknowns, and from which n its rule holds."""

    unknowns: NDArray[np.bool_]
    """[shape, column]"""
    delays: Integers
    chances: Floats


class Limits(NamedTuple):
    """Of a rule in lowest terms."""

    leading: int
    """The last coefficient on the left side, which is positive."""
    coefficient: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Region:
    """The positions of some kinds, which follow one rule."""

    term: str
    where: str = ""
    kinds: tuple[int, ...] = (0,)
    left: Sequence[Column]
    """Each is multiplied by the term too. They are the first columns."""
    right: Sequence[Column]
    shapes: Shapes
    limits: Limits

    def factors(self, place: Place) -> list[int]:
        _, n, k, values = place
        return [values[name] * n**i * k**j for name, i, j in (*self.left, *self.right)]

    def equation(self, factors: list[int], term: int) -> list[int]:
        """A rule that prints the term gives 0 on it."""
        return [-term * each for each in factors[: len(self.left)]] + factors[len(self.left) :]

    def sides(self, rule: Rule, factors: list[int]) -> tuple[int, int]:
        """The term, times the first, is the second."""
        divisor = rest = 0
        for column, coefficient in rule:
            if column < len(self.left):
                divisor += coefficient * factors[column]
            else:
                rest += coefficient * factors[column]
        return divisor, rest


@dataclass(frozen=True, eq=False, kw_only=True)
class Layout:
    chance: float
    place: Callable[[Sequence[int]], Place]
    """Of the term that follows these."""
    partitions: Sequence[tuple[Region, ...]]
    """Each has every kind of position in just one region. They are equally likely."""
    text: str = ""
    has_the_users_index: bool = False
    """Otherwise its n counts from 0 at the first term."""


def at(x: Sequence[int], index: int) -> int:
    return x[index] if 0 <= index < len(x) else 0
