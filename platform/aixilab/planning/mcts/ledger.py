"""An episode's rewards in a game that pays each player, where one sign cannot turn them round.

Each edge holds its mover's own return, as in max^n (Sturtevant 2008).
"""

from typing import NamedTuple

import numpy as np

from aixilab.domains.payoffs import Payoff, payees, share
from aixilab.foundation.arrays import Floats, Integers, Records
from aixilab.foundation.compiling import compiled_as, generic, large_kernel


class Ledger(NamedTuple):
    rewards: Floats
    """By depth in the tree, and player."""
    movers: Integers
    """By depth."""
    below: Floats
    """Each player's return from the leaf on."""


def new_ledger(horizon: int, players: int) -> Ledger:
    depths = horizon if players else 0
    return Ledger(np.zeros((depths, players)), np.zeros(depths, dtype=np.int64), np.zeros(players))


@compiled_as(lambda ledger, reward: payees(reward) > 0)
def _is_kept(ledger: Ledger, reward: Payoff) -> bool:
    """Compiled code can tell by the reward's type, and so drops all this from a search of two sides."""
    return len(ledger.below) > 0


@generic
def enter_step(ledger: Ledger, depth: int, mover: int, reward: Payoff) -> None:
    if not _is_kept(ledger, reward):
        return
    ledger.movers[depth] = mover
    for each in range(len(ledger.below)):
        ledger.rewards[depth, each] = share(reward, each)
        ledger.below[each] = 0.0


@generic
def enter_below(ledger: Ledger, weight: float, reward: Payoff) -> float:
    """Returns player 0's part of it."""
    for each in range(payees(reward)):
        ledger.below[each] += weight * share(reward, each)
    return weight * share(reward, 0)


@large_kernel
def restate(ledger: Ledger, path: Records, length: int, discount: float) -> None:
    """Change the path's rewards so that the usual backup gives each step its own mover's return.

    They then include all that came after the leaf.
    """
    returns, handed_up = ledger.below, 0.0
    for depth in range(length - 1, -1, -1):
        for each in range(len(returns)):
            returns[each] = ledger.rewards[depth, each] + discount * returns[each]
        own = returns[ledger.movers[depth]]
        path[depth].reward = own - discount * handed_up
        handed_up = own
