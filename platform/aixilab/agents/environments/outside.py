"""Environments from outside the package: a user's class, or Gymnasium's."""

import functools
import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aixilab.agents.environments.interface import Environment, Percept, Spaces, World
from aixilab.errors import InputError
from aixilab.randomness import Rng
from aixilab.user_code import UserClass


@dataclass(frozen=True)
class UserEnvironment(Environment):
    """docs/extending.md describes what the class needs."""

    user_class: UserClass
    options: Mapping[str, Any] = field(default_factory=dict)

    @functools.cached_property
    def spaces(self) -> Spaces:
        instance = self.user_class.create(self.options, methods=("step",))
        with self.user_class.blamed("its spaces", InputError):
            counts = instance.actions, instance.observations
            if not all(isinstance(count, int | np.integer) for count in counts):
                raise InputError(
                    f"{self.user_class.name} is not discrete: actions and observations must be counts"
                )
            low, high = instance.reward_range
            return Spaces(
                int(counts[0]),
                int(counts[1]),
                (float(low), float(high)),
                getattr(instance, "reward_step", 1.0),
            )

    def start(self, rng: Rng) -> World:
        instance = self.user_class.create(self.options, methods=("step",))

        def step(action: int) -> Percept:
            with self.user_class.blamed(f"step, action {action}"):
                observation, reward = instance.step(action, rng)
            return self.spaces.checked(observation, reward, self.user_class.name)

        return step


@dataclass(frozen=True, kw_only=True)
class Gymnasium(Environment):
    """When an episode ends, the percept is its last reward and the next one's first observation."""

    id: str = "FrozenLake-v1"
    reward_range: tuple[float, float] = (0.0, 1.0)
    reward_step: float = 1.0
    options: dict[str, Any] = field(default_factory=dict)
    """For `gymnasium.make`."""

    @functools.cached_property
    def spaces(self) -> Spaces:
        made = self._make()
        actions, observations = (
            self._sizes(space) for space in (made.action_space, made.observation_space)
        )
        if not hasattr(made.action_space, "n"):
            raise InputError(
                f"the actions of {self.id} are {made.action_space}; they must be one Discrete space"
            )
        return Spaces(actions[0], math.prod(observations), self.reward_range, self.reward_step)

    def start(self, rng: Rng) -> World:
        from gymnasium.spaces import flatten

        made = self._make()
        made.reset(seed=rng.integers(2**23))
        sizes = self._sizes(made.observation_space)
        offsets = np.cumsum([0, *sizes[:-1]])

        def step(action: int) -> Percept:
            observation, reward, terminated, truncated, _ = made.step(
                made.action_space.start + action
            )
            if terminated or truncated:
                observation, _ = made.reset()
            digits = np.flatnonzero(flatten(made.observation_space, observation)) - offsets
            return self.spaces.checked(
                np.ravel_multi_index(tuple(digits), sizes), float(reward), self.id
            )

        return step

    def _make(self) -> Any:
        try:
            import gymnasium
        except ImportError:
            raise InputError("Gymnasium is not installed; run pip install gymnasium") from None
        try:
            with warnings.catch_warnings(action="ignore"):
                return gymnasium.make(self.id, disable_env_checker=True, **self.options)
        except Exception as error:
            raise InputError(f"cannot make {self.id}: {error}") from None

    def _sizes(self, space: Any) -> list[int]:
        from gymnasium import spaces

        if isinstance(space, spaces.Discrete):
            return [int(space.n)]
        if isinstance(space, spaces.MultiDiscrete):
            return list(space.nvec.ravel().tolist())
        if isinstance(space, spaces.Tuple | spaces.Dict):
            parts = space.values() if isinstance(space, spaces.Dict) else space
            return [size for part in parts for size in self._sizes(part)]
        raise InputError(f"{self.id} has a {type(space).__name__} space, which is not discrete")
