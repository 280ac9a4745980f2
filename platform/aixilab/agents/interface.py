"""What an agent is, and what it may ask of its model of the environment."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from aixilab.agents.environments.interface import End, Environment, Percept
from aixilab.agents.outlook import Outlook
from aixilab.foundation.randomness import derive_seed, hash_pair
from aixilab.foundation.settings import Settings
from aixilab.foundation.work import INLINE, Runner

Cycle = tuple[int, int, float]
"""An action, and the observation and reward that followed."""


class Agent(ABC):
    """What it does depends on the cycles that it has observed and on the seeds given, alone."""

    @abstractmethod
    def choose(self, seed: int, world: int = 0) -> int:
        """Its best action; with a `world`, the best in that one draw from its posterior."""

    def explore(self, seed: int) -> int:
        """Its action while it learns."""
        return self.choose(seed)

    def observe(  # noqa: B027
        self, cycles: Sequence[Cycle], learning: bool = True, ends: Sequence[End] = ()
    ) -> None:
        """Take in what happened. `ends` has an entry for each cycle, or none."""

    def expected_reward(self, action: int) -> float | None:
        """None if it cannot say at little cost."""
        return None

    def explanations(self) -> list[tuple[str, float]]:
        return []


class AgentDesign(Settings, ABC):
    """The settings that start an agent."""

    @abstractmethod
    def start(self, environment: Environment, runner: Runner = INLINE) -> Agent:
        """It is told the environment's spaces, and no more."""

    def explore(self, agent: Agent, actions: int, key: int, cycle: int) -> int:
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
    def is_root_parallel(self) -> bool:
        return False


class Model(ABC):
    @abstractmethod
    def observe(
        self, cycles: Sequence[Cycle], learning: bool = True, runner: Runner = INLINE
    ) -> None:
        """Without `learning`, the model only keeps track of where it is."""

    @abstractmethod
    def percepts(self, action: int) -> dict[Percept, float]:
        """The exact probability of each percept that may follow."""

    @property
    @abstractmethod
    def reward_range(self) -> tuple[float, float]:
        """As it was told, or else as wide as the rewards so far."""

    @property
    @abstractmethod
    def percept_count(self) -> int:
        """The most percepts that it holds possible after one action."""

    @property
    def known_reward_per_cycle(self) -> float | None:
        """Of the best policy, if the model can tell without experience."""
        return None

    @abstractmethod
    def simulator(self, outlook: Outlook) -> Any:
        """Of `Moment`s. One that can `observe` needs no `key`, and is searched over its histories."""

    def explanations(self) -> list[tuple[str, float]]:
        """The likeliest accounts of the rewards and of the observations, with their posteriors."""
        return []


class ModelSettings(ABC):
    @abstractmethod
    def start(self, environment: Environment) -> Model: ...


def best_action(values: list[float], seed: int) -> int:
    """Ties are broken at random."""
    best = [action for action, value in enumerate(values) if value >= max(values) - 1e-12]
    return best[derive_seed(seed) % len(best)]
