"""What the planners may ask of a member of an agent's model."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from aixilab.agents.environments.interface import End, Environment
from aixilab.agents.experience import Experience
from aixilab.foundation.arrays import Floats
from aixilab.foundation.portable_math import exp2_each
from aixilab.foundation.settings import Settings
from aixilab.foundation.work import Runner

Exploration = Literal["optimism", "thompson", "bayesexp", "knowledge", "epsilon"]

_NEGLIGIBLE = 1e-5
"""A posterior below this is left out of a search."""


class Purpose(NamedTuple):
    """What a model keeps its values for."""

    exploration: Exploration
    discount: float | None
    """None leaves it to the model."""
    searches: bool
    """Whether the planner is a search, which needs values for its leaves in every cycle."""
    runner: Runner


class Outcome(NamedTuple):
    chance: float
    observation: int
    reward: float
    end: End
    after: "World"


class World(Protocol):
    """One environment of the mixture, at one point of an imagined future."""

    def outcomes(self, action: int, least: float = 0.0) -> list[Outcome]:
        """Those whose chance is above `least`."""

    def bonus(self, action: int) -> float:
        """What its learnt values add to the reward, for what the action would teach."""

    def value(self, discount: float) -> float:
        """As it has been learnt."""

    def raised(self, shift: float) -> "World":
        """With so much added to all its values."""


class Model(ABC):
    """It reads the agent's `Experience`. Its own plan is by value iteration, in its likeliest part."""

    @property
    @abstractmethod
    def log2_mass(self) -> float:
        """Of the percepts that it has learnt from, given the actions."""

    @property
    @abstractmethod
    def discount(self) -> float:
        """Of its values."""

    @abstractmethod
    def follow(self, learning: bool) -> None:
        """Take in the latest cycle. Without `learning`, it only keeps track of where it is."""

    @abstractmethod
    def action_values(self) -> Floats:
        """By action. NaN where it has none."""

    @abstractmethod
    def best_action(self, seed: int) -> int: ...

    def curious_action(self, seed: int) -> int | None:
        """Its action while the agent learns. None leaves that to the planner."""
        return None

    @abstractmethod
    def expected_reward(self, action: int) -> float | None: ...

    @abstractmethod
    def worlds(self, depth: int, learning: bool) -> list[tuple[float, World]]:
        """Its environments, with their posteriors, for a search of up to `depth` cycles."""

    @abstractmethod
    def explanations(self) -> list[tuple[str, float]]:
        """Its likeliest environments in words, with their posteriors."""

    def unchanged_by_evaluation(self) -> list[Any]:
        """The large things that a copy which does not learn may share."""
        return []

    def warnings(self) -> list[str]:
        return []


class Branch(NamedTuple):
    name: str
    """Branches of one name are reported together."""
    bits: float
    """Of its code."""
    model: Model


class ModelSettings(Settings, ABC):
    @abstractmethod
    def branches(
        self, environment: Environment, experience: Experience, purpose: Purpose
    ) -> list[Branch]:
        """Their bits keep to Kraft's inequality."""

    def seeded(self, seed: int) -> AbstractContextManager[None]:
        """A block for one life, in which `seed` fixes the chance that a user's code takes."""
        return nullcontext()


def likely_shares(
    log2_masses: Sequence[float] | Floats, least: float = _NEGLIGIBLE
) -> list[tuple[int, float]]:
    """The places of those that are not negligible, and the posterior of each among them."""
    weights = exp2_each(np.subtract(log2_masses, max(log2_masses)))
    places = np.flatnonzero(weights > least)
    return [*zip(places.tolist(), (weights[places] / weights[places].sum()).tolist(), strict=True)]
