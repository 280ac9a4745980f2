"""An environment is a stream of percepts in reply to actions. Its episodes repeat without end."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from enum import IntEnum
from numbers import Real
from typing import Any

import numpy as np

from aixilab.agents.reward_grid import MOST_STEPS, GridFitter
from aixilab.foundation.errors import AixilabError, InputError, check_range
from aixilab.foundation.randomness import Rng
from aixilab.foundation.settings import Settings

MOST_OBSERVATIONS = 2**23

Percept = tuple[int, float]
"""An observation and a reward."""

World = Callable[[int], Percept]
"""A running environment: give it an action."""


class End(IntEnum):
    """Whether a cycle ended an episode. If so, its observation is the next episode's first."""

    NONE = 0
    RESTART = 1
    """The aim is still the reward per cycle, so what follows counts."""
    TERMINAL = 2
    """The aim is the return of an episode, so nothing after it counts."""
    CUT = 3
    """By a time limit, which says nothing of where the action led."""


EpisodicWorld = Callable[[int], tuple[int, float, End]]


@dataclass(frozen=True)
class Spaces:
    """All that an agent is told. Actions and observations are numbered from 0."""

    actions: int
    observations: int
    reward_range: tuple[float, float] | None
    """None if it is not known."""
    reward_step: float | None = None
    """If given, models see rewards rounded to this. Results keep them as they are."""
    terminates: bool = False
    """Whether an episode may have a terminal end."""
    parts: tuple[int, ...] = ()
    """If an observation is a number in several digits: the size of each, the slowest first."""

    def __post_init__(self) -> None:
        check_range("the number of actions", self.actions, 1, 2**20)
        check_range("the number of observations", self.observations, 1, MOST_OBSERVATIONS)
        if self.parts and (min(self.parts) < 1 or math.prod(self.parts) != self.observations):
            raise InputError(
                f"the sizes of the parts, {list(self.parts)}, must multiply to observations={self.observations}"
            )
        check_range("reward_step", self.reward_step, 1e-300)
        low, high = self.reward_range or (0, 1)
        if not -math.inf < low < high < math.inf:
            raise InputError("reward_range must be [low,high], with low < high, or be left out")
        if self.reward_step and (high - low) / self.reward_step >= MOST_STEPS - 1:
            raise InputError("reward_range must span under 8e6 steps of reward_step")

    @property
    def reward_bounds(self) -> tuple[float, float]:
        return self.reward_range or (-math.inf, math.inf)

    def grid_fitter(self) -> GridFitter:
        return GridFitter(self.reward_range, self.reward_step)

    def checked(self, observation: Any, reward: Any, source: str) -> Percept:
        low, high = self.reward_bounds
        if not hasattr(observation, "__index__") or not 0 <= observation < self.observations:
            raise AixilabError(
                f"{source} gave the observation {observation!r}, outside its 0 to {self.observations - 1}"
            )
        if not isinstance(reward, Real | np.bool_) or not math.isfinite(reward):
            raise AixilabError(f"{source} gave the reward {reward!r}, which is not a finite number")
        if not low <= float(reward) <= high:
            raise AixilabError(
                f"{source} gave the reward {reward!r}, outside its reward_range [{low:g}, {high:g}]"
            )
        return int(observation), float(reward)


class Environment(Settings, ABC):
    """Subclasses are frozen dataclasses of settings."""

    @property
    @abstractmethod
    def spaces(self) -> Spaces: ...

    @abstractmethod
    def start(self, rng: Rng) -> World:
        """The same stream and the same actions must give the same percepts."""

    def start_episodes(self, rng: Rng) -> EpisodicWorld:
        """The same world, which also tells of the ends of its episodes."""
        world = self.start(rng)
        return lambda action: (*world(action), End.NONE)

    def seeded(self, seed: int) -> AbstractContextManager[None]:
        """A block for one life, in which `seed` fixes the chance that its code takes elsewhere."""
        return nullcontext()

    def optimum(self) -> float | None:
        """The best long-run reward per cycle, where it can be computed."""
        return None


class EpisodicEnvironment(Environment):
    @abstractmethod
    def start_episodes(self, rng: Rng) -> EpisodicWorld: ...

    def start(self, rng: Rng) -> World:
        world = self.start_episodes(rng)
        return lambda action: world(action)[:2]
