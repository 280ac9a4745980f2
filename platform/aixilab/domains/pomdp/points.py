"""An evaluation of beliefs, by point-based value iteration (Pineau, Gordon and Thrun 2003).

A plan's values by state are a vector, and a belief is worth at least its product with each. Trials
walk from the start, and back up the beliefs on their way from last to first. Half of them act as
one who sees the state would, which finds distant rewards early (Shani, Brafman and Shimony 2007).
"""

import math
from typing import NamedTuple

import numpy as np

from aixilab.domains.pomdp.table import Table, condition, pick, predict, successor
from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.compiling import kernel, large_kernel
from aixilab.foundation.portable_math import log
from aixilab.foundation.randomness import Rng, seeded

_MOST_PLANS, _MOST_VALUES = 512, 2**22
_MOST_DISCOUNT = 0.999
"""Without a discount, values would have no bound."""
_LAST_WEIGHT, _LONGEST_TRIAL = 0.02, 200
_SETTLED, _QUIET_TRIALS = 1e-7, 300
"""It stops once so many trials in a row have gained less than this share of the values' range."""
_MOST_WORK = 10**10
"""In multiplications: a few seconds."""
_RANDOM_ACTIONS = (0.02, 0.1, 0.3, 1.0)
"""Their share in a trial."""


class _Plans(NamedTuple):
    values: Floats
    """By state and plan."""
    actions: Integers
    idleness: Integers
    """Minus the number of the backup that last used it. A new plan replaces the idlest."""
    tally: Integers


_COUNT, _BACKUPS, _WORK = range(3)


class _Scratch(NamedTuple):
    predicted: Floats
    scores: Floats
    """By plan."""
    sequels: Integers
    """By action and observation: the plan to go on with."""
    beliefs: Floats
    """Of a trial."""


