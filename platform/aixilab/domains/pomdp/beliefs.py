"""A table's POMDP as a simulator of exact beliefs.

A state is a belief's number. The first time that a move is tried from one, all the beliefs that
may follow are worked out and kept, so that every later step only picks among them.
"""

from typing import Any, NamedTuple, Self

import numpy as np

from aixilab.domains.pomdp.points import add_scaled, highest
from aixilab.domains.pomdp.table import Table
from aixilab.foundation.arrays import Floats, Integers, Records
from aixilab.foundation.compiling import compiled, kernel, large_kernel
from aixilab.foundation.randomness import Rng, hash_pair

_END, ROOT = 0, 1
"""A line of play reaches the end only once there is no room for more beliefs."""

# A belief is its `source`'s prediction, given its observation. `moves` is 0 until one is tried.
_BELIEF = np.dtype(
    [("key", "i8"), ("value", "f8"), ("chance", "f8")]
    + [(name, "i4") for name in ("source", "observation", "moves", "unused")]
)
# Its prediction is the entries from `first` to `end`, and its `count` beliefs begin at `children`.
_MOVE = np.dtype(
    [("reward", "f8"), ("onward", "f8")]
    + [(name, "i4") for name in ("action", "first", "end", "children", "count", "unused")]
)
_ENTRY = np.dtype([("state", "i8"), ("chance", "f8")])
_ROOM = ((2**22, _BELIEF), (2**21, _MOVE), (2**24, _ENTRY))
"""Memory costs nothing until it is written."""
_BELIEFS, _MOVES, _ENTRIES = range(3)
_NO_ACTION = -1
_TWINS = 2**13
_KEY_STEPS = 2**30
"""Chances that differ by less than one in so many are one belief, rounded in different orders."""


class _Store(NamedTuple):
    beliefs: Records
    moves: Records
    entries: Records
    used: Integers
    """Of each of those three."""
    twins: Integers
    """By the low bits of its key: the latest belief that was given moves."""
    by_state: Floats
    by_plan: Floats


@compiled
class OverBeliefs(NamedTuple):
    """A reward is the one to expect, and it pays back the luck of the observation, by the evaluation.

    That is 0 on average. Without it, the best of a node's moves would often be the luckiest.
    """

    table: Table
    plan_values: Floats
    """By state and plan."""
    store: _Store

    @classmethod
    def of(cls, table: Table, plan_values: Floats, chances: Floats) -> Self:
        """With the belief `ROOT`."""
        scratch = chances.copy(), np.zeros(plan_values.shape[1])
        counts, twins = np.array([ROOT, 1, 0]), np.zeros(_TWINS, dtype=np.int64)
        beliefs, moves, entries = (np.empty(*each) for each in _ROOM)
        store = _Store(beliefs, moves, entries, counts, twins, *scratch)
        beliefs[_END] = 0
        _plant(table, plan_values, store)
        return cls(table, plan_values, store)

    def afresh(self, number: int) -> tuple[Self, int]:
        return self.of(self.table, self.plan_values, self.belief(number)), ROOT

    def belief(self, number: int) -> Floats:
        """The chance of each of the table's states. Only Python can call this."""
        _write_out(self.table, self.store, number, chances := np.zeros(len(self.table.start)))
        return chances

    def move_count(self, number: int) -> int:
        return 0 if number == _END else len(self.table.rewards)

    def step(self, number: int, move: int, rng: Rng) -> tuple[int, float]:
        return _step(self.table, self.plan_values, self.store, number, move, rng.random())

    def key(self, number: int) -> int:
        return int(self.store.beliefs[number]["key"])

    def evaluate(self, number: int) -> float:
        return float(self.store.beliefs[number]["value"])

    def __reduce__(self) -> Any:
        store = self.store
        written = [records[:count] for records, count in zip(store[:3], store.used, strict=True)]
        return _restored, (self.table, self.plan_values, written, store[3:])


def _restored(table: Table, values: Floats, written: list[Records], rest: Any) -> OverBeliefs:
    arrays: list[Any] = [np.empty(*each) for each in _ROOM]
    for array, records in zip(arrays, written, strict=True):
        array[: len(records)] = records
    return OverBeliefs(table, values, _Store(*arrays, *(each.copy() for each in rest)))


@kernel
def _step(
    table: Table, plan_values: Floats, store: _Store, number: int, action: int, uniform: float
) -> tuple[int, float]:
    belief = store.beliefs[number]
    is_known = belief.moves and store.moves[belief.moves + action].count
    if not is_known and not _expand(table, plan_values, store, number, action):
        return _END, belief.value
    move = store.moves[belief.moves + action]
    child = np.int64(move.children)
    for _ in range(move.count - 1):
        uniform -= store.beliefs[child].chance
        if uniform < 0:
            break
        child += 1
    return child, move.reward + table.discount * (move.onward - store.beliefs[child].value)  # type: ignore[return-value]


