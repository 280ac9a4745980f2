"""A turn-based environment as a simulator."""

import copy
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from aixilab.domains.payoffs import Payoff, share
from aixilab.foundation.arrays import Integers
from aixilab.foundation.randomness import Rng, hash_pair

_SHARED = ("action_spaces", "observation_spaces")
"""Slow to copy, and never changed by a step."""


class Turn(NamedTuple):
    environment: Any
    actions: list[int]
    """The legal ones."""
    player: int
    key: int
    """Of the actions so far."""

    def __reduce__(self) -> Any:
        return _arrived, (portable(self.environment), *self[1:])


class Turns(NamedTuple):
    pays_outcomes: bool = False
    """Its one reward comes at the end, from -1 to 1. Proofs trust that, so each step checks it."""
    pays_each: bool = False

    def move_count(self, turn: Turn) -> int:
        return len(turn.actions)

    def player(self, turn: Turn) -> int:
        return turn.player

    def key(self, turn: Turn) -> int:
        return turn.key

    def observe(self, turn: Turn, observer: int) -> Any:
        environment = turn.environment
        agent = environment.possible_agents[observer]
        return environment.observe(agent) if agent in environment.agents else None

    def move_label(self, turn: Turn, move: int) -> int:
        return turn.actions[move]

    def step(self, turn: Turn, move: int, rng: Rng) -> tuple[Turn, Payoff]:
        return self.step_in_place(turn._replace(environment=copied(turn.environment)), move)

    def play_out(self, turn: Turn, rng: Rng, trace: Integers) -> tuple[Payoff, int]:
        """One copy serves a whole rollout."""
        turn, moves = turn._replace(environment=copied(turn.environment)), 0
        totals = [0.0] * (len(turn.environment.possible_agents) if self.pays_each else 1)
        while turn.actions and moves < len(trace):
            move = rng.integers(len(turn.actions))
            trace[moves] = 2 * turn.actions[move] + turn.player
            turn, reward = self.step_in_place(turn, move)
            totals = [total + share(reward, each) for each, total in enumerate(totals)]
            moves += 1
        return tuple(totals) if self.pays_each else totals[0], moves

    def step_in_place(self, turn: Turn, move: int) -> tuple[Turn, Payoff]:
        environment = turn.environment
        environment.step(turn.actions[move])
        rewards = [float(environment.rewards.get(each, 0)) for each in environment.possible_agents]
        after = turn_of(environment, hash_pair(turn.key, turn.actions[move]))
        if not np.isfinite(rewards).all():
            raise ValueError(f"a step paid {rewards}, and rewards must be finite")
        if self.pays_each:
            return after, tuple(rewards)
        if not is_zero_sum(rewards):
            raise ValueError(
                f"a step paid {rewards}, where the rewards of trial games had summed to zero; "
                "set domain.zero_sum=false"
            )
        if self.pays_outcomes and abs(rewards[0]) > (0 if after.actions else 1):
            raise ValueError(
                f"a step paid {rewards}, where trial games had paid only 1, 0 or -1 at their end; "
                "set domain.outcomes=false"
            )
        return after, rewards[0]


def is_zero_sum(rewards: Sequence[float]) -> bool:
    """Or for one player, so that one number says all."""
    return len(rewards) == 1 or (len(rewards) == 2 and abs(sum(rewards)) <= 1e-9)


def turn_of(environment: Any, key: int) -> Turn:
    def is_out(agent: str) -> bool:
        has_ended = environment.terminations.get(agent, True)
        return bool(has_ended or environment.truncations.get(agent, True))

    if all(map(is_out, environment.agents)):
        return Turn(environment, [], 0, key)
    for _ in environment.possible_agents:  # One that is out must say so before the rest go on.
        if is_out(environment.agent_selection):
            environment.step(None)
    agent = environment.agent_selection
    space, observation = environment.action_space(agent), environment.observe(agent)
    holder = observation if isinstance(observation, dict) else {}
    mask = holder.get("action_mask", environment.infos[agent].get("action_mask"))
    legal = np.arange(space.n) if mask is None else np.flatnonzero(mask)
    if not len(legal):
        raise ValueError(f"{agent} has no legal action, though the game is not over")
    return Turn(
        environment, (legal + space.start).tolist(), environment.possible_agents.index(agent), key
    )


def copied(environment: Any) -> Any:
    """Attribute by attribute, as most of PettingZoo's own games would be made anew by `deepcopy`."""
    inner = environment.unwrapped
    shared = (value for name, value in vars(inner).items() if name in _SHARED or _is_drawing(value))
    copies: dict[int, Any] = {id(value): value for value in shared}
    if "_ezpickle_args" in vars(inner):
        copies[id(inner)] = twin = object.__new__(type(inner))
        vars(twin).update(copy.deepcopy(vars(inner), copies))
    return copy.deepcopy(environment, copies)


def portable(environment: Any) -> tuple[Any, dict[str, Any]]:
    """With the attributes that pickling would leave behind, for the same reason."""
    own = vars(environment.unwrapped)
    kept = own if "_ezpickle_args" in own else {}
    return environment, {name: value for name, value in kept.items() if not _is_drawing(value)}


def restored(environment: Any, attributes: dict[str, Any]) -> Any:
    vars(environment.unwrapped).update(attributes)
    return environment


def _arrived(sent: tuple[Any, dict[str, Any]], *rest: Any) -> Turn:
    return Turn(restored(*sent), *rest)


def _is_drawing(value: Any) -> bool:
    """What pygame holds cannot be copied, and has no part in play."""
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return _is_drawing(next(iter(items), None))
    return type(value).__module__.startswith("pygame")
