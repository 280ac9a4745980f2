"""The baselines of the AIQ test (Legg and Veness 2011), with that paper's settings for 1,000 cycles.

They explore by themselves, with a fixed chance `epsilon` of a random action.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from aixilab.agents.baselines import forbid_others
from aixilab.agents.environments.interface import End, Environment, Spaces
from aixilab.agents.interface import Agent, AgentDesign, Cycle
from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.compiling import kernel
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.randomness import hash_pair, to_unit_interval
from aixilab.foundation.work import INLINE, Runner

_MOST_ENTRIES = 100_000
_FEWEST_VISITS = 1e-100
_FROM_COUNTS = -1.0
"""In place of a fixed learning rate."""


@dataclass(frozen=True, kw_only=True)
class _Tabular(AgentDesign):
    epsilon: float = 0.04
    """The chance of a random action."""
    initial: float = 0.0
    """Every action's value at first."""

    def __post_init__(self) -> None:
        check_range("epsilon", self.epsilon, 0, 1)
        check_range("initial", self.initial, -1e100, 1e100)


@dataclass(frozen=True, kw_only=True)
class Freq(_Tabular):
    """Takes the action of the best mean reward, whatever it sees. `initial` counts as one reward."""

    name: ClassVar[str] = "freq"

    epsilon: float = 0.07

    def start(self, environment: Environment, runner: Runner = INLINE) -> Agent:
        return _FreqAgent(self, 1, environment.spaces)


@dataclass(frozen=True, kw_only=True)
class _WithTraces(_Tabular):
    """Its state is the last observation."""

    trace_decay: float
    """Lambda."""
    discount: float
    """What a reward is worth for each cycle that it lies ahead."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("trace_decay", self.trace_decay, 0, 1)
        check_range("discount", self.discount, 0, 0.999)


@dataclass(frozen=True, kw_only=True)
class QLambda(_WithTraces):
    """Watkins's Q(lambda)."""

    name: ClassVar[str] = "q_lambda"

    trace_decay: float = 0.5
    discount: float = 0.6
    rate: float = 0.5
    """The share of an error by which a value moves."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("rate", self.rate, 0, 1)

    def start(self, environment: Environment, runner: Runner = INLINE) -> Agent:
        return _TraceAgent(self, environment.spaces, self.rate)


@dataclass(frozen=True, kw_only=True)
class HLQ(_WithTraces):
    """Q(lambda) whose learning rates follow from discounted counts (Hutter and Legg 2007)."""

    name: ClassVar[str] = "hlq"

    trace_decay: float = 0.95
    discount: float = 0.7

    def start(self, environment: Environment, runner: Runner = INLINE) -> Agent:
        return _TraceAgent(self, environment.spaces, _FROM_COUNTS)


class _TableAgent(Agent):
    def __init__(self, settings: _Tabular, states: int, spaces: Spaces) -> None:
        super().__init__(spaces)
        actions = spaces.actions
        if states * actions > _MOST_ENTRIES:
            raise InputError(
                f"a table of {states:,} observations by {actions:,} actions is too large; use planner=qlearning"
            )
        self.values = np.full((states, actions), float(settings.initial))
        self._visits = np.ones((states, actions))
        self._epsilon, self._state = float(settings.epsilon), 0

    def choose(self, seed: int) -> int:
        return self._action(0.0, seed)

    def explore(self, seed: int) -> int:
        return self._action(self._epsilon, seed)

    def _action(self, epsilon: float, seed: int) -> int:
        values = self.values[self._state, self.allowed]
        return int(self.allowed[_epsilon_greedy(values, epsilon, seed)])


class _FreqAgent(_TableAgent):
    def observe(self, cycle: Cycle, end: End = End.NONE, learning: bool = True) -> None:
        (action, _, reward), means, visits = cycle, self.values[0], self._visits[0]
        if learning:
            visits[action] += 1
            means[action] += (reward - means[action]) / visits[action]


class _TraceAgent(_TableAgent):
    def __init__(self, settings: _WithTraces, spaces: Spaces, rate: float) -> None:
        super().__init__(settings, spaces.observations, spaces)
        self._traces = np.zeros_like(self.values)
        self._discount, self._constants = (
            settings.discount,
            (float(settings.trace_decay), float(rate)),
        )

    def begin(self, observation: int) -> None:
        self._state = observation

    def allow(self, actions: Integers | None) -> None:
        super().allow(actions)
        if actions is not None:
            forbid_others(self.values[self._state], actions)

    def observe(self, cycle: Cycle, end: End = End.NONE, learning: bool = True) -> None:
        (action, after, reward), tables = cycle, (self.values, self._traces, self._visits)
        discount = 0.0 if end == End.TERMINAL else float(self._discount)
        if learning and end != End.CUT:
            _learn(*tables, self._state, action, after, float(reward), discount, *self._constants)
        else:
            self._traces[:] = 0
        self._state = after


@kernel
def _epsilon_greedy(values: Floats, epsilon: float, seed: int) -> int:
    """Ties are broken at random."""
    at_random = to_unit_interval(hash_pair(seed, -1)) < epsilon
    best, chosen, ties = values[_first_best(values)], 0, 0
    for action, value in enumerate(values):
        if at_random or value == best:
            ties += 1
            chosen = action if hash_pair(seed, action + 1) % ties == 0 else chosen
    return chosen


@kernel
def _first_best(values: Floats) -> int:
    best = 0
    for action, value in enumerate(values):
        best = action if value > values[best] else best
    return best


@kernel
def _learn(
    values: Floats,
    traces: Floats,
    visits: Floats,
    state: int,
    action: int,
    after: int,
    reward: float,
    discount: float,
    decay: float,
    rate: float,
) -> None:
    """An action that was not greedy cuts the traces of those before it."""
    if values[state, action] < values[state, _first_best(values[state])]:
        traces[:] = 0
    best = _first_best(values[after])
    error = reward + discount * values[after, best] - values[state, action]
    traces[state, action] += 1
    visits[state, action] += 1
    boost = visits[after, best] / (visits[after, best] - discount * traces[after, best])
    for row in range(len(values)):
        for column in range(values.shape[1]):
            own_rate = boost / visits[row, column] if rate == _FROM_COUNTS else rate
            values[row, column] += own_rate * traces[row, column] * error
            traces[row, column] *= discount * decay
            visits[row, column] = max(decay * visits[row, column], _FEWEST_VISITS)
