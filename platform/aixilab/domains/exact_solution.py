"""V* and the optimal moves of any finite MDP, by policy iteration (Howard 1960).

Without a discount, play must end or come to rest: go on for ever, on moves that earn nothing.
Iteration starts from a policy that does, and changes a move only for a strictly better one. A
policy that then does neither has found a cycle that gains, so the values have no bound.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from aixilab.domains.move_graph import UNREACHABLE, Flags, MoveGraph
from aixilab.domains.policy_values import UNDERFLOW, Chain, Wide
from aixilab.domains.tabular import Table, value_iteration
from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.errors import AixilabError

_REST = -1
"""In a policy: play is over, or earns nothing from here on."""
_ROUNDING = 2e-15
"""Of the sizes of the terms in a sum. Moves that differ by less are tied."""
_LEAST_SIZE = 1000 * UNDERFLOW / _ROUNDING
_MOST_SWEEPS, _MOST_SWEPT_TERMS = 5000, 2 * 10**9
"""Sweeps give the first policy, and are not worth more than a few seconds."""
_CONFIRMED = 2e-9
"""A value from the sweeps that is this close to the truth, relatively, is kept as it is."""


class Solution(NamedTuple):
    values: Floats
    """[state]"""
    optimal: Flags
    """[state, move]: any choice among these attains the values, and ends play if that is optimal."""


def solve(table: Table, name_of: Callable[[int], str]) -> Solution:
    """`name_of` a state is for the message, where the values are not finite."""
    return _PolicyIteration(table, name_of).solution()


class _PolicyIteration:
    def __init__(self, table: Table, name_of: Callable[[int], str]) -> None:
        self._table, self._name_of, self._graph = table, name_of, MoveGraph(table)
        self._states = np.arange(len(table.move_counts))
        moves_on = table.successors != self._states[:, None, None]
        self._flows = table.discount * table.probabilities * moves_on
        self._leak = 1 - table.discount
        earns_nothing = self._graph.legal & (table.rewards == 0)
        self._may_rest = self._graph.terminal | self._graph.endless(earns_nothing)

    def solution(self) -> Solution:
        fallback = self._policy_that_stops()
        sweeps = min(_MOST_SWEEPS, _MOST_SWEPT_TERMS // self._flows.size)
        swept = value_iteration(self._table, sweeps)
        policy = self._first_policy(swept, fallback)
        while True:
            values, sizes = self._evaluate(policy)
            gains, rounding = self._gains(values), self._rounding(sizes)
            is_negative = values < -_ROUNDING * sizes
            better = self._improved(policy, gains - rounding, is_negative)
            if (better == policy).all():
                break
            policy = better
            self._refuse(self._never_stops(policy), "can go on for ever and gain without bound")
        tied = gains >= -rounding
        if not self._leak:
            self._refuse_level_cycles(tied, is_negative)
        exact = values.astype(np.float64)
        # So that a stored run repeats to the last bit wherever sweeps are enough.
        is_confirmed = np.abs(swept - exact) <= _CONFIRMED * np.abs(exact)
        rests = self._may_rest & (values <= _ROUNDING * sizes)
        return Solution(np.where(is_confirmed, swept, exact), self._without_stalling(tied, rests))

    def _policy_that_stops(self) -> Integers:
        distances = self._graph.distances(self._may_rest, self._graph.legal)
        if not self._leak:
            self._refuse(distances == UNREACHABLE, "never ends, and its rewards never stop")
        return np.where(self._may_rest, _REST, self._graph.approaching(distances).argmax(axis=1))

    def _first_policy(self, swept: Floats, fallback: Integers) -> Integers:
        """Greedy for the sweeps' values, which saves most iterations, wherever that stops."""
        greedy = self._gains(swept.astype(np.longdouble)).argmax(axis=1)
        greedy[self._graph.terminal] = _REST
        return np.where(self._never_stops(greedy), fallback, greedy)

    def _evaluate(self, policy: Integers) -> tuple[Wide, Wide]:
        """The values, and what they would be if no rewards cancelled."""
        chosen, plays = (self._states, policy), policy != _REST
        chain = Chain(
            self._table.successors[chosen],
            self._flows[chosen] * plays[:, None],
            np.where(plays, self._leak, 1.0),
        )
        rewards = self._table.rewards[chosen] * plays
        return chain.values(rewards), chain.values(np.abs(rewards)) + _LEAST_SIZE

    def _gains(self, values: Wide) -> Wide:
        """Q - V, by state and move."""
        changes = values[self._table.successors] - values[:, None, None]
        onward = (self._flows * changes).sum(axis=2) - self._leak * values[:, None]
        return np.where(self._graph.legal, self._table.rewards + onward, -np.inf)

    def _rounding(self, sizes: Wide) -> Wide:
        """How far rounding may have moved each of the `_gains`."""
        both = sizes[self._table.successors] + sizes[:, None, None]
        onward = (self._flows * both).sum(axis=2) + self._leak * sizes[:, None]
        return np.asarray(_ROUNDING * (np.abs(self._table.rewards) + onward))

    def _improved(self, policy: Integers, sure_gains: Wide, is_negative: Flags) -> Integers:
        better = np.where(sure_gains.max(axis=1) > 0, sure_gains.argmax(axis=1), policy)
        return np.where(self._may_rest & is_negative, _REST, better)

    def _never_stops(self, policy: Integers) -> Flags:
        """A discount stops all play."""
        if self._leak:
            return np.zeros(len(policy), dtype=bool)
        played = np.arange(self._graph.legal.shape[1]) == policy[:, None]
        return np.asarray(self._graph.distances(policy == _REST, played) == UNREACHABLE)

    def _without_stalling(self, tied: Flags, rests: Flags) -> Flags:
        """Where tied moves could go on for ever, those that near the end, or else a rest."""
        graph = self._graph
        optimal, may_stall = tied.copy(), graph.endless(tied)
        for goals in (rests, graph.terminal):
            nearing = tied & graph.approaching(graph.distances(goals, tied))
            narrowed = may_stall & nearing.any(axis=1)
            optimal[narrowed] = nearing[narrowed]
        return optimal

    def _refuse_level_cycles(self, tied: Flags, is_negative: Flags) -> None:
        """Where gains and losses cancel, and to end play costs more than any stretch of them."""
        circling = self._graph.endless(tied & is_negative[:, None])
        gains = (tied & (self._table.rewards > 0)).any(axis=1)
        self._refuse(
            circling & gains, "does best to go round for ever, on rewards whose sum never settles"
        )

    def _refuse(self, states: Flags, what_play_does: str) -> None:
        if states.any():
            raise AixilabError(
                f"there are no exact values: from state {self._name_of(int(states.argmax()))}, "
                f"play {what_play_does}; give the domain a discount below 1"
            )
