"""An environment is a stream of percepts in reply to actions. Its episodes repeat without end."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

from aixilab.errors import AixilabError, InputError, check_range
from aixilab.randomness import Rng

Percept = tuple[int, float]
"""An observation and a reward."""

World = Callable[[int], Percept]
"""A running environment: give it an action."""


@dataclass(frozen=True)
class Spaces:
    """All that an agent is told. Actions and observations are numbered from 0."""

    actions: int
    observations: int
    reward_range: tuple[float, float]
    reward_step: float = 1.0
    """Models see rewards rounded to this grid. Results keep them as they are."""

    def __post_init__(self) -> None:
        check_range("the number of actions", self.actions, 1, 2**20)
        check_range("the number of observations", self.observations, 1, 2**23)
        low, high = self.reward_range
        if not (low < high and self.reward_step > 0 and (high - low) / self.reward_step < 2**23):
            raise InputError(
                "reward_range must be [low,high], with low < high and under 8e6 steps of reward_step"
            )

    @property
    def rewards(self) -> int:
        low, high = self.reward_range
        return math.ceil((high - low) / self.reward_step - 1e-9) + 1

    def reward_symbol(self, reward: float) -> int:
        return round((reward - self.reward_range[0]) / self.reward_step)

    def reward_value(self, symbol: int) -> float:
        return self.reward_range[0] + symbol * self.reward_step

    def checked(self, observation: Any, reward: Any, source: str) -> Percept:
        low, high = self.reward_range
        if not hasattr(observation, "__index__") or not 0 <= observation < self.observations:
            raise AixilabError(
                f"{source} gave the observation {observation!r}, outside its 0 to {self.observations - 1}"
            )
        if not isinstance(reward, Real) or not low <= float(reward) <= high:
            raise AixilabError(
                f"{source} gave the reward {reward!r}, outside its reward_range [{low:g}, {high:g}]"
            )
        return int(observation), float(reward)


class Environment(ABC):
    """Subclasses are frozen dataclasses of settings."""

    @property
    @abstractmethod
    def spaces(self) -> Spaces: ...

    @abstractmethod
    def start(self, rng: Rng) -> World:
        """The same stream and the same actions must give the same percepts."""

    def optimum(self) -> float | None:
        """The best long-run reward per cycle, where it can be computed."""
        return None
