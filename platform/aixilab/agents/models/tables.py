"""Models whose future is written out as a table of states, so that every planner can read it."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aixilab.agents.environments.interface import End
from aixilab.agents.experience import TERMINATES, Experience
from aixilab.agents.interface import best_action
from aixilab.agents.models.interface import Model, Outcome, Purpose, World
from aixilab.foundation.arrays import Floats, Integers, Records
from aixilab.foundation.compiling import kernel
from aixilab.foundation.randomness import Rng

EDGE = np.dtype(
    [("chance", "f8"), ("reward", "f8")]
    + [(name, "i8") for name in ("observation", "end", "successor")]
)
_DISCOUNT, _HIGHEST_DISCOUNT = 0.95, 0.995
_TOLERANCE, _MOST_SWEEPS = 1e-7, 5000
"""Values have settled when a sweep moves none by more than this share of the largest."""


class Table(NamedTuple):
    """A choice is state * actions + action. One with no edges is not allowed."""

    actions: int
    first: Integers
    """By choice, and one more: where its edges start."""
    edges: Records
    bonuses: Floats
    """By choice."""
    values: Floats
    """By state."""


def new_table(actions: int, first: Integers, edges: Records) -> Table:
    choices = len(first) - 1
    return Table(actions, first, edges, np.zeros(choices), np.zeros(choices // actions))


def joined(tables: Sequence[Table]) -> tuple[Table, list[int]]:
    """As one, and the number that each one's first state has there."""
    if len(tables) == 1:
        return tables[0], [0]
    states = np.cumsum([0, *(len(each.values) for each in tables)]).tolist()
    counts = [len(each.edges) for each in tables]
    edges = np.concatenate([each.edges for each in tables])
    edges["successor"] += np.repeat(states[:-1], counts)
    first = np.cumsum(np.concatenate([[0], *(np.diff(each.first) for each in tables)]))
    bonuses = np.concatenate([each.bonuses for each in tables])
    values = np.concatenate([each.values for each in tables])
    return Table(tables[0].actions, first, edges, bonuses, values), states


class TableWorld(NamedTuple):
    table: Table
    state: int
    shift: float = 0.0

    def outcomes(self, action: int, least: float = 0.0) -> list[Outcome]:
        table, choice = self.table, playable_choice(self.table, self.state, action)
        edges = table.edges[table.first[choice] : table.first[choice + 1]].tolist()
        return [
            Outcome(chance, observation, reward, End(end), self._replace(state=successor))
            for chance, reward, observation, end, successor in edges
            if chance > least
        ]

    def bonus(self, action: int) -> float:
        return float(self.table.bonuses[playable_choice(self.table, self.state, action)])

    def value(self, discount: float) -> float:
        return float(self.table.values[self.state]) + self.shift

    def raised(self, shift: float) -> "TableWorld":
        return self._replace(shift=shift)


class TableModel(Model):
    def __init__(self, experience: Experience, purpose: Purpose) -> None:
        self._experience = experience
        self._discount = _DISCOUNT if purpose.discount is None else purpose.discount

    @abstractmethod
    def present(self) -> TableWorld:
        """With its values settled."""

    @property
    def discount(self) -> float:
        return min(float(self._discount), _HIGHEST_DISCOUNT)

    def action_values(self) -> Floats:
        (table, state, _), values = self.present(), np.zeros(self._experience.spaces.actions)
        _write_action_values(table, state, self.discount, values)
        return np.where(values > -math.inf, values, math.nan)

    def best_action(self, seed: int) -> int:
        values = np.nan_to_num(self.action_values(), nan=-math.inf)
        return best_action(values, self._experience.allowed, seed)

    def expected_reward(self, action: int) -> float | None:
        return math.fsum(each.chance * each.reward for each in self.present().outcomes(action))

    def worlds(self, depth: int, learning: bool) -> list[tuple[float, World]]:
        return [(1.0, self.present())]


def solved(table: Table, discount: float, sweeps: int = _MOST_SWEEPS) -> Table:
    """By value iteration, from the values that it holds."""
    _iterate(table, discount, sweeps)
    return table


@kernel
def playable_choice(table: Table, state: int, action: int) -> int:
    """In place of an action that is not allowed, the next one that is."""
    for tried in range(action, action + table.actions):
        choice = state * table.actions + tried % table.actions
        if table.first[choice] < table.first[choice + 1]:
            break
    return choice


@kernel
def draw_edge(table: Table, choice: int, rng: Rng) -> tuple[int, float]:
    """Return it, and the reward to expect."""
    left, expected, drawn = rng.random(), 0.0, table.first[choice]
    for number in range(table.first[choice], table.first[choice + 1]):
        edge = table.edges[number]
        drawn = number if left >= 0 and edge.chance > 0 else drawn
        left, expected = left - edge.chance, expected + edge.chance * edge.reward
    return drawn, expected


@kernel
def _iterate(table: Table, discount: float, sweeps: int) -> None:
    for _ in range(sweeps):
        moved, largest = 0.0, 0.0
        for state in range(len(table.values) - 1, -1, -1):
            best = -math.inf
            for choice in range(state * table.actions, (state + 1) * table.actions):
                best = max(best, _worth(table, choice, discount))
            moved, largest = max(moved, abs(best - table.values[state])), max(largest, abs(best))
            table.values[state] = best
        if moved <= _TOLERANCE * largest:
            return


@kernel
def _write_action_values(table: Table, state: int, discount: float, values: Floats) -> None:
    for action in range(table.actions):
        values[action] = _worth(table, state * table.actions + action, discount)


@kernel
def _worth(table: Table, choice: int, discount: float) -> float:
    if table.first[choice] == table.first[choice + 1]:
        return -math.inf
    worth = table.bonuses[choice]
    for edge in table.edges[table.first[choice] : table.first[choice + 1]]:
        future = 0.0 if edge.end == TERMINATES else table.values[edge.successor]
        worth += edge.chance * (edge.reward + discount * future)
    return float(worth)
