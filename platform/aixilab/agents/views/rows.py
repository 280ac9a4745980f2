"""The past as rows from which contexts are read. No context reaches into an earlier episode.

The row of a cycle holds what is known before its action: the cycle before, and the memories.
"""

import math
from typing import NamedTuple

import numpy as np

from aixilab.agents.views.memories import MEMORY, UNUSED, remember
from aixilab.foundation.arrays import Integers, Records
from aixilab.foundation.compiling import kernel
from aixilab.machines.contexts.reading import AGE, BLANK, Symbols

MOST_MEMORIES = 6
OBSERVATION, REWARD, ACTION, STATE, FIRST_MEMORY = range(AGE + 1, AGE + 6)
"""The columns. STATE is the number of the cycle's state in the MDP."""
FIRST_PART = FIRST_MEMORY + 2 * MOST_MEMORIES
UNSEEN = BLANK - 1
"""In place of a first observation."""


class Past(NamedTuple):
    rows: Symbols
    strides: Integers
    """Part k of an observation is its remainder by strides[k], over strides[k + 1]."""
    memories: Records


def new_past(parts: tuple[int, ...]) -> Past:
    strides = np.array([math.prod(parts[first:]) for first in range(len(parts) + 1)])
    memories = np.zeros(MOST_MEMORIES, MEMORY)
    memories["form"] = UNUSED
    return Past(np.zeros((2, FIRST_PART + len(parts)), np.int32), strides, memories)


def enlarged(past: Past) -> Past:
    return past._replace(rows=np.concatenate([past.rows, np.zeros_like(past.rows)]))


@kernel
def column_of(slot: int) -> int:
    return FIRST_MEMORY + 2 * slot


@kernel
def write_row(past: Past, time: int, action: int, observation: int, paid: int, ends: bool) -> None:
    """From the cycle that led to `time`."""
    row, strides = past.rows[time], past.strides
    row[OBSERVATION] = observation + 1
    for part in range(len(strides) - 1):
        digit = observation % strides[part] // strides[part + 1]
        row[FIRST_PART + part] = BLANK if observation == UNSEEN else digit + 1
    if ends:
        row[AGE], row[REWARD], row[ACTION] = 0, BLANK, BLANK
    else:
        row[AGE], row[REWARD], row[ACTION] = past.rows[time - 1, AGE] + 1, paid + 1, action + 1
    for slot, memory in enumerate(past.memories):
        if memory.form != UNUSED:
            remember(past.rows, time, memory, column_of(slot))


@kernel
def write_rows(past: Past, cycles: Records, first: int, end: int) -> None:
    """Those that follow the cycles from `first` to `end`."""
    for time in range(first, end):
        cycle = cycles[time]
        write_row(past, time + 1, cycle.action, cycle.observation, cycle.paid.symbol, cycle.end > 0)
