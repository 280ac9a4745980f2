"""Any environment that can be copied: each step is made in a copy."""

import copy
import math
from typing import Any, NamedTuple

import numpy as np

from aixilab.domains.compiled_keys import state_key
from aixilab.domains.gymnasium.listed import wrappers_of
from aixilab.foundation.arrays import Integers
from aixilab.foundation.randomness import Rng, hash_pair, seeded

_SPACES = ("_action_space", "_observation_space", "action_space", "observation_space")
_SHARED = (*_SPACES, "spec", "_cached_spec", "_saved_kwargs", "_np_random")
"""Slow to copy, and never changed by a step. The generator is replaced before each."""
_TRIAL_EPISODES, _TRIAL_STEPS = 4, 20


class Snapshot(NamedTuple):
    environment: Any
    key: int
    """Of the actions and observations so far."""
    is_over: bool


class Copying:
    def move_count(self, state: Snapshot) -> int:
        return 0 if state.is_over else int(state.environment.action_space.n)

    def step(self, state: Snapshot, move: int, rng: Rng) -> tuple[Snapshot, float]:
        environment = _on_chance(_copied(state.environment), rng)
        observation, reward, is_over = _step(environment, move)
        key = hash_pair(hash_pair(state.key, move), state_key((observation, is_over)))
        return Snapshot(environment, key, is_over), reward

    def key(self, state: Snapshot) -> int:
        return state.key

    def play_out(self, state: Snapshot, rng: Rng, trace: Integers) -> tuple[float, int]:
        """One copy serves a whole rollout."""
        environment = _on_chance(_copied(state.environment), rng)
        total, moves, is_over = 0.0, 0, state.is_over
        while not is_over and moves < len(trace):
            move = rng.integers(int(environment.action_space.n))
            _, reward, is_over = _step(environment, move)
            trace[moves], total, moves = 2 * move, total + reward, moves + 1
        return total, moves


def first_snapshot(environment: Any, seed: int) -> Snapshot:
    observation, _ = (environment := copy.deepcopy(environment)).reset(seed=seed)
    return Snapshot(environment, state_key(observation), False)


def is_copied_whole(environment: Any) -> bool:
    """Whether a copy goes on as the original does. Some are made anew when they are copied."""
    moves = seeded("copying")
    for episode in range(_TRIAL_EPISODES):
        original = first_snapshot(environment, episode).environment
        for number in range(_TRIAL_STEPS):
            move = moves.integers(int(original.action_space.n))
            twins = [_copied(original), original]
            ours, theirs = (
                _step(_on_chance(each, seeded(episode, number)), move) for each in twins
            )
            if state_key(ours) != state_key(theirs):
                return False
            if theirs[-1]:
                break
    return True


def _copied(environment: Any) -> Any:
    layers = [*wrappers_of(environment), environment.unwrapped]
    shared = [vars(layer).get(name) for layer in layers for name in _SHARED]
    return copy.deepcopy(environment, {id(each): each for each in shared if each is not None})


def _on_chance(environment: Any, rng: Rng) -> Any:
    """So that a search cannot foresee the draws of the real episode."""
    environment.unwrapped.np_random = np.random.default_rng(rng.integers(2**62))
    return environment


def _step(environment: Any, move: int) -> tuple[Any, float, bool]:
    action = int(environment.action_space.start) + move
    observation, reward, terminated, truncated, _ = environment.step(action)
    if not math.isfinite(reward):
        raise ValueError(f"the reward of action {action} is NaN or infinite")
    return observation, float(reward), bool(terminated or truncated)
