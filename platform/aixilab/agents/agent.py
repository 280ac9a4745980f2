"""Agents: AIXI, which plans in a learnt mixture, and two baselines that do not."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from aixilab.agents.environments.interface import Environment, Spaces
from aixilab.agents.expectimax import Expectimax, action_values
from aixilab.agents.imagination import Moment, Outlook
from aixilab.agents.models import Cycle, Model, ModelSettings
from aixilab.domains.interface import Domain, Problem, Traits
from aixilab.errors import InputError, check_range
from aixilab.planning.interface import MAX_BUDGET, Budget, Planner
from aixilab.planning.root_parallel import plan
from aixilab.randomness import derive_seed
from aixilab.work import INLINE, Runner, listening

_MOST_EXPECTIMAX_HISTORIES = 10**6
_REWARD_MEMORY_CYCLES = 200


@dataclass(frozen=True)
class RandomPlay:
    """A baseline that picks every action at random."""


@dataclass(frozen=True, kw_only=True)
class QLearning:
    """A baseline: tabular Q-learning, whose state is the last `memory` cycles."""

    memory: int = 1
    rate: float = 0.1
    discount: float = 0.9

    def __post_init__(self) -> None:
        check_range("memory", self.memory, 1, 64)
        check_range("rate", self.rate, 0, 1)
        check_range("discount", self.discount, 0, 1)


Chooser = Planner | Expectimax | RandomPlay | QLearning


@dataclass(frozen=True, kw_only=True)
class AgentSettings:
    model: ModelSettings
    planner: Chooser
    budget: int = 300
    """Simulations for each decision, over all trees."""
    horizon: int = 4
    discount: float = 1.0
    exploration: Literal["epsilon", "thompson"] = "epsilon"
    epsilon: float = 1.0
    half_life: float = 200.0
    """The chance of a random action is `epsilon` at first, and halves in this many cycles."""

    def __post_init__(self) -> None:
        check_range("budget", self.budget, 0, MAX_BUDGET)
        check_range("horizon", self.horizon, 1, 1000)
        check_range("discount", self.discount, 0, 1)
        check_range("epsilon", self.epsilon, 0, 1)
        check_range("half_life", self.half_life, 1e-9)
        if self.exploration == "thompson" and not isinstance(self.planner, Planner):
            raise InputError("exploration=thompson needs a planner that simulates, such as uct")

    def random_action_chance(self, cycle: int) -> float:
        return (
            self.epsilon * 0.5 ** (cycle / self.half_life) if self.exploration == "epsilon" else 0.0
        )

    def check(self, environment: Environment) -> None:
        """Refuse an environment that does not fit."""
        width = environment.spaces.actions * self.model.percept_count(environment)
        if (
            isinstance(self.planner, Expectimax)
            and width**self.horizon > _MOST_EXPECTIMAX_HISTORIES
        ):
            raise InputError(
                f"expectimax would visit {width}**{self.horizon} histories a cycle; lower horizon=, or use uct"
            )

    def start(self, environment: Environment, runner: Runner = INLINE) -> "Agent":
        """Only `Oracle` takes more from the environment than its spaces."""
        spaces = environment.spaces
        if isinstance(self.planner, RandomPlay):
            return _RandomAgent(spaces)
        if isinstance(self.planner, QLearning):
            return _QLearner(spaces, self.planner)
        return AIXI(self, spaces, self.model.start(environment), runner)


class Agent(ABC):
    """What it does depends on the cycles that it has observed and on the seeds given, alone."""

    @abstractmethod
    def choose(self, seed: int, world: int = 0) -> int:
        """Its best action; with a `world`, the best in that one draw from its posterior."""

    def observe(self, cycles: Sequence[Cycle], learning: bool = True) -> None:  # noqa: B027
        """Take in what happened."""

    def explanations(self) -> list[tuple[str, float]]:
        return []


@dataclass(frozen=True)
class _Imagination(Domain):
    """What planners need to know of a model's simulator."""

    spaces: Spaces
    discount: float

    @property
    def traits(self) -> Traits:
        low, high = self.spaces.reward_range
        return Traits(
            players=1,
            stochastic=True,
            discount=self.discount,
            return_scale=high - low,
            has_evaluation=True,
        )

    def start(self, seed: int) -> Problem:
        raise InputError("an agent's problems come from its model")


class AIXI(Agent):
    def __init__(
        self, settings: AgentSettings, spaces: Spaces, model: Model, runner: Runner
    ) -> None:
        self.model, self._settings, self._spaces, self._runner = model, settings, spaces, runner
        self._domain = _Imagination(spaces, settings.discount)
        self._cycles_left = np.append(
            np.cumsum(settings.discount ** np.arange(settings.horizon, dtype=float))[::-1], 0
        )
        self._recent_reward = 0.0

    def problem(self, world: int = 0) -> Problem:
        """Beyond where a search has looked, it expects the rewards of late, or none if they were losses."""
        leaf_values = self._cycles_left * max(
            self._recent_reward, min(self._spaces.reward_range[1], 0.0)
        )
        outlook = Outlook(self._spaces.actions, self._settings.horizon, leaf_values, world)
        return Problem(self._domain, self.model.simulator(outlook), Moment(0, 0, 0))

    def choose(self, seed: int, world: int = 0) -> int:
        settings = self._settings
        if not isinstance(settings.planner, Planner):
            return _best(
                action_values(
                    self.model, self._spaces.actions, settings.horizon, settings.discount
                ),
                seed,
            )
        runner = self._runner if getattr(settings.planner, "trees", 1) > 1 else INLINE
        with listening(None):
            return plan(
                settings.planner, self.problem(world), [Budget(settings.budget)], seed, runner
            )[0].move

    def observe(self, cycles: Sequence[Cycle], learning: bool = True) -> None:
        self.model.observe(cycles, learning, self._runner)
        for _, _, reward in cycles:
            self._recent_reward += (reward - self._recent_reward) / _REWARD_MEMORY_CYCLES

    def explanations(self) -> list[tuple[str, float]]:
        return self.model.explanations()


class _RandomAgent(Agent):
    def __init__(self, spaces: Spaces) -> None:
        self._actions = spaces.actions

    def choose(self, seed: int, world: int = 0) -> int:
        return _best([0.0] * self._actions, seed)


class _QLearner(Agent):
    def __init__(self, spaces: Spaces, settings: QLearning) -> None:
        self._settings = settings
        self._values: dict[tuple[Cycle, ...], list[float]] = defaultdict(
            lambda: [0.0] * spaces.actions
        )
        self._state: tuple[Cycle, ...] = ()

    def choose(self, seed: int, world: int = 0) -> int:
        return _best(self._values[self._state], seed)

    def observe(self, cycles: Sequence[Cycle], learning: bool = True) -> None:
        for cycle in cycles:
            (action, _, reward), values = cycle, self._values[self._state]
            self._state = (*self._state, cycle)[-self._settings.memory :]
            target = reward + self._settings.discount * max(self._values[self._state])
            values[action] += learning * self._settings.rate * (target - values[action])


def _best(values: list[float], seed: int) -> int:
    best = [action for action, value in enumerate(values) if value >= max(values) - 1e-12]
    return best[derive_seed(seed) % len(best)]
