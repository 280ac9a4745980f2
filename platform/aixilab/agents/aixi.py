"""The agent: a Bayesian mixture over environments, a planner in it, and a way to explore."""

import copy
import functools
import math
from collections import Counter
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import ClassVar, Literal, Self

import numpy as np

from aixilab.agents import expectimax
from aixilab.agents.baselines import QLearner, QLearning, RandomAgent, RandomPlay
from aixilab.agents.environments.interface import End, Environment, Percept
from aixilab.agents.expectimax import Expectimax
from aixilab.agents.experience import Experience
from aixilab.agents.interface import Agent, AgentDesign, Cycle, best_action
from aixilab.agents.models.interface import Exploration, ModelSettings, Purpose
from aixilab.agents.models.mixture import Mixture
from aixilab.agents.models.presets import UniversalModel
from aixilab.agents.outlook import LONGEST_LINE, Outlook, discounted_cycles_left
from aixilab.agents.searching import problem_of
from aixilab.agents.views.model import ViewModel
from aixilab.domains.interface import Problem
from aixilab.foundation.arrays import Integers
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.portable_math import exp2
from aixilab.foundation.randomness import hash_pair, to_unit_interval
from aixilab.foundation.work import INLINE, Runner, listening
from aixilab.planning.interface import MAX_BUDGET, Budget, Planner
from aixilab.planning.parallel.merge import Decision
from aixilab.planning.parallel.workers import plan
from aixilab.planning.planners.sparse_sampling import SparseSampling
from aixilab.planning.planners.value_iteration import ValueIteration

_MOST_EXPECTIMAX_HISTORIES = 10**6
_REWARD_MEMORY_CYCLES = 200
_SOONER_IS_BETTER = 0.95
"""Within a horizon, where episodes end. With no discount, a prize could be put off for ever."""

Chooser = Planner | Expectimax | RandomPlay | QLearning


@dataclass(frozen=True, kw_only=True)
class Design(AgentDesign):
    model: ModelSettings = field(default_factory=UniversalModel)
    planner: Chooser = field(default_factory=ValueIteration)
    budget: int = 300
    """Simulations for each decision, over all trees."""
    horizon: int | None = None
    """With one, nothing beyond it counts. With none, learnt values stand for what lies beyond."""
    discount: float | None = None
    exploration: Exploration = "optimism"
    epsilon: float = 1.0
    half_life: float = 200.0
    """The chance of a random action is `epsilon` at first, and halves in this many cycles."""

    def __post_init__(self) -> None:
        check_range("budget", self.budget, 0, MAX_BUDGET)
        check_range("horizon", self.horizon, 1, 1000)
        check_range("discount", self.discount, 0, 1)
        check_range("epsilon", self.epsilon, 0, 1)
        check_range("half_life", self.half_life, 1e-9)
        if self.exploration != "epsilon" and not self.has_model:
            raise InputError(f"exploration={self.exploration} needs a planner with a model")

    @property
    def has_model(self) -> bool:
        return not isinstance(self.planner, RandomPlay | QLearning)

    @property
    def searches(self) -> bool:
        return self.has_model and not isinstance(self.planner, ValueIteration)

    @property
    def is_root_parallel(self) -> bool:
        return isinstance(self.planner, Planner) and self.planner.tree_count > 1

    def random_action_chance(self, cycle: int) -> float:
        return (
            self.epsilon * exp2(-cycle / self.half_life) if self.exploration == "epsilon" else 0.0
        )

    def explore(self, agent: Agent, key: int, cycle: int) -> int:
        if to_unit_interval(seed := hash_pair(key, cycle)) < self.random_action_chance(cycle):
            return int(agent.allowed[hash_pair(seed, 0) % len(agent.allowed)])
        return agent.explore(seed)

    def check(self, environment: Environment) -> None:
        """Refuse a model or a planner that does not fit the environment."""
        with self.seeded(0):
            if isinstance(agent := self.start(environment), AIXI):
                agent.check()

    def seeded(self, seed: int) -> AbstractContextManager[None]:
        return self.model.seeded(seed)

    def warnings(self) -> list[str]:
        planner = self.planner
        if isinstance(planner, SparseSampling) and planner.depth < (self.horizon or 0):
            return [
                f"sparse looks planner.depth={planner.depth} cycles ahead, and not horizon={self.horizon}"
            ]
        return []

    def start(self, environment: Environment, runner: Runner = INLINE) -> Agent:
        """Only the oracle takes more from the environment than its spaces."""
        if isinstance(self.planner, RandomPlay):
            return RandomAgent(environment.spaces)
        if isinstance(self.planner, QLearning):
            return QLearner(environment.spaces, self.planner)
        return AIXI(self, environment, runner)


@dataclass(frozen=True, kw_only=True)
class DefaultAgent(AgentDesign):
    """The default model and planner, as one entry of `aiq`."""

    name: ClassVar[str] = "default"
    behaviour_version: ClassVar[int] = 2

    exploration: Literal["optimism", "thompson", "bayesexp", "knowledge"] = "optimism"
    """How it explores while it learns."""

    def start(self, environment: Environment, runner: Runner = INLINE) -> Agent:
        return Design(exploration=self.exploration).start(environment, runner)


