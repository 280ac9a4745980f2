"""The shape of a rollout-based search, in the form that kernels read. Its choices are `rules`."""

import math
from typing import NamedTuple

AT_NEW_NODE, AT_END, BY_VISITS, BELOW_ROOT = range(4)
"""Where an episode leaves the tree."""


class Bounds(NamedTuple):
    """What is known of player 0's returns."""

    worst: float = -math.inf
    best: float = math.inf
    scale: float = 0.0
    """How far they can differ; 0 if that is to be read from those seen."""
    has_outcomes: bool = False
    """Any way to the best return is a win, however long it takes."""


class Sharing(NamedTuple):
    """Which arrivals share a node."""

    stochastic: bool = False
    transpositions: bool = False
    by_depth: bool = True
    widening: float = 0.0
    """A move with n visits has at most `widening_factor` * n**this outcomes; 0 for no limit."""
    widening_factor: float = 1.0


class Policy(NamedTuple):
    exploration: float = 1.0
    """The bias's multiplier or the temperature, in units of the returns' scale."""
    episode_length: int = 0
    """From the root; the bias that decays with depth reads it."""
    stop: int = AT_NEW_NODE
    patience: int = 1
    horizon: int = 1
    discount: float = 1.0
    evaluates: bool = False
    """A new node and its edges start from the domain's evaluation."""
    rave: float = 0.0
    """The visits at which a move's own mean and its all-moves-as-first mean count alike; 0 for none."""
    solver: bool = False
    bounds: Bounds = Bounds()
    sharing: Sharing = Sharing()
    payees: int = 0
    """The number of players, if each has rewards of its own. Every sign is then 1."""
    jitters: bool = False
    """The bias is scaled at random. Two bandits that choose at once would otherwise explore in
    step, and never try the rest of their joint moves."""

    @property
    def keyed(self) -> bool:
        return self.sharing.stochastic or self.sharing.transpositions
