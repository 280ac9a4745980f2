"""The optimal values of a tiny MDP, from trying every policy in exact fractions.

An MDP is, for each state and move, a list of (chance, successor, reward).
"""

import itertools
from fractions import Fraction


def optimal_values(mdp, discount):
    """Over all policies that end or come to rest; "unbounded" if any gains for ever."""
    best = [None] * len(mdp)
    for policy in itertools.product(*(moves or [[]] for moves in mdp)):
        if (values := policy_values(policy, discount)) == "unbounded":
            return values
        for state, value in values.items():
            best[state] = value if best[state] is None else max(best[state], value)
    return best


def policy_values(policy, discount):
    """Of the states from which the sum of the rewards settles."""
    states = range(len(policy))
    rewards = [sum(Fraction(p) * Fraction(r) for p, _, r in outcomes) for outcomes in policy]
    if discount < 1:
        return _solved(policy, rewards, states, discount)
    ahead = [reachable(policy, state) for state in states]
    recurrent = {s for s in states if all(s in ahead[other] for other in ahead[s])}
    for state in recurrent:
        on_the_way = _solved(policy, rewards, sorted(ahead[state] - {state}), 1)
        if (
            rewards[state] + sum(Fraction(p) * on_the_way.get(s, 0) for p, s, _ in policy[state])
            > 0
        ):
            return "unbounded"
    settling = [s for s in states if not any(rewards[other] for other in ahead[s] & recurrent)]
    passing = [state for state in settling if state not in recurrent]
    return dict.fromkeys(settling, 0) | _solved(policy, rewards, passing, 1)


def reachable(policy, state):
    found = [state]
    for each in found:
        found.extend({after for _, after, _ in policy[each]} - set(found))
    return set(found)


def _solved(policy, rewards, states, discount):
    """By Gauss-Jordan elimination. All other states are worth 0."""
    rows = []
    for state in states:
        flows = [sum(Fraction(p) for p, s, _ in policy[state] if s == to) for to in states]
        pairs = zip(states, flows, strict=True)
        rows.append([(to == state) - Fraction(discount) * p for to, p in pairs] + [rewards[state]])
    for column, pivot in enumerate(rows):
        pivot[:] = [entry / pivot[column] for entry in pivot]
        for row in rows:
            if row is not pivot:
                row[:] = [a - row[column] * b for a, b in zip(row, pivot, strict=True)]
    return {state: row[-1] for state, row in zip(states, rows, strict=True)}
