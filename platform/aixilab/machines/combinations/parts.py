"""The parts of each frame: its shortest integer expressions, one for each behaviour."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Integers
from aixilab.foundation.cache import cached_table
from aixilab.machines.formulas.language.code import Code, first_chances, length_for, unlearnt_code
from aixilab.machines.formulas.language.trees import Tree, filled, parsed, symbols_of
from aixilab.machines.formulas.running.batches import Rows
from aixilab.machines.formulas.running.output import terms_of
from aixilab.machines.formulas.search.enumeration import formula_grammar, shortest, tree_of
from aixilab.machines.formulas.search.tables import UNKNOWN, distinct_sequences, window

FROM_1, TRIANGLE_0 = "(map (from 1) #0)", "(rows (from 0) (each (up_to n) #0))"
FRAMES = (
    "(map (from 0) #0)",
    FROM_1,
    "(map (from 2) #0)",
    "(map primes #0)",
    TRIANGLE_0,
    "(rows (from 1) (each (one_to n) #0))",
)
SCATTERED = "(map (map (from 1) (modulo (power n 3) 1021)) #0)"
"""It tells apart the expressions that differ only on numbers larger than the window's."""
ITEMS = "(rows (map (from 2) (add 2 (multiply n n))) (each (keep (one_to n) (divides k 504)) #0))"
"""The same for the items k of a list. Its parts all depend on k."""

BAND_BITS = 4
BANDS = 1 << BAND_BITS
"""Band b holds the 2**b parts that are next in rank."""

_ARITHMETIC = {
    **{"n": 20, "k": 12, "add": 8, "subtract": 6, "multiply": 8, "divide": 4, "modulo": 3},
    **{"power": 4, "binomial": 1.5, "gcd": 1.5, "power_mod": 1},
}
_ARITHMETIC_NUMBERS = 31
"""The weights of a code for plain arithmetic, and of all its numbers together."""


class Parts(NamedTuple):
    """Band after band, each in the dictionary order of its terms."""

    terms: Integers
    """[t, part]"""
    ends: NDArray[np.int32]
    """[t, part]: where those of its band that share its first t terms end."""
    rows: Rows


def first_of(band: int) -> int:
    return (1 << band) - 1


def band_of(band: int, parts: int) -> range:
    """The places of its parts, if there are so many in all."""
    return range(first_of(band), min(first_of(band + 1), parts))


def expression(code: Code, parts: Parts, part: int) -> Tree:
    return tree_of(parts.rows[part], code)


@functools.lru_cache(maxsize=2 * len(FRAMES) + 4)
def parts_of(code: Code, frame: str, bands: int) -> Parts:
    def build() -> Parts:
        terms, rows = _ranked(code, frame, first_of(bands))
        band = np.repeat(np.arange(bands), 1 << np.arange(bands))[: len(rows)]
        order = np.lexsort([*terms.T[::-1], band])
        terms = np.ascontiguousarray(terms[order].T)
        return Parts(terms, _run_ends(np.vstack([band, terms])), rows[order])

    return cached_table(("parts", code.digest, frame, bands), build)


def _ranked(code: Code, frame: str, count: int) -> tuple[Integers, Rows]:
    """Four codes take turns, as each favours expressions that the others are slow to reach."""
    listed = []
    for own, context, expressions_a_part in (
        (unlearnt_code(), "I", 8),
        (_arithmetic(), "I", 4),
        (code, "I", 2),
        (code, "map.1", 2),
    ):
        expressions = shortest(formula_grammar(own, context, "I"), expressions_a_part * count)
        listed.append(_distinct(code, frame, *expressions)[1][:count])
    turns = np.concatenate([np.arange(len(each)) for each in listed])
    terms, rows = _distinct(code, frame, np.vstack(listed), turns)
    return terms[:count], rows[:count]


def _arithmetic() -> Code:
    total = sum(_ARITHMETIC.values()) + _ARITHMETIC_NUMBERS
    numbers = {name: _ARITHMETIC_NUMBERS * chance for name, chance in first_chances("N").items()}
    return Code(
        {"I": {name: length_for(each / total) for name, each in (_ARITHMETIC | numbers).items()}}
    )


def _distinct(code: Code, frame: str, rows: Rows, ranks: Integers) -> tuple[Integers, Rows]:
    """Those that fill the window, in the order of their `ranks`."""
    around = np.array(symbols_of(parsed(frame))[:-1], np.int16)
    table = distinct_sequences(code, 0, np.hstack([np.tile(around, (len(rows), 1)), rows]), ranks)
    whole = (table.entries != UNKNOWN).all(axis=1)
    if frame == ITEMS:
        ns = terms_of(filled(parsed(frame), [("n",)]), window(0))
        whole &= np.diff(table.entries)[:, np.diff(ns) == 0].any(axis=1)
    return table.entries[whole], table.rows[whole, len(around) :]


def _run_ends(keys: Integers) -> NDArray[np.int32]:
    """[r, i]: where the columns that agree with column i in rows 0 to r end."""
    count = keys.shape[1]
    is_last = np.logical_or.accumulate(np.diff(keys, append=UNKNOWN) != 0)
    ends = np.where(is_last, np.arange(1, count + 1), count).astype(np.int32)
    return np.ascontiguousarray(np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1])
