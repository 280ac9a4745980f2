"""The true environment as the model: the ceiling for any learner.

It knows the rules, and not the hidden state. So it plans over its beliefs about that state.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from aixilab.agents.environments.beliefs import BeliefMDP
from aixilab.agents.environments.finite import FiniteEnvironment, over_beliefs
from aixilab.agents.environments.interface import Environment, Percept
from aixilab.agents.interface import Cycle, Model, ModelSettings
from aixilab.agents.outlook import Moment, Outlook
from aixilab.domains.simulator import Simulator
from aixilab.foundation.compiling import compiled
from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import Rng
from aixilab.foundation.work import INLINE, Runner


@compiled
class KnownWorld(NamedTuple):
    """A moment's `world` is its belief. Histories that lead to one belief share a node."""

    outlook: Outlook
    mdp: BeliefMDP
    belief: int

    def move_count(self, moment: Moment) -> int:
        return self.outlook.actions if moment.depth < self.outlook.horizon else 0

    def step(self, moment: Moment, move: int, rng: Rng) -> tuple[Moment, float]:
        """The reward given is the one to expect, as in `Imagined`."""
        mdp = self.mdp
        choice = (moment.world if moment.depth else self.belief) * mdp.actions + move
        remaining, expected, drawn = rng.random(), 0.0, mdp.first[choice]
        for edge in range(mdp.first[choice], mdp.first[choice + 1]):
            drawn = edge if remaining >= 0 else drawn
            remaining -= mdp.chances[edge]
            expected += mdp.chances[edge] * mdp.rewards[edge]
        return Moment(moment.depth + 1, 0, mdp.successors[drawn]), expected

    def key(self, moment: Moment) -> int:
        return moment.world << 10 | moment.depth

    def evaluate(self, moment: Moment) -> float:
        return float(self.outlook.leaf_values[moment.depth])


@dataclass(frozen=True)
class Oracle(ModelSettings):
    name: ClassVar[str] = "oracle"

    def start(self, environment: Environment) -> Model:
        return _Beliefs(environment, _known(environment))


def _known(environment: Environment) -> BeliefMDP:
    if not isinstance(environment, FiniteEnvironment):
        raise InputError(
            "model=oracle needs one of the built-in environments other than pacman; use model=ctw"
        )
    if (mdp := over_beliefs(environment)) is None:
        raise InputError(
            "model=oracle cannot list the beliefs of this environment: they are too many"
        )
    return mdp


class _Beliefs(Model):
    def __init__(self, environment: Environment, mdp: BeliefMDP, belief: int = 0) -> None:
        self._environment, self._mdp, self._belief = environment, mdp, belief

    @property
    def reward_range(self) -> tuple[float, float]:
        return self._environment.spaces.reward_bounds

    @property
    def known_reward_per_cycle(self) -> float | None:
        return self._environment.optimum()

    @property
    def percept_count(self) -> int:
        return int(np.diff(self._mdp.first).max())

    def observe(
        self, cycles: Sequence[Cycle], learning: bool = True, runner: Runner = INLINE
    ) -> None:
        for action, observation, reward in cycles:
            self._belief = int(self._mdp.successors[self._edges(action)[observation, reward]])

    def percepts(self, action: int) -> dict[Percept, float]:
        edges = self._edges(action)
        return {percept: float(self._mdp.chances[edge]) for percept, edge in edges.items()}

    def simulator(self, outlook: Outlook) -> Simulator:
        return KnownWorld(outlook, self._mdp, self._belief)

    def __deepcopy__(self, memo: object) -> "_Beliefs":
        """The MDP is large, and never changes."""
        return _Beliefs(self._environment, self._mdp, self._belief)

    def _edges(self, action: int) -> dict[Percept, int]:
        mdp, choice = self._mdp, self._belief * self._mdp.actions + action
        edges = range(mdp.first[choice], mdp.first[choice + 1])
        return {(int(mdp.observations[edge]), float(mdp.rewards[edge])): edge for edge in edges}
