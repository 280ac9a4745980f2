"""The true environment as the model: the ceiling for any learner.

It knows the rules, and not the hidden state, of which it keeps the exact posterior.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aixilab.agents.environments.finite import Dynamics, FiniteEnvironment, dynamics, numbered
from aixilab.agents.environments.interface import Environment, Percept
from aixilab.agents.imagination import Moment, Outlook, extended
from aixilab.agents.interface import Cycle, Model, ModelSettings
from aixilab.arrays import Floats, Integers
from aixilab.compiling import compiled, kernel
from aixilab.domains.interface import Simulator
from aixilab.errors import InputError
from aixilab.randomness import Rng
from aixilab.work import INLINE, Runner


@compiled
class KnownWorld(NamedTuple):
    """A moment's `world` is the hidden state."""

    outlook: Outlook
    dynamics: Dynamics
    states: Integers
    belief: Floats

    def move_count(self, moment: Moment) -> int:
        return self.outlook.actions if moment.depth < self.outlook.horizon else 0

    def step(self, moment: Moment, move: int, rng: Rng) -> tuple[Moment, float]:
        table = self.dynamics
        state = moment.world if moment.depth else self.states[_drawn(self.belief, rng)]
        first = table.first[state * self.outlook.actions + move]
        end = table.first[state * self.outlook.actions + move + 1]
        outcome = first + _drawn(table.chances[first:end], rng)
        expected = 0.0
        for each in range(first, end):
            expected += table.chances[each] * table.rewards[each]
        reward = int(table.rewards[outcome]) & 0xFFFFFF
        return extended(
            moment, table.states[outcome], move, table.observations[outcome], reward
        ), expected

    def key(self, moment: Moment) -> int:
        return moment.history_hash

    def evaluate(self, moment: Moment) -> float:
        return float(self.outlook.leaf_values[moment.depth])


@kernel
def _drawn(chances: Floats, rng: Rng) -> int:
    remaining = rng.random()
    for index in range(len(chances) - 1):
        remaining -= chances[index]
        if remaining < 0:
            return index
    return len(chances) - 1


@dataclass(frozen=True)
class Oracle(ModelSettings):
    def start(self, environment: Environment) -> Model:
        return _Beliefs(_known(environment))

    def percept_count(self, environment: Environment) -> int:
        table = numbered(_known(environment))
        return max(
            len({each[2:] for each in outcomes}) for by_action in table for outcomes in by_action
        )


def _known(environment: Environment) -> FiniteEnvironment:
    if not isinstance(environment, FiniteEnvironment):
        raise InputError(
            "model=oracle needs one of the built-in environments, whose rules are known"
        )
    return environment


class _Beliefs(Model):
    def __init__(self, environment: FiniteEnvironment) -> None:
        self._environment, self._belief = environment, environment.first_belief()

    def observe(
        self, cycles: Sequence[Cycle], learning: bool = True, runner: Runner = INLINE
    ) -> None:
        for action, observation, reward in cycles:
            self._belief = self._environment.beliefs_after(self._belief, action)[
                observation, reward
            ][1]

    def percepts(self, action: int) -> dict[Percept, float]:
        return {
            percept: chance
            for percept, (chance, _) in self._environment.beliefs_after(
                self._belief, action
            ).items()
        }

    def simulator(self, outlook: Outlook) -> Simulator:
        states, weights = map(np.array, zip(*self._belief, strict=True))
        return KnownWorld(outlook, dynamics(self._environment), states, weights)
