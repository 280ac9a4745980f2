"""An MDP written out in arrays, and its exact solution by value iteration."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.compiling import kernel
from aixilab.foundation.errors import AixilabError

_TOLERANCE = 1e-11
_MOST_SWEEPS = 100_000


class Table(NamedTuple):
    move_counts: Integers
    """[state]"""
    rewards: Floats
    """[state, move]: the expected reward."""
    successors: NDArray[np.int32]
    """[state, move, outcome]"""
    probabilities: Floats
    """[state, move, outcome]; zero where a move has fewer outcomes."""
    discount: float


def empty_table(states: int, moves: int, outcomes: int, discount: float = 1.0) -> Table:
    return Table(
        np.zeros(states, dtype=np.int64),
        np.zeros((states, moves)),
        np.zeros((states, moves, outcomes), dtype=np.int32),
        np.zeros((states, moves, outcomes)),
        float(discount),
    )


def value_iteration(table: Table) -> Floats:
    """V* for each state."""
    values = np.zeros(len(table.move_counts))
    for _ in range(_MOST_SWEEPS):
        if _sweep(table, values) <= _TOLERANCE * max(1.0, np.abs(values).max()):
            return values
    raise AixilabError("value iteration does not converge; an endless MDP needs a discount")


@kernel
def move_value(table: Table, values: Floats, state: int, move: int) -> float:
    """Q(state, move), given V."""
    future = 0.0
    for outcome in range(table.successors.shape[2]):
        successor = table.successors[state, move, outcome]
        future += table.probabilities[state, move, outcome] * values[successor]
    return float(table.rewards[state, move] + table.discount * future)


@kernel
def _sweep(table: Table, values: Floats) -> float:
    """Back up every state in place, the last first. Return the largest change."""
    change = 0.0
    for state in range(len(values) - 1, -1, -1):
        best = -math.inf if table.move_counts[state] else 0.0
        for move in range(table.move_counts[state]):
            best = max(best, move_value(table, values, state, move))
        change = max(change, abs(best - values[state]))
        values[state] = best
    return change
