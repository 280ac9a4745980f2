"""Open hash tables of row numbers, for kernels. A table holds 0 where a slot is free."""

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Records
from aixilab.foundation.compiling import kernel
from aixilab.foundation.randomness import scramble

Slots = NDArray[np.int32]


@kernel
def first_slot(table: Slots, hashed: int) -> int:
    """Where to start looking. The table may have any length, and this needs no division."""
    return ((hashed & (2**31 - 1)) * len(table)) >> 31


@kernel
def next_slot(table: Slots, slot: int) -> int:
    return slot + 1 if slot + 1 < len(table) else 0


@kernel
def slot_of(table: Slots, rows: Records, key: int) -> int:
    """Where the row whose field `key` has this value is filed, or would be."""
    slot = first_slot(table, scramble(key))
    while table[slot] and rows[table[slot]].key != key:
        slot = next_slot(table, slot)
    return slot


@kernel
def file_rows(table: Slots, rows: Records, first: int, end: int) -> None:
    for row in range(first, end):
        table[slot_of(table, rows, rows[row].key)] = row
