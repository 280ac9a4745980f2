"""Environments written out as hidden states and their outcomes, which can be solved exactly."""

import bisect
import functools
import itertools
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from aixilab.agents.environments.interface import Environment, Percept, World
from aixilab.arrays import Floats, Integers
from aixilab.randomness import Rng

Belief = tuple[tuple[int, float], ...]
"""The probability of each hidden state that has any."""

_BELIEF_DIGITS = 9
_MOST_BELIEFS = 200_000


class Outcome(NamedTuple):
    chance: float
    state: Any
    observation: int
    reward: float


class Dynamics(NamedTuple):
    """The outcomes of (state, action) are those from first[state * actions + action] to the next."""

    first: Integers
    chances: Floats
    states: Integers
    observations: Integers
    rewards: Floats


class FiniteEnvironment(Environment):
    @abstractmethod
    def first_states(self) -> list[Hashable]:
        """Equally likely."""

    @abstractmethod
    def outcomes(self, state: Any, action: int) -> Iterable[Outcome]: ...

    def start(self, rng: Rng) -> World:
        table, state = numbered(self), rng.integers(len(self.first_states()))
        thresholds = _thresholds(self)

        def step(action: int) -> Percept:
            nonlocal state
            _, state, observation, reward = table[state][action][
                bisect.bisect(thresholds[state][action], rng.random())
            ]
            return observation, reward

        return step

    def first_belief(self) -> Belief:
        count = len(self.first_states())
        return tuple((state, 1 / count) for state in range(count))

    def beliefs_after(self, belief: Belief, action: int) -> dict[Percept, tuple[float, Belief]]:
        """Each percept's probability, and the belief that it leads to."""
        joint: dict[Percept, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        table = numbered(self)
        for state, weight in belief:
            for chance, after, observation, reward in table[state][action]:
                joint[observation, reward][after] += weight * chance
        totals = {percept: sum(weights.values()) for percept, weights in joint.items()}
        return {
            percept: (
                total,
                tuple((state, weight / total) for state, weight in sorted(joint[percept].items())),
            )
            for percept, total in totals.items()
        }

    def optimum(self) -> float | None:
        return _optimum(self)


@functools.cache
def numbered(environment: FiniteEnvironment) -> list[list[list[Outcome]]]:
    """[state][action]: the outcomes, with states numbered in the order that they are reached."""
    states, table = environment.first_states(), []
    numbers = {state: number for number, state in enumerate(states)}

    def number(state: Hashable) -> int:
        if state not in numbers:
            numbers[state] = len(states)
            states.append(state)
        return numbers[state]

    for state in states:
        table.append(
            [
                [
                    each._replace(state=number(each.state), reward=float(each.reward))
                    for each in environment.outcomes(state, action)
                    if each.chance
                ]
                for action in range(environment.spaces.actions)
            ]
        )
    return table


@functools.cache
def dynamics(environment: FiniteEnvironment) -> Dynamics:
    lists = [outcomes for by_action in numbered(environment) for outcomes in by_action]
    columns = zip(*itertools.chain.from_iterable(lists), strict=True)
    return Dynamics(np.cumsum([0, *map(len, lists)]), *map(np.array, columns))


@functools.cache
def _thresholds(environment: FiniteEnvironment) -> list[list[list[float]]]:
    return [
        [[*itertools.accumulate(each.chance for each in outcomes[:-1])] for outcomes in by_action]
        for by_action in numbered(environment)
    ]


@functools.cache
def _optimum(environment: FiniteEnvironment) -> float | None:
    """By value iteration over the beliefs that can arise, merged where they agree to 9 digits."""
    beliefs = [environment.first_belief()]
    actions = environment.spaces.actions
    edges = []
    numbers = {_rounded(beliefs[0]): 0}
    for number, belief in enumerate(beliefs):
        for action in range(actions):
            for (_, reward), (chance, after) in environment.beliefs_after(belief, action).items():
                successor = numbers.setdefault(_rounded(after), len(beliefs))
                if successor == len(beliefs):
                    beliefs.append(after)
                edges.append((number * actions + action, successor, chance, reward))
        if len(beliefs) > _MOST_BELIEFS:
            return None
    choices, successors, chances, rewards = map(np.array, zip(*edges, strict=True))
    values, gain = np.zeros(len(beliefs)), np.inf
    for _ in range(2000):
        start = values[0]
        for _ in range(50):
            best = (
                np.bincount(choices, chances * (rewards + values[successors]))
                .reshape(-1, actions)
                .max(axis=1)
            )
            # Half steps, so that a periodic policy's values settle too.
            values = (values + best) / 2
        before, gain = gain, (values[0] - start) / 25
        if abs(gain - before) < 1e-8:
            break
    return round(float(gain), 6)


def _rounded(belief: Belief) -> Belief:
    return tuple(
        (state, rounded) for state, weight in belief if (rounded := round(weight, _BELIEF_DIGITS))
    )
