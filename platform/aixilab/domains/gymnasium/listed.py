"""An environment that lists its transitions as `P[state][action]`, as Gymnasium's toy-text ones do."""

import copy
from typing import Any, NamedTuple

import numpy as np

from aixilab.domains.tabular import Table
from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.compiling import compiled
from aixilab.foundation.randomness import Rng, hash_pair, seeded

State = tuple[int, int]
"""The environment's own state, and the steps so far if they are limited."""

_PLAIN_WRAPPERS = ("TimeLimit", "OrderEnforcing", "PassiveEnvChecker")
_TRIALS = 2000


@compiled
class Listed(NamedTuple):
    """Each array is [state, action, outcome]. One more state, the last, is the end."""

    chances: Floats
    successors: Integers
    rewards: Floats
    most_steps: int
    """0 for no limit."""

    def move_count(self, state: State) -> int:
        is_over = state[0] == len(self.chances) - 1 or 0 < self.most_steps <= state[1]
        return 0 if is_over else int(self.chances.shape[1])

    def step(self, state: State, move: int, rng: Rng) -> tuple[State, float]:
        cell, steps = state
        left, outcome = rng.random(), 0
        for other in range(self.chances.shape[2]):
            if left >= 0 and self.chances[cell, move, other] > 0:
                left, outcome = left - self.chances[cell, move, other], other
        after = int(self.successors[cell, move, outcome]), steps + int(self.most_steps > 0)
        return after, float(self.rewards[cell, move, outcome])

    def key(self, state: State) -> int:
        return hash_pair(hash_pair(0, state[0]), state[1])


def listed_form(environment: Any) -> Listed | None:
    """None unless it has such a list, and its own steps keep to it."""
    layers = wrappers_of(environment)
    table, actions = getattr(environment.unwrapped, "P", None), environment.action_space
    is_plain = all(type(layer).__name__ in _PLAIN_WRAPPERS for layer in layers)
    if not (isinstance(table, dict) and is_plain and actions.start == 0):
        return None
    try:
        if not _keeps_to(table, copy.deepcopy(environment.unwrapped)):
            return None
        widest = max(len(outcomes) for row in table.values() for outcomes in row.values())
        shape = len(table) + 1, int(actions.n), widest
        chances, successors, rewards = np.zeros(shape), np.zeros(shape, np.int64), np.zeros(shape)
        for state, action in np.ndindex(len(table), actions.n):
            for outcome, (chance, after, reward, ends) in enumerate(table[state][action]):
                place = state, action, outcome
                chances[place], rewards[place] = chance, reward
                successors[place] = len(table) if ends else after
    except (AttributeError, LookupError, TypeError, ValueError):
        return None
    limits = [vars(layer).get("_max_episode_steps") for layer in layers]
    return Listed(chances, successors, rewards, int(min(filter(None, limits), default=0)))


def wrappers_of(environment: Any) -> list[Any]:
    layers = []
    while environment is not environment.unwrapped:
        layers.append(environment)
        environment = environment.env
    return layers


def return_range(listed: Listed) -> tuple[float, float] | None:
    """Known where only the last step of an episode is rewarded."""
    rewards = listed.rewards * (listed.chances > 0)
    if rewards[listed.successors != len(listed.chances) - 1].any() or not rewards.any():
        return None
    return float(rewards.min()), float(rewards.max())


def as_table(listed: Listed, discount: float) -> Table:
    """Without the limit on steps."""
    states, actions, _ = listed.chances.shape
    return Table(
        np.array([actions] * (states - 1) + [0]),
        (listed.chances * listed.rewards).sum(axis=2),
        listed.successors.astype(np.int32),
        listed.chances,
        discount,
    )


def values_by_steps_left(listed: Listed, discount: float) -> Floats:
    """[steps left, state], by backward induction."""
    values = np.zeros((listed.most_steps + 1, len(listed.chances)))
    for left in range(1, len(values)):
        returns = listed.rewards + discount * values[left - 1][listed.successors]
        values[left] = (listed.chances * returns).sum(axis=2).max(axis=1)
    return values


def _keeps_to(table: Any, bare: Any) -> bool:
    rng = seeded("listed")
    for trial in range(_TRIALS):
        if bare.reset(seed=trial)[0] != bare.s:
            return False
        state, action = rng.integers(len(table)), rng.integers(int(bare.action_space.n))
        bare.s = state
        after, reward, ends, is_cut, _ = bare.step(action)
        possible = [tuple(rest) for chance, *rest in table[state][action] if chance > 0]
        if is_cut or (after, reward, ends) not in possible:
            return False
    return True
