"""The settings of a rollout-based search, in the form that kernels read."""

import math
from typing import NamedTuple

UCB1, DEPTH_DECAY, PUCT, BOLTZMANN, UNIFORM, OWN = range(6)
"""How a node chooses its move."""

AT_NEW_NODE, AT_END, BY_VISITS, BELOW_ROOT = range(4)
"""Where an episode leaves the tree."""


class Policy(NamedTuple):
    selection: int = UCB1
    exploration: float = 1.0
    """The bias's multiplier or the temperature, in units of the returns' scale."""
    episode_length: int = 0
    """From the root; DEPTH_DECAY reads it."""
    stop: int = AT_NEW_NODE
    patience: int = 1
    horizon: int = 1
    discount: float = 1.0
    evaluates: bool = False
    """Leaves are valued by the domain's evaluation, and not by a random rollout."""
    own_rollouts: bool = False
    """Rollouts follow the domain's policy, if it has one."""
    rave: float = 0.0
    """The visits at which a move's own mean and its all-moves-as-first mean count alike; 0 for none."""
    bellman: bool = False
    solver: bool = False
    has_outcomes: bool = False
    """Any way to the best return is a win, however long it takes."""
    best_return: float = math.inf
    worst_return: float = -math.inf
    stochastic: bool = False
    transpositions: bool = False
    by_depth: bool = True
    system_math: bool = False
    keeps_priors: bool = False
    keeps_variance: bool = False

    @property
    def keyed(self) -> bool:
        return self.stochastic or self.transpositions