@large_kernel
def _plant(table: Table, plan_values: Floats, store: _Store) -> None:
    _keep_prediction(store, 0, _NO_ACTION)
    _add_belief(table, plan_values, store, 0, 0)


@large_kernel
def _expand(table: Table, plan_values: Floats, store: _Store, number: int, action: int) -> bool:
    """False if there is no room."""
    actions, observations, states = table.sights.shape
    if (
        store.used[_BELIEFS] + observations > len(store.beliefs)
        or store.used[_MOVES] + actions > len(store.moves)
        or store.used[_ENTRIES] + states > len(store.entries)
    ):
        return False
    if not store.beliefs[number].moves:
        _give_moves(store, number, actions)
    place = store.beliefs[number].moves + action
    move = store.moves[place]
    if not move.count:
        move.reward, move.onward = _predict(table, store, number, action), 0.0
        _keep_prediction(store, place, action)
        move.children = store.used[_BELIEFS]
        for observation in range(observations):
            move.onward += _add_belief(table, plan_values, store, place, observation)
        move.count = store.used[_BELIEFS] - move.children
    return True


@kernel
def _give_moves(store: _Store, number: int, actions: int) -> None:
    """Those of an equal belief, if one is found."""
    belief = store.beliefs[number]
    twin = store.twins[belief.key % _TWINS]
    if twin != _END and store.beliefs[twin].key == belief.key:
        belief.moves = store.beliefs[twin].moves
        return
    belief.moves, store.twins[belief.key % _TWINS] = store.used[_MOVES], number
    store.used[_MOVES] += actions
    for action in range(actions):
        store.moves[belief.moves + action].count = 0


@kernel
def _weight(table: Table, entry: Any, action: int, observation: int) -> float:
    likelihood = 1.0 if action == _NO_ACTION else table.sights[action, observation, entry.state]
    return float(entry.chance * likelihood)


@kernel
def _predict(table: Table, store: _Store, number: int, action: int) -> float:
    """Into `by_state`, which is all 0 between uses. Returns the reward to expect."""
    belief, reward = store.beliefs[number], 0.0
    source = store.moves[belief.source]
    for entry in store.entries[source.first : source.end]:
        chance = _weight(table, entry, source.action, belief.observation) / belief.chance
        if chance > 0:
            reward += chance * table.rewards[action, entry.state]
            row = action * len(table.start) + entry.state
            for outcome in range(table.first[row], table.first[row + 1]):
                store.by_state[table.successors[outcome]] += chance * table.chances[outcome]
    return reward


@kernel
def _keep_prediction(store: _Store, place: int, action: int) -> None:
    move = store.moves[place]
    move.action, move.first = action, store.used[_ENTRIES]
    for state in range(len(store.by_state)):
        if store.by_state[state] > 0:
            entry = store.entries[store.used[_ENTRIES]]
            entry.state, entry.chance, store.by_state[state] = state, store.by_state[state], 0.0
            store.used[_ENTRIES] += 1
    move.end = store.used[_ENTRIES]


@large_kernel
def _add_belief(
    table: Table, plan_values: Floats, store: _Store, source: int, observation: int
) -> float:
    """If the observation is possible. Returns its chance times the belief's value."""
    move, chance, key = store.moves[source], 0.0, 0
    entries = store.entries[move.first : move.end]
    for entry in entries:
        chance += _weight(table, entry, move.action, observation)
    if not chance > 0:
        return 0.0
    store.by_plan[:] = 0.0
    for entry in entries:
        weight = _weight(table, entry, move.action, observation)
        if weight > 0:
            add_scaled(store.by_plan, weight, plan_values[entry.state])
            key += hash_pair(int(weight / chance * _KEY_STEPS + 0.5), entry.state)
    belief, best = store.beliefs[store.used[_BELIEFS]], store.by_plan[highest(store.by_plan)]
    belief.key, belief.value, belief.chance = key, best / chance, chance
    belief.source, belief.observation, belief.moves = source, observation, 0
    store.used[_BELIEFS] += 1
    return float(best)


@kernel
def _write_out(table: Table, store: _Store, number: int, chances: Floats) -> None:
    belief = store.beliefs[number]
    source = store.moves[belief.source]
    for entry in store.entries[source.first : source.end]:
        weight = _weight(table, entry, source.action, belief.observation)
        chances[entry.state] = weight / belief.chance
