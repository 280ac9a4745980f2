"""Value iteration in the agent's MDP."""

import math
from typing import NamedTuple

import numpy as np

from aixilab.agents.states.aims import CAUTIOUS, Aim, advantage, untried_actions, untried_advantage
from aixilab.agents.states.mdp import (
    EDGES,
    MDP,
    NONE,
    PAIRS,
    RESTART,
    ROOT,
    STATES,
    TERMINAL,
    pair_of,
)
from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.compiling import kernel, large_kernel
from aixilab.foundation.randomness import hash_pair, to_unit_interval

_STEP = 0.8
"""Part of each backup, so that the values of a periodic policy settle too."""


class Values(NamedTuple):
    of_states: Floats
    """That of NONE is the mean over all visits."""
    changes: Floats
    """What the last sweep's backups found. That of NONE is their mean over all visits."""
    known: Integers
    """One number: the states that have a value."""


def new_values(mdp: MDP) -> Values:
    return Values(np.zeros(len(mdp.states)), np.zeros(len(mdp.states)), mdp.used[:1].copy())


@kernel
def sweep_cost(mdp: MDP) -> int:
    return int(mdp.used[STATES] + mdp.used[PAIRS] + mdp.used[EDGES])


@kernel
def improve(mdp: MDP, aim: Aim, values: Values, left: int, credit: int) -> int:
    """Back up the state just `left`, and sweep while `credit` lasts. Return what remains of it."""
    of_states = values.of_states
    for new in range(values.known[0], mdp.used[STATES]):
        of_states[new] = of_states[left]
    values.known[0] = mdp.used[STATES]
    if left != NONE:
        # Less the drift that all values share until they have settled.
        of_states[left] += min(_backup(mdp, aim, of_states, left) - values.changes[left], 0.0)
    while credit >= sweep_cost(mdp):
        credit -= sweep_cost(mdp)
        if _sweep(mdp, aim, values) <= aim.tolerance:
            return 0
    return credit


@kernel
def best_action(
    mdp: MDP, aim: Aim, values: Floats, state: int, allowed: Integers, seed: int
) -> int:
    """Ties are broken at random, and bonuses are shaken: equal actions must not take turns."""
    untried = _of_untried(mdp, aim, values, state, max(untried_actions(mdp, aim, state), 1))
    best, chosen, ties = -math.inf, 0, 0
    for action in allowed:
        pair, hope = pair_of(mdp, state, action), 0.5 + to_unit_interval(hash_pair(~seed, action))
        worth = untried if pair == NONE else advantage(mdp, aim, values, state, pair, hope)
        if worth >= best:
            ties = ties + 1 if worth == best else 1
            best, chosen = worth, action if hash_pair(seed, action) % ties == 0 else chosen
    return chosen


@kernel
def write_action_values(mdp: MDP, aim: Aim, values: Floats, state: int, found: Floats) -> None:
    """By action. NaN where the state has never had it."""
    for action in range(len(found)):
        pair = pair_of(mdp, state, action)
        if pair == NONE:
            found[action] = math.nan
        else:
            found[action] = values[state] + advantage(mdp, aim, values, state, pair, 1.0)


@kernel
def _sweep(mdp: MDP, aim: Aim, values: Values) -> float:
    """Back up all states at once, and return how far that moves their differences."""
    used, of_states = mdp.used[STATES], values.of_states
    least, most = (0.0, 0.0) if aim.terminates else (math.inf, -math.inf)
    for state in range(ROOT, used):
        if mdp.states[state].child == NONE:
            values.changes[state] = _backup(mdp, aim, of_states, state)
            least, most = min(least, values.changes[state]), max(most, values.changes[state])
    visited, started, drift, visits, starts = 0.0, 0.0, 0.0, 0, 0
    for state in range(ROOT, used):
        this = mdp.states[state]
        of_states[state] += _STEP * values.changes[state]
        visited, visits = visited + this.visits * of_states[state], visits + this.visits
        started, starts = started + this.starts * of_states[state], starts + this.starts
        drift += this.visits * values.changes[state]
    of_states[NONE], values.changes[NONE] = visited / max(visits, 1), drift / max(visits, 1)
    of_states[RESTART] = started / starts if starts else of_states[NONE]
    of_states[TERMINAL] = 0.0 if aim.terminates else of_states[RESTART]
    return most - least


@large_kernel
def _backup(mdp: MDP, aim: Aim, values: Floats, state: int) -> float:
    """max Q - V: what Bellman's equation would add to the state's value."""
    best = _of_untried(mdp, aim, values, state, untried_actions(mdp, aim, state))
    pair = mdp.states[state].first
    while pair != NONE:
        best = max(best, advantage(mdp, aim, values, state, pair, 1.0))
        pair = mdp.pairs[pair].next
    return best


@kernel
def _of_untried(mdp: MDP, aim: Aim, values: Floats, state: int, untried: int) -> float:
    """The cautious take such an action only where there is no other."""
    if untried <= 0 or (aim.attitude == CAUTIOUS and mdp.states[state].tried):
        return -math.inf
    return untried_advantage(mdp, aim, values, state, untried)
