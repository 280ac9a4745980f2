"""Agents with no model, for AIXI to be measured against."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from aixilab.agents.environments.interface import End, Spaces
from aixilab.agents.interface import Agent, Cycle, best_action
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
    def __init__(self, spaces: Spaces) -> None:
        self._actions = spaces.actions

    def choose(self, seed: int, world: int = 0) -> int:
        return best_action([0.0] * self._actions, seed)


class QLearner(Agent):
    def __init__(self, spaces: Spaces, settings: QLearning) -> None:
        self._settings = settings
        self._values: dict[tuple[Cycle, ...], list[float]] = defaultdict(
            lambda: [0.0] * spaces.actions
        )
        self._state: tuple[Cycle, ...] = ()

    def choose(self, seed: int, world: int = 0) -> int:
        return best_action(self._values[self._state], seed)

    def observe(
        self, cycles: Sequence[Cycle], learning: bool = True, ends: Sequence[End] = ()
    ) -> None:
        for cycle in cycles:
            (action, _, reward), values = cycle, self._values[self._state]
            self._state = (*self._state, cycle)[-self._settings.memory :]
            target = reward + self._settings.discount * max(self._values[self._state])
            if learning:
                values[action] += self._settings.rate * (target - values[action])
