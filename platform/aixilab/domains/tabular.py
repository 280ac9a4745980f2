"""An MDP written out in arrays, and value iteration on it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.compiling import kernel

_TOLERANCE = 1e-11
_ROUNDING = 1e-15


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


def table_of(
    entries: Sequence[tuple[int, int, int, int, float, float]], states: int, discount: float
) -> Table:
    """From rows of a state, a move, an outcome's number, its successor, chance and reward."""
    _, moves, outcomes, *_ = zip(*entries, strict=True)
    table = empty_table(states, max(moves) + 1, max(outcomes) + 1, discount)
    stakes = np.zeros_like(table.rewards)
    for state, move, outcome, successor, chance, reward in entries:
        table.move_counts[state] = move + 1
        table.successors[state, move, outcome] = successor
        table.probabilities[state, move, outcome] = chance
        table.rewards[state, move] += chance * reward
        stakes[state, move] += abs(chance * reward)
    # What rounding leaves of a fair bet would add up without bound.
    table.rewards[np.abs(table.rewards) <= _ROUNDING * stakes] = 0.0
    return table


def value_iteration(table: Table, most_sweeps: int = 100_000) -> Floats:
    """Sweeps until the largest value has settled, or `most_sweeps` times.

    That is V* only if all values are of one scale, and play soon ends. See `exact_solution`.
    """
    values = np.zeros(len(table.move_counts))
    for _ in range(most_sweeps):
        if _sweep(table, values) <= _TOLERANCE * max(1.0, np.abs(values).max()):
            break
    return values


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
