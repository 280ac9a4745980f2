"""Tables of templates with their holes filled, around which chains of steps are undone."""

import functools
import itertools
from pathlib import Path
from typing import NamedTuple

import numpy as np

from aixilab.machines.combinations import parts, templates
from aixilab.machines.combinations.parts import BAND_BITS, band_of, parts_of
from aixilab.machines.combinations.templates import TEMPLATES, Template
from aixilab.machines.formulas.language.code import PER_BIT, Code
from aixilab.machines.formulas.language.trees import symbols_of
from aixilab.machines.formulas.running.batches import Rows
from aixilab.machines.formulas.search.budget import FEWEST_CHAINS, MOST_IN_A_TABLE, Budget, in_parts
from aixilab.machines.formulas.search.shard import Shard
from aixilab.machines.formulas.search.shelf import shelved
from aixilab.machines.formulas.search.tables import Table, sorted_table

TEMPLATE_BITS = 2
"""They take the quarter of the frames' code that no frame has."""

_FIRST_TABLE = 2**17
_FEWER_CHAINS = 4
"""So many times, for the first table. They halve again whenever the formulas double."""


class Block(NamedTuple):
    """A template, filled with every part of one band for each hole."""

    template: Template
    bands: tuple[int, ...]

    @property
    def bits(self) -> int:
        return TEMPLATE_BITS + self.template.bits + sum(BAND_BITS + each for each in self.bands)

    @property
    def size(self) -> int:
        return 1 << sum(self.bands)


class Fillings(NamedTuple):
    """Blocks `first` to `end`, of those with parts in so many `bands`."""

    bands: int
    first: int
    end: int

    def table(self, code: Code, modulus: int) -> Table:
        return _table(code, self)


@functools.lru_cache(maxsize=4)
def blocks_of(bands: int) -> list[Block]:
    """The shortest first."""
    blocks = [
        Block(template, chosen)
        for template in TEMPLATES
        for chosen in itertools.product(range(bands), repeat=template.holes)
    ]
    return sorted(blocks, key=lambda each: each.bits)


@functools.lru_cache(maxsize=4)
def template_shards(bands: int, budget: Budget) -> list[Shard]:
    """Each table is as large as all before it, up to a limit, so that budgets share their tables."""
    shards: list[Shard] = []
    totals = np.cumsum([0, *(each.size for each in blocks_of(bands))])
    first, edge = 0, min(_FIRST_TABLE, budget.formulas)
    while edge <= budget.formulas and first < len(totals) - 1:
        end = int(np.searchsorted(totals, edge, side="right")) - 1
        chains = budget.chains // _FEWER_CHAINS >> (max(edge // _FIRST_TABLE, 1) - 1).bit_length()
        if end > first:
            shards += in_parts(Fillings(bands, first, end), max(chains, FEWEST_CHAINS))
        first, edge = end, edge + min(edge, MOST_IN_A_TABLE)
    return shards


@functools.lru_cache(maxsize=64)
def _table(code: Code, fillings: Fillings) -> Table:
    def build() -> Table:
        blocks = blocks_of(fillings.bands)[fillings.first : fillings.end]
        filled = [_filled(code, each, fillings.bands) for each in blocks]
        width = max(each.shape[1] for each in filled)
        padded = [
            np.pad(each, ((0, 0), (0, width - each.shape[1])), constant_values=-1)
            for each in filled
        ]
        lengths = np.repeat([PER_BIT * each.bits for each in blocks], [*map(len, filled)])
        return sorted_table(code, 0, np.vstack(padded), lengths)

    sources = [
        Path(str(each)).read_bytes() for each in (parts.__file__, templates.__file__, __file__)
    ]
    return Table(*shelved(("fillings", sources, code.digest, fillings), build))


def _filled(code: Code, block: Block, bands: int) -> Rows:
    rows = parts_of(code, block.template.frame, bands).rows
    picks = np.meshgrid(*(np.array(band_of(each, len(rows)), int) for each in block.bands))
    holes = [rows[each.ravel()] for each in picks]
    spread = np.hstack(
        [
            holes[-1 - symbol] if symbol < 0 else np.full((len(holes[0]), 1), symbol, np.int16)
            for symbol in symbols_of(block.template.body)
        ]
    )
    closed_up = np.take_along_axis(spread, np.argsort(spread < 0, axis=1, kind="stable"), axis=1)
    return closed_up[:, : (spread >= 0).sum(axis=1).max(initial=1)].copy()
