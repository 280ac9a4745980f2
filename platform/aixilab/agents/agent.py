"""The searching agent, which plans afresh in a learnt mixture for each decision, and its settings."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, cast

import numpy as np

from aixilab.agents.baselines import QLearner, QLearning, RandomAgent, RandomPlay
from aixilab.agents.environments.interface import End, Environment, Spaces
from aixilab.agents.expectimax import Expectimax, action_values
from aixilab.agents.interface import Agent, AgentDesign, Cycle, Model, ModelSettings, best_action
from aixilab.agents.outlook import Moment, Outlook
from aixilab.domains.hidden.histories import Histories, Seen
from aixilab.domains.interface import Domain, Problem, Traits
from aixilab.domains.simulator import Simulator
from aixilab.foundation.arrays import Floats
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.portable_math import exp2
from aixilab.foundation.randomness import hash_pair, to_unit_interval
from aixilab.foundation.work import INLINE, Runner, listening
from aixilab.planning.interface import MAX_BUDGET, Budget, Planner
from aixilab.planning.parallel.workers import plan
from aixilab.planning.planners.sparse_sampling import SparseSampling

_MOST_EXPECTIMAX_HISTORIES = 10**6
_REWARD_MEMORY_CYCLES = 200


Chooser = Planner | Expectimax | RandomPlay | QLearning


@dataclass(frozen=True, kw_only=True)
class SearcherDesign(AgentDesign):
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

    @property
    def is_root_parallel(self) -> bool:
        return isinstance(self.planner, Planner) and self.planner.tree_count > 1

    def random_action_chance(self, cycle: int) -> float:
        return (
            self.epsilon * exp2(-cycle / self.half_life) if self.exploration == "epsilon" else 0.0
        )

    def explore(self, agent: Agent, actions: int, key: int, cycle: int) -> int:
        if to_unit_interval(seed := hash_pair(key, cycle)) < self.random_action_chance(cycle):
            return hash_pair(seed, 0) % actions
        # Thompson sampling keeps to one draw from the posterior for a whole horizon.
        sampling = self.exploration == "thompson"
        return agent.choose(seed, hash_pair(~key, cycle // self.horizon) if sampling else 0)

    def check(self, environment: Environment) -> None:
        """Refuse a model or a planner that does not fit the environment."""
        if isinstance(agent := self.start(environment), AIXI):
            agent.check()

    def warnings(self) -> list[str]:
        planner = self.planner
        if isinstance(planner, SparseSampling) and planner.depth < self.horizon:
            return [
                f"sparse looks planner.depth={planner.depth} cycles ahead, and not horizon={self.horizon}"
            ]
        return []

    def start(self, environment: Environment, runner: Runner = INLINE) -> Agent:
        """Only `Oracle` takes more from the environment than its spaces."""
        spaces = environment.spaces
        if isinstance(self.planner, RandomPlay):
            return RandomAgent(spaces)
        if isinstance(self.planner, QLearning):
            return QLearner(spaces, self.planner)
        return AIXI(self, spaces, self.model.start(environment), runner)


def imagined_traits(discount: float) -> Traits:
    return Traits(
        players=1, preset="paper_mdp", stochastic=True, discount=discount, has_evaluation=True
    )


@dataclass(frozen=True)
class _Imagination(Domain):
    """What planners need to know of a model's simulator."""

    reward_range: tuple[float, float]
    discount: float

    @property
    def traits(self) -> Traits:
        low, high = self.reward_range
        return replace(imagined_traits(self.discount), return_scale=high - low)

    def exact_values(self, problem: Problem) -> list[float]:
        raise InputError("an agent's model has no table for value_iteration; use expectimax")

    def start(self, seed: int) -> Problem:
        raise InputError("an agent's problems come from its model")


@functools.cache
def _discounted_cycles_left(discount: float, horizon: int) -> Floats:
    """By depth, from 0 to the horizon."""
    weights = [float(Fraction(discount) ** depth) for depth in range(horizon)]
    return np.append(np.cumsum(weights)[::-1], 0)


class AIXI(Agent):
    def __init__(
        self, settings: SearcherDesign, spaces: Spaces, model: Model, runner: Runner
    ) -> None:
        self.model = model
        self._settings = settings
        self._spaces = spaces
        self._runner = runner
        self._cycles_left = _discounted_cycles_left(settings.discount, settings.horizon)
        self._recent_reward = 0.0

    def problem(self, world: int = 0) -> Problem:
        """Beyond where a search has looked, it expects the rewards of late, or none if they were losses."""
        reward_range, known = self.model.reward_range, self.model.known_reward_per_cycle
        expected = self._recent_reward if known is None else known
        leaf_values = self._cycles_left * max(expected, min(reward_range[1], 0.0))
        outlook = Outlook(self._spaces.actions, self._settings.horizon, leaf_values, world)
        domain = _Imagination(reward_range, self._settings.discount)
        simulator, now = self.model.simulator(outlook), Moment(0, 0, 0)
        if not hasattr(simulator, "observe"):
            return Problem(domain, simulator, now)
        seen = Seen(now, histories=(0,), views=(0,))
        return Problem(domain, cast(Simulator, Histories(simulator)), seen)

    def check(self) -> None:
        planner, horizon = self._settings.planner, self._settings.horizon
        if isinstance(planner, Planner):
            planner.suited_to(self.problem())
        elif (
            width := self._spaces.actions * self.model.percept_count
        ) ** horizon > _MOST_EXPECTIMAX_HISTORIES:
            raise InputError(
                f"expectimax would visit {width}**{horizon} histories a cycle; lower horizon=, or use uct"
            )

    def choose(self, seed: int, world: int = 0) -> int:
        settings = self._settings
        if not isinstance(settings.planner, Planner):
            self.check()
            return best_action(
                action_values(
                    self.model, self._spaces.actions, settings.horizon, settings.discount
                ),
                seed,
            )
        runner = self._runner if settings.is_root_parallel else INLINE
        with listening(None):
            return plan(
                settings.planner, self.problem(world), [Budget(settings.budget)], seed, runner
            )[0].move

    def observe(
        self, cycles: Sequence[Cycle], learning: bool = True, ends: Sequence[End] = ()
    ) -> None:
        self.model.observe(cycles, learning, self._runner)
        for _, _, reward in cycles if learning else ():
            self._recent_reward += (reward - self._recent_reward) / _REWARD_MEMORY_CYCLES

    def explanations(self) -> list[tuple[str, float]]:
        return self.model.explanations()
