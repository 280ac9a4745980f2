"""Environments from outside the package: a user's class, or Gymnasium's."""

import copy
import functools
import math
from abc import abstractmethod
from collections.abc import Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from aixilab.agents.environments.finite_spaces import nth_member, numbering, part_sizes, space_size
from aixilab.agents.environments.interface import (
    MOST_OBSERVATIONS,
    End,
    EpisodicEnvironment,
    EpisodicWorld,
    Spaces,
)
from aixilab.domains.gymnasium.making import make
from aixilab.foundation.errors import AixilabError, InputError, check_range
from aixilab.foundation.outside_chance import Generators
from aixilab.foundation.randomness import Rng, seeded
from aixilab.foundation.user_code import UserClass, blaming, cause

_TRIAL_CYCLES = 200


class _Outside(EpisodicEnvironment):
    """Code that we did not write, which may take chance where a life could not be replayed."""

    @functools.cached_property
    def spaces(self) -> Spaces:
        with self.seeded(0):
            spaces = self._read_spaces()
        if self._trial(spaces) != self._trial(spaces):
            raise InputError(
                f"{self._title} gives other percepts for the same seed and actions; it must take "
                "all chance from the generator that it is given, and keep nothing between lives"
            )
        return spaces

    def start_episodes(self, rng: Rng) -> EpisodicWorld:
        return self._world(self.spaces, rng)

    @property
    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _read_spaces(self) -> Spaces: ...

    @abstractmethod
    def _world(self, spaces: Spaces, rng: Rng) -> EpisodicWorld: ...

    def _trial(self, spaces: Spaces) -> list[tuple[int, float, End]]:
        """The percepts of random play, up to any fault: a life will report that."""
        actions, percepts = seeded("trial actions"), []
        with self.seeded(0), suppress(AixilabError):
            world = self._world(spaces, seeded("trial"))
            for _ in range(_TRIAL_CYCLES):
                percepts.append(world(actions.integers(spaces.actions)))
        return percepts


@dataclass(frozen=True)
class UserEnvironment(_Outside):
    """docs/extending.md describes what the class needs."""

    user_class: UserClass
    options: Mapping[str, Any] = field(default_factory=dict)

    def seeded(self, seed: int) -> AbstractContextManager[None]:
        return self.user_class.seeded(seed)

    @property
    def _title(self) -> str:
        return self.user_class.name

    def _read_spaces(self) -> Spaces:
        instance = self.user_class.create(self.options, methods=("step",))
        with self.user_class.blamed("its spaces", InputError):
            counts = instance.actions, instance.observations
            if not all(isinstance(count, int | np.integer) for count in counts):
                raise InputError(
                    f"{self.user_class.name} is not discrete: actions and observations must be counts"
                )
            low, high = getattr(instance, "reward_range", None) or (-math.inf, math.inf)
            return Spaces(
                int(counts[0]),
                int(counts[1]),
                None if math.isinf(high - low) else (float(low), float(high)),
                getattr(instance, "reward_step", None),
                bool(getattr(instance, "terminates", False)),
                tuple(map(int, getattr(instance, "parts", ()))),
            )

    def _world(self, spaces: Spaces, rng: Rng) -> EpisodicWorld:
        instance = self.user_class.create(self.options, methods=("step",))
        ending = End.TERMINAL if spaces.terminates else End.RESTART

        def step(action: int) -> tuple[int, float, End]:
            with self.user_class.blamed(f"step, action {action}"):
                returned = tuple(instance.step(action, rng))
                observation, reward, ended = (*returned, False) if len(returned) == 2 else returned
                end = ending if ended else End.NONE
            return *spaces.checked(observation, reward, self.user_class.name), end

        return step


@dataclass(frozen=True, kw_only=True)
class Gymnasium(_Outside):
    """When an episode ends, the percept is its last reward and the next one's first observation."""

    name: ClassVar[str] = "gymnasium"
    behaviour_version: ClassVar[int] = 2

    id: str = "FrozenLake-v1"
    """Gymnasium's name for the environment."""
    reward_range: tuple[float, float] | None = None
    """The lowest and the highest reward."""
    reward_step: float | None = None
    """Fixes the grid on which a model counts rewards."""
    options: dict[str, Any] = field(default_factory=dict)
    """For `gymnasium.make`."""

    def __post_init__(self) -> None:
        check_range("reward_step", self.reward_step, 1e-300)

    def seeded(self, seed: int) -> AbstractContextManager[None]:
        return Generators().seeded(seed)

    @property
    def _title(self) -> str:
        return self.id

    def _read_spaces(self) -> Spaces:
        made = self._make()
        try:
            actions, observations = (
                space_size(made.action_space),
                space_size(made.observation_space),
            )
        except InputError as error:
            raise InputError(
                f"{self.id} has {error}; choose another id, or make it discrete in a class of your own"
            ) from None
        observations = min(observations, MOST_OBSERVATIONS)
        parts = part_sizes(made.observation_space)
        return Spaces(
            actions, observations, self.reward_range, self.reward_step, terminates=True, parts=parts
        )

    def _world(self, spaces: Spaces, rng: Rng) -> EpisodicWorld:
        made = self._make()
        with self._blamed("reset"):
            made.reset(seed=rng.integers(2**23))
        number = numbering(made.observation_space)

        def step(action: int) -> tuple[int, float, End]:
            with self._blamed("step"):
                observation, reward, terminated, truncated, _ = made.step(
                    nth_member(made.action_space, action)
                )
                if terminated or truncated:
                    observation, _ = made.reset()
            end = End.TERMINAL if terminated else End.CUT if truncated else End.NONE
            return *spaces.checked(number(observation), float(reward), self.id), end

        return step

    def _blamed(self, doing: str) -> AbstractContextManager[None]:
        return blaming(lambda error: f"{self.id} failed in {doing}: {cause(error)}")

    def _make(self) -> Any:
        return make(self.id, self.options)


@dataclass(frozen=True, kw_only=True)
class LiveGymnasium(Gymnasium):
    """An environment that was made in a notebook or a script. Each life gets a copy."""

    instance: Any

    def _make(self) -> Any:
        return copy.deepcopy(self.instance)
