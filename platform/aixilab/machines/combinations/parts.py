"""The parts of each frame: its shortest integer expressions, one for each behaviour."""

import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Integers
from aixilab.machines.formulas.language.code import unlearnt_code
from aixilab.machines.formulas.language.trees import Tree, parsed, symbols_of
from aixilab.machines.formulas.running.batches import Rows
from aixilab.machines.formulas.search.enumeration import formula_grammar, shortest, tree_of
from aixilab.machines.formulas.search.shelf import shelved
from aixilab.machines.formulas.search.tables import UNKNOWN, distinct_sequences

FRAMES = tuple(
    map(
        parsed,
        (
            "(map (from 0) #0)",
            "(map (from 1) #0)",
            "(map (from 2) #0)",
            "(map primes #0)",
            "(rows (from 0) (each (up_to n) #0))",
            "(rows (from 1) (each (one_to n) #0))",
        ),
    )
)
BANDS = 16
"""Band b holds the 2**b parts that are next in length."""
CODE = unlearnt_code()
"""It orders the parts. A learnt one favours the families that its search has solved already."""

_EXPRESSIONS_A_PART = 12
"""Most expressions say what a shorter one does."""


class Parts(NamedTuple):
    """Band after band, each in the dictionary order of its terms."""

    terms: Integers
    """[t, part]"""
    ends: NDArray[np.int32]
    """[t, part]: where those of its band that share its first t terms end."""
    rows: Rows


def first_of(band: int) -> int:
    return (1 << band) - 1


def expression(parts: Parts, part: int) -> Tree:
    return tree_of(parts.rows[part], CODE)


@functools.lru_cache(maxsize=2 * len(FRAMES))
def parts_of(frame: int, bands: int) -> Parts:
    def build() -> Parts:
        terms, rows = _shortest(FRAMES[frame], first_of(bands))
        band = np.repeat(np.arange(bands), 1 << np.arange(bands))[: len(rows)]
        order = np.lexsort([*terms.T[::-1], band])
        terms = np.ascontiguousarray(terms[order].T)
        return Parts(terms, _run_ends(np.vstack([band, terms])), rows[order])

    return Parts(*shelved(("parts", Path(__file__).read_bytes(), frame, bands), build))


def _shortest(frame: Tree, count: int) -> tuple[Integers, Rows]:
    around = np.array(symbols_of(frame)[:-1], np.int16)
    budget = _EXPRESSIONS_A_PART * count
    rows, lengths = shortest(formula_grammar(CODE, "I", "I"), budget)
    table = distinct_sequences(CODE, 0, np.hstack([np.tile(around, (len(rows), 1)), rows]), lengths)
    whole = (table.entries != UNKNOWN).all(axis=1)
    return table.entries[whole][:count], table.rows[whole][:count, len(around) :]


def _run_ends(keys: Integers) -> NDArray[np.int32]:
    """[r, i]: where the columns that agree with column i in rows 0 to r end."""
    count = keys.shape[1]
    is_last = np.logical_or.accumulate(np.diff(keys, append=UNKNOWN) != 0)
    ends = np.where(is_last, np.arange(1, count + 1), count).astype(np.int32)
    return np.ascontiguousarray(np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1])