class AIXI(Agent):
    def __init__(self, design: Design, environment: Environment, runner: Runner = INLINE) -> None:
        super().__init__(environment.spaces)
        self._design, self._environment, self._runner = design, environment, runner
        self._experience, self._recent_reward = Experience(environment.spaces), 0.0

    @functools.cached_property
    def mixture(self) -> Mixture:
        """Made once the first observation is known."""
        design = self._design
        purpose = Purpose(design.exploration, design.discount, design.searches, self._runner)
        branches = design.model.branches(self._environment, self._experience, purpose)
        return Mixture(branches, self._experience)

    def check(self) -> None:
        design, spaces = self._design, self._experience.spaces
        has_counts = any(isinstance(each.model, ViewModel) for each in self.mixture.branches)
        if design.exploration in ("bayesexp", "knowledge") and not has_counts:
            raise InputError(
                f"exploration={design.exploration} needs a model that counts, such as universal"
            )
        if isinstance(design.planner, Planner) and design.searches:
            design.planner.suited_to(self.problem())
        elif isinstance(design.planner, Expectimax) and design.horizon:
            rewards = max(len(self._experience.rewards), 2)
            width = spaces.actions * spaces.observations * rewards
            if width**design.horizon > _MOST_EXPECTIMAX_HISTORIES:
                raise InputError(
                    f"expectimax would visit {width}**{design.horizon} histories a cycle; "
                    "lower horizon=, or leave it out"
                )

    def begin(self, observation: int) -> None:
        self._experience.first_observation = observation
        vars(self).pop("mixture", None)

    def allow(self, actions: Integers | None) -> None:
        super().allow(actions)
        self._experience.allowed = self.allowed

    def observe(self, cycle: Cycle, end: End = End.NONE, learning: bool = True) -> None:
        mixture = self.mixture
        self._experience.record(cycle, end, learning)
        mixture.follow(learning)
        if learning:
            self._recent_reward += (cycle[2] - self._recent_reward) / _REWARD_MEMORY_CYCLES

    def choose(self, seed: int) -> int:
        return self._planned(seed, learning=False)

    def explore(self, seed: int) -> int:
        """The likeliest member explores where it is curious, and otherwise the planner decides."""
        model = self.mixture.likeliest
        if self._design.exploration == "thompson":
            model = self.mixture.drawn
            if not isinstance(model, ViewModel):
                return model.best_action(seed)
        action = model.curious_action(seed)
        return self._planned(seed, learning=True) if action is None else action

    def action_values(self, seed: int) -> dict[int, float | None]:
        """By allowed action, as its planner has them. None where that has no estimate."""
        allowed, planner = self.allowed.tolist(), self._design.planner
        found: list[float | None]
        if isinstance(planner, ValueIteration):
            values = self.mixture.likeliest.action_values()[allowed].tolist()
            found = [None if math.isnan(value) else value for value in values]
        elif isinstance(planner, Planner):
            found = self._search(planner, seed, learning=False).merged.values
        else:
            found = [*self._expectimax(learning=False)]
        return dict(zip(allowed, found, strict=True))

    def prediction(self, action: int) -> dict[Percept, float]:
        """Of the whole mixture, the likeliest first."""
        chances = Counter[Percept]()
        percepts = expectimax.posteriors_after(self.mixture.worlds(1, learning=True), action)
        for (observation, reward, _), (chance, _) in percepts.items():
            chances[observation, reward] += chance  # type: ignore[assignment]
        return dict(chances.most_common())

    def problem(self, learning: bool = False) -> Problem:
        outlook, (lowest, highest) = self._outlook(), self._experience.reward_range
        return problem_of(self.mixture.worlds(outlook.horizon, learning), outlook, highest - lowest)

    def for_evaluation(self) -> Self | None:
        shared = [self._design, self._environment, self._runner]
        shared += self.mixture.unchanged_by_evaluation()
        try:
            return copy.deepcopy(self, {id(each): each for each in shared})
        except Exception:  # A user's model may hold what cannot be copied.
            return None

    def expected_reward(self, action: int) -> float | None:
        return self.mixture.likeliest.expected_reward(action)

    def explanations(self) -> list[tuple[str, float]]:
        return self.mixture.explanations()

    def posterior_over_time(self) -> dict[str, list[float]]:
        return self.mixture.posterior_over_time()

    def warnings(self) -> list[str]:
        return [text for each in self.mixture.branches for text in each.model.warnings()]

    def _planned(self, seed: int, learning: bool) -> int:
        planner = self._design.planner
        if len(self.allowed) == 1:
            return int(self.allowed[0])
        if isinstance(planner, ValueIteration):
            return self.mixture.likeliest.best_action(seed)
        if isinstance(planner, Planner):
            return int(self.allowed[self._search(planner, seed, learning).move])
        values = dict(zip(self.allowed.tolist(), self._expectimax(learning), strict=True))
        return best_action(values, self.allowed, seed)

    def _search(self, planner: Planner, seed: int, learning: bool) -> Decision:
        runner = self._runner if self._design.is_root_parallel else INLINE
        with listening(None):
            budgets = [Budget(self._design.budget)]
            return plan(planner, self.problem(learning), budgets, seed, runner)[0]

    def _expectimax(self, learning: bool) -> list[float]:
        self.check()
        outlook = self._outlook()
        belief = self.mixture.worlds(outlook.horizon, learning)
        return expectimax.action_values(belief, outlook, self._design.budget)

    def _outlook(self) -> Outlook:
        design, experience = self._design, self._experience
        actions, horizon = experience.spaces.actions, design.horizon
        if horizon is None:
            discount = self.mixture.likeliest.discount
            longest = LONGEST_LINE if discount else 1
            return Outlook(self.allowed, actions, longest, discount, True, np.zeros(1))
        has_terminated = experience.spaces.terminates and experience.starts.total > 0
        discount = _SOONER_IS_BETTER if has_terminated else 1.0
        discount = discount if design.discount is None else float(design.discount)
        # What is not yet searched is worth the rewards of late, unless they were losses.
        expected = max(
            0.0 if has_terminated else self._recent_reward, min(experience.reward_range[1], 0.0)
        )
        flat = expected * discounted_cycles_left(discount, horizon)
        return Outlook(self.allowed, actions, horizon, discount, False, flat)
