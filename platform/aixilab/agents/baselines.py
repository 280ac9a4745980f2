"""Agents with no model, for AIXI to be measured against."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from aixilab.agents.environments.interface import End, Spaces
from aixilab.agents.interface import Agent, Cycle, best_action
from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.errors import check_range
from aixilab.foundation.settings import Settings


@dataclass(frozen=True)
class RandomPlay(Settings):
    """Picks every action at random."""

    name: ClassVar[str] = "random"


@dataclass(frozen=True, kw_only=True)
class QLearning(Settings):
    """Tabular Q-learning, whose state is the last `memory` cycles."""

    name: ClassVar[str] = "qlearning"

    memory: int = 1
    """How many of the last cycles make a state."""
    rate: float = 0.1
    """The learning rate."""
    discount: float = 0.9
    """What a reward is worth for each cycle that it lies ahead."""

    def __post_init__(self) -> None:
        check_range("memory", self.memory, 1, 64)
        check_range("rate", self.rate, 0, 1)
        check_range("discount", self.discount, 0, 1)


class RandomAgent(Agent):
    def choose(self, seed: int) -> int:
        return best_action(dict.fromkeys(self.allowed.tolist(), 0.0), self.allowed, seed)


class QLearner(Agent):
    def __init__(self, spaces: Spaces, settings: QLearning) -> None:
        super().__init__(spaces)
        self._settings = settings
        self._values: dict[tuple[Cycle, ...], Floats] = defaultdict(
            partial(np.zeros, spaces.actions)
        )
        self._state: tuple[Cycle, ...] = ()

    def allow(self, actions: Integers | None) -> None:
        super().allow(actions)
        if actions is not None:
            forbid_others(self._values[self._state], actions)

    def choose(self, seed: int) -> int:
        return best_action(self._values[self._state], self.allowed, seed)

    def observe(self, cycle: Cycle, end: End = End.NONE, learning: bool = True) -> None:
        (action, _, reward), values = cycle, self._values[self._state]
        self._state = (*self._state, cycle)[-self._settings.memory :]
        target = reward + self._settings.discount * max(self._values[self._state])
        if learning:
            values[action] += self._settings.rate * (target - values[action])


def forbid_others(values: Floats, allowed: Integers) -> None:
    """An action that is never taken keeps its first value, which must not pass for the state's."""
    is_forbidden = np.ones(len(values), bool)
    is_forbidden[allowed] = False
    values[is_forbidden] = np.minimum(values[is_forbidden], values[allowed].max())