def plan_values(table: Table, effort: float) -> Floats:
    """By state and plan. With no effort, the plans each repeat one action."""
    table = table._replace(discount=min(table.discount, _MOST_DISCOUNT))
    actions, observations, states = table.sights.shape
    room = max(min(_MOST_PLANS, _MOST_VALUES // states), actions + 1)
    plans = _Plans(
        np.zeros((states, room)), np.arange(room), np.zeros(room, np.int64), np.zeros(3, np.int64)
    )
    plans.values[:, :actions], plans.tally[_COUNT] = _action_values(table, False).T, actions
    steps = min(math.ceil(log(_LAST_WEIGHT) / log(max(table.discount, 0.1))), _LONGEST_TRIAL)
    scratch = _Scratch(
        np.zeros(states),
        np.zeros(room),
        np.zeros((actions, observations), dtype=np.int64),
        np.zeros((steps, states)),
    )
    seeing = _action_values(table, True).argmax(axis=0)
    least_gain = _SETTLED * float(np.ptp(table.rewards)) / (1 - table.discount)
    rng, quiet = seeded("points"), 0
    while plans.tally[_WORK] < effort * _MOST_WORK and quiet < _QUIET_TRIALS:
        advice = seeing if rng.random() < 0.5 else seeing[:0]
        gained = _trial(table, plans, scratch, advice, rng.choice(_RANDOM_ACTIONS), least_gain, rng)
        quiet = 0 if gained else quiet + 1
    return _undominated(plans) if effort else plans.values[:, :actions].copy()


def _undominated(plans: _Plans) -> Floats:
    """Without those that another plan beats in every state."""
    values = plans.values[:, : plans.tally[_COUNT]]
    is_kept = np.ones(values.shape[1], dtype=bool)
    for plan in range(values.shape[1]):
        is_kept[plan] = False
        is_kept[plan] = not ((values >= values[:, plan, None]).all(axis=0) & is_kept).any()
    return np.ascontiguousarray(values[:, is_kept])


def _action_values(table: Table, sees_state: bool) -> Floats:
    """By action and state: of acting best from then on, or else of repeating that action."""
    values = np.full(table.rewards.shape, table.rewards.min() / (1 - table.discount))
    for _ in range(math.ceil(log(_SETTLED) / log(max(table.discount, 0.1)))):
        onward = np.tile(values.max(axis=0), (len(values), 1)) if sees_state else values.copy()
        for action in range(len(values)):
            _back_up_states(table, action, onward[action], values[action])
    return values


@kernel
def _back_up_states(table: Table, action: int, onward: Floats, values: Floats) -> None:
    for state in range(len(values)):
        row, expected = action * len(values) + state, 0.0
        for outcome in range(table.first[row], table.first[row + 1]):
            expected += table.chances[outcome] * onward[table.successors[outcome]]
        values[state] = table.rewards[action, state] + table.discount * expected


@large_kernel
def _trial(
    table: Table,
    plans: _Plans,
    scratch: _Scratch,
    advice: Integers,
    randomness: float,
    least_gain: float,
    rng: Rng,
) -> bool:
    """It takes the `advice` for its state, or without any follows the plans. True if it gained."""
    beliefs, state = scratch.beliefs, pick(table.start, rng.random())
    for each in range(len(table.start)):
        beliefs[0, each] = table.start[each]
    for step in range(1, len(beliefs)):
        if rng.random() < randomness:
            action = rng.integers(len(table.rewards))
        elif len(advice):
            action = advice[state]
        else:
            action = plans.actions[_best_plan(plans, beliefs[step - 1], beliefs[0, :0], scratch)]
        state = successor(table, action, state, rng.random())
        predict(table, beliefs[step - 1], action, beliefs[step])
        condition(table, beliefs[step], action, pick(table.sights[action, :, state], rng.random()))
    gained = False
    for step in range(len(beliefs) - 1, -1, -1):
        gained |= _back_up(table, plans, scratch, beliefs[step], least_gain)
    return gained


@large_kernel
def _back_up(
    table: Table, plans: _Plans, scratch: _Scratch, belief: Floats, least_gain: float
) -> bool:
    plans.tally[_BACKUPS] += 1
    known = _best_plan(plans, belief, belief[:0], scratch)
    plans.idleness[known] = -plans.tally[_BACKUPS]
    best_action, best = -1, scratch.scores[known] + least_gain
    for action in range(len(table.rewards)):
        value = predict(table, belief, action, scratch.predicted)
        for observation in range(table.sights.shape[1]):
            sequel = _best_plan(
                plans, scratch.predicted, table.sights[action, observation], scratch
            )
            scratch.sequels[action, observation] = sequel if sequel >= 0 else known
            value += table.discount * scratch.scores[sequel] if sequel >= 0 else 0.0
        if value > best:
            best_action, best = action, value
    if best_action >= 0:
        _add_plan(table, plans, scratch, best_action)
    return best_action >= 0


@large_kernel
def _best_plan(plans: _Plans, belief: Floats, likelihoods: Floats, scratch: _Scratch) -> int:
    """For the belief, times the likelihoods if there are any. -1 if that leaves nothing."""
    count, scores, is_possible = plans.tally[_COUNT], scratch.scores, False
    plans.tally[_WORK] += 4 * len(belief) + 100
    for state in range(len(belief)):
        weight = belief[state] * likelihoods[state] if len(likelihoods) else belief[state]
        if weight > 0:
            if not is_possible:
                scores[:count], is_possible = 0.0, True
            add_scaled(scores[:count], weight, plans.values[state, :count])
            plans.tally[_WORK] += count
    return highest(scores[:count]) if is_possible else -1


@kernel
def highest(values: Floats | Integers) -> int:
    """The index of the first."""
    best, most = 0, values[0]
    for index in range(1, len(values)):
        if values[index] > most:
            best, most = index, values[index]
    return best


@kernel
def add_scaled(totals: Floats, weight: float, values: Floats) -> None:
    for index in range(len(totals)):
        totals[index] += weight * values[index]


@large_kernel
def _add_plan(table: Table, plans: _Plans, scratch: _Scratch, action: int) -> None:
    onward, sights = scratch.predicted, table.sights[action]
    onward[:] = 0.0
    for observation in range(len(sights)):
        sequel = scratch.sequels[action, observation]
        plans.idleness[sequel] = -plans.tally[_BACKUPS]
        for state in range(len(onward)):
            if sights[observation, state] > 0:
                onward[state] += sights[observation, state] * plans.values[state, sequel]
    plans.tally[_WORK] += 8 * sights.size
    plan = plans.tally[_COUNT]
    if plan < len(plans.actions):
        plans.tally[_COUNT] += 1
    else:
        plan = highest(plans.idleness)
    _back_up_states(table, action, onward, plans.values[:, plan])
    plans.actions[plan], plans.idleness[plan] = action, -plans.tally[_BACKUPS]
