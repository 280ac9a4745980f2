"""A table's POMDP as a simulator of its states."""

from typing import NamedTuple

from aixilab.domains.pomdp.table import Table, pick, successor
from aixilab.foundation.compiling import compiled
from aixilab.foundation.randomness import Rng

NOT_YET = -1
"""The observation before the first action."""


class Situation(NamedTuple):
    state: int
    observation: int


@compiled
class OverStates(NamedTuple):
    table: Table

    def move_count(self, now: Situation) -> int:
        return len(self.table.rewards)

    def step(self, now: Situation, move: int, rng: Rng) -> tuple[Situation, float]:
        state = successor(self.table, move, now.state, rng.random())
        observation = pick(self.table.sights[move, :, state], rng.random())
        return Situation(state, observation), float(self.table.rewards[move, now.state])

    def observe(self, now: Situation, observer: int) -> int:
        return now.observation

    def key(self, now: Situation) -> int:
        return now.state
