"""Triangles like Stirling's: each entry is one of the two above it, plus a multiple of the other.

The data say what each multiple must be, so the tabulated multipliers are only compared with that.
"""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.cache import cached_table
from aixilab.machines.combinations.filling import blocks_of, blocks_within, formulas_in
from aixilab.machines.combinations.templates import MULTIPLIERS
from aixilab.machines.formulas.language.code import PER_BIT, Code
from aixilab.machines.formulas.language.trees import Tree
from aixilab.machines.formulas.search.enumeration import tree_of
from aixilab.machines.formulas.search.shard import Found, Shard
from aixilab.machines.formulas.search.tables import MASS_UNIT, UNKNOWN, Table, distinct_sequences

SIDES = ("pascal_left", "pascal_right")
"""Which of the two is multiplied. The choice takes one bit."""


@dataclass(frozen=True)
class TriangleShard(Shard):
    """A group is one of the shortest `multipliers`, with those that have the same terms."""

    side: str
    bands: int
    multipliers: int

    def prepare(self, code: Code, modulus: int) -> None:
        self._table(code)

    def weigh(
        self, code: Code, modulus: int, x: tuple[int, ...], groups: Integers | None = None
    ) -> tuple[Floats, Integers, Floats]:
        table, weight = self._table(code), MASS_UNIT / len(SIDES)
        groups = np.arange(len(table.rows)) if groups is None else groups
        masses = [table.masses[groups].sum()]
        for t, (factor, product) in enumerate(self._products(x)):
            if product % factor if factor else product:
                groups = groups[:0]
            own = table.entries[groups, t]
            groups = groups[own == product // factor if factor else own != UNKNOWN]
            masses.append(table.masses[groups].sum())
        finals = np.column_stack([weight * table.masses[groups]] * 2)
        return weight * np.array(masses), groups, finals

    def best(self, code: Code, modulus: int, x: tuple[int, ...], group: int) -> list[Found]:
        table = self._table(code)
        program = triangle(self.side, tree_of(table.rows[group], code))
        mass = float(table.masses[group] * MASS_UNIT / len(SIDES))
        return [Found(program, int(table.lengths[group]) / PER_BIT + 1, mass)]

    def _table(self, code: Code) -> Table:
        return _multipliers(code, self.bands, self.multipliers)

    def _products(self, x: tuple[int, ...]) -> Iterator[tuple[int, int]]:
        """For each term, the entry that is multiplied, and what that must give."""
        places = ((row, column) for row in itertools.count() for column in range(row + 1))
        for t, (row, column) in zip(range(len(x)), places, strict=False):
            left = x[t - row - 1] if column else 0
            right = x[t - row] if column < row else 0
            factor, added = (left, right) if self.side == SIDES[0] else (right, left)
            yield factor, x[t] - (added if t else 1)


def triangle(side: str, multiplier: Tree) -> Tree:
    return (side, multiplier, ("finite", ("terms", 1)))


@functools.lru_cache(maxsize=4)
def _multipliers(code: Code, bands: int, count: int) -> Table:
    def build() -> Table:
        blocks = blocks_of(MULTIPLIERS, bands)
        chosen = blocks[: blocks_within(blocks, count)]
        return distinct_sequences(code, 0, *formulas_in(code, chosen, bands))

    return cached_table(("multipliers", code.digest, bands, count), build)
