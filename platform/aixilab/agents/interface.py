"""What an agent is, and the settings that start one."""

import copy
from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from typing import Any, ClassVar, Self

import numpy as np

from aixilab.agents.environments.interface import End, Environment, Spaces
from aixilab.foundation.arrays import Integers
from aixilab.foundation.randomness import derive_seed, hash_pair
from aixilab.foundation.settings import Settings
from aixilab.foundation.work import INLINE, Runner

Cycle = tuple[int, int, float]
"""An action, and the observation and reward that followed."""


class Agent(ABC):
    """What it does depends on what it has been told and on the seeds given, alone."""

    learns_by_acting: ClassVar[bool] = False
    """Whether it must also be asked for its actions, when its life is replayed."""

    def __init__(self, spaces: Spaces) -> None:
        self.allowed = self._every_action = np.arange(spaces.actions)

    def begin(self, observation: int) -> None:  # noqa: B027
        """Take in what is shown before its first action."""

    def allow(self, actions: Integers | None) -> None:
        """For its next action. None allows all."""
        self.allowed = self._every_action if actions is None else actions

    @abstractmethod
    def choose(self, seed: int) -> int:
        """Its best action."""

    def explore(self, seed: int) -> int:
        """Its action while it learns."""
        return self.choose(seed)

    def observe(  # noqa: B027
        self, cycle: Cycle, end: End = End.NONE, learning: bool = True
    ) -> None:
        """Without `learning`, it only keeps track of where it is."""

    def for_evaluation(self) -> Self | None:
        """A copy that may go on without learning until this one learns again, if one can be had."""
        return copy.deepcopy(self)

    def expected_reward(self, action: int) -> float | None:
        """None if it cannot say at little cost."""
        return None

    def explanations(self) -> list[tuple[str, float]]:
        """The likeliest accounts of its environment, with their posteriors."""
        return []

    def posterior_over_time(self) -> dict[str, list[float]]:
        """The ages, under `cycles`, and the share of each member of its model at each."""
        return {}

    def warnings(self) -> list[str]:
        return []


class AgentDesign(Settings, ABC):
    """The settings that start an agent."""

    @abstractmethod
    def start(self, environment: Environment, runner: Runner = INLINE) -> Agent:
        """It is told the environment's spaces, and no more."""

    def explore(self, agent: Agent, key: int, cycle: int) -> int:
        """The agent's action in a cycle of learning. All chance comes from `key`."""
        return agent.explore(hash_pair(key, cycle))

    def check(self, environment: Environment) -> None:
        """Refuse an environment that it does not fit."""
        self.start(environment)

    def seeded(self, seed: int) -> AbstractContextManager[None]:
        """A block for one life, in which `seed` fixes the chance that a user's code takes elsewhere."""
        return nullcontext()

    def warnings(self) -> list[str]:
        return []

    def random_action_chance(self, cycle: int) -> float:
        """Where a schedule spares it a decision."""
        return 0.0

    @property
    def searches(self) -> bool:
        """Whether a decision costs far more than taking in a cycle."""
        return False

    @property
    def is_root_parallel(self) -> bool:
        return False


def best_action(values: Any, allowed: Integers, seed: int) -> int:
    """`values` are by action. Ties are broken at random."""
    highest = max(values[action] for action in allowed)
    best = [action for action in allowed.tolist() if values[action] >= highest - 1e-12]
    return int(best[derive_seed(seed) % len(best)])
