"""How a node chooses a move: `selectAction` in figure 1 of Kocsis and Szepesvari (2006).

Every upper confidence bound here is a value plus a bias, and the bias is the product of a factor
for the node, visited t times, and one for the edge, visited s times. An edge stores its factor,
so choosing among the edges takes one multiplication and one addition each.

| rule        | node's factor | edge's factor   |                                        |
|-------------|---------------|-----------------|----------------------------------------|
| UCB1        | sqrt(2 ln t)  | s ** -1/2       | equation 2                             |
| DEPTH_DECAY | (ln t) ** e   | s ** -e         | section 3.1, e = (D + d) / (2 D + d)   |
| PUCT        | sqrt(t)       | prior / (1 + s) | as in AlphaGo Zero                     |
"""

import math
from typing import NamedTuple

import numpy as np

from aixilab.foundation.arrays import Integers
from aixilab.foundation.compiling import compiled, kernel
from aixilab.foundation.portable_math import exp, log
from aixilab.foundation.randomness import Rng
from aixilab.planning.mcts.policy import BOLTZMANN, DEPTH_DECAY, OWN, PUCT, UCB1, UNIFORM, Policy
from aixilab.planning.mcts.rave import blended_value
from aixilab.planning.tree.slots import Tree

_TABULATED = 4096
_LOGS = np.array([log(max(count, 1)) for count in range(_TABULATED)])
_LOG_LOGS = np.array([log(value) for value in _LOGS.tolist()])


@compiled
class BuiltInRule(NamedTuple):
    """The one that the policy names."""

    unused: int = 0

    def edge(
        self, tree: Tree, policy: Policy, node: int, depth: int, scale: float, rng: Rng
    ) -> int:
        return select_edge(tree, policy, node, depth, scale, rng)


@kernel
def select_edge(tree: Tree, policy: Policy, node: int, depth: int, scale: float, rng: Rng) -> int:
    visits, width = tree.nodes[node].visits, tree.nodes[node].width
    if policy.rave:
        node_bias = policy.exploration * scale * _node_bias(policy, max(visits, 1), depth)
        return _most_promising_by_rave(tree, node, node_bias, policy.rave)
    if policy.selection != PUCT and visits < width:
        return untried_edge(tree, node, rng.integers(width - visits))
    if policy.selection == UNIFORM:
        return node + 1 + rng.integers(width)
    if policy.selection == BOLTZMANN:
        return boltzmann_edge(tree, node, policy.exploration * scale, rng)
    return _most_promising_edge(
        tree, node, policy.exploration * scale * _node_bias(policy, visits, depth)
    )


@kernel
def least_visited_edge(tree: Tree, node: int, moves: Integers) -> int:
    chosen = node + 1 + moves[0]
    for move in moves:
        if tree.edges[node + 1 + move].visits < tree.edges[chosen].visits:
            chosen = node + 1 + move
    return int(chosen)


@kernel
def edge_bias(policy: Policy, bias: float, visits: int, added: int, depth: int) -> float:
    """An edge's factor of the bias, now that `added` more have brought it to `visits` visits."""
    if policy.selection == UCB1:
        return 1 / math.sqrt(max(visits, 1))
    if policy.selection == PUCT:
        return bias * (visits - added + 1) / (visits + 1)
    if policy.selection == OWN:
        return bias  # It stays the prior.
    if policy.selection == DEPTH_DECAY and visits > 1:
        return _exp(policy, -_decay_exponent(policy, depth) * _log(policy, visits))
    return 1.0


@kernel
def set_prior(tree: Tree, edge: int, probability: float) -> None:
    tree.edges[edge].bias = probability


@kernel
def boltzmann_edge(tree: Tree, node: int, temperature: float, rng: Rng) -> int:
    """An edge drawn with probability proportional to exp(value / temperature)."""
    last = node + tree.nodes[node].width
    best = tree.edges[_most_promising_edge(tree, node, 0.0)].value
    total = 0.0
    for edge in range(node + 1, last + 1):
        total += exp((tree.edges[edge].value - best) / temperature)
    remaining = total * rng.random()
    for edge in range(node + 1, last):
        remaining -= exp((tree.edges[edge].value - best) / temperature)
        if remaining < 0:
            return edge
    return int(last)


@kernel
def _node_bias(policy: Policy, visits: int, depth: int) -> float:
    if policy.selection == UCB1:
        return math.sqrt(2 * _log(policy, visits))
    if policy.selection == PUCT:
        return math.sqrt(max(visits, 1))
    return _exp(policy, _decay_exponent(policy, depth) * _log_log(policy, visits))


@kernel
def _log(policy: Policy, count: int) -> float:
    if policy.system_math:
        return math.log(count)
    return float(_LOGS[count]) if count < _TABULATED else log(count)


@kernel
def _log_log(policy: Policy, count: int) -> float:
    if policy.system_math:
        return math.log(math.log(count))
    return float(_LOG_LOGS[count]) if count < _TABULATED else log(log(count))


@kernel
def _exp(policy: Policy, x: float) -> float:
    return math.exp(x) if policy.system_math else exp(x)


@kernel
def _decay_exponent(policy: Policy, depth: int) -> float:
    moves_left = max(policy.episode_length - depth, 1)
    return (moves_left + depth) / (2 * moves_left + depth)


@kernel
def untried_edge(tree: Tree, node: int, skipped: int) -> int:
    # Counting the edges before the wanted one needs no branch that could be mispredicted.
    chosen, untried = node + 1, 0
    for edge in range(node + 1, node + 1 + tree.nodes[node].width):
        untried += tree.edges[edge].visits == 0
        chosen += untried <= skipped
    return chosen


@kernel
def _most_promising_edge(tree: Tree, node: int, node_bias: float) -> int:
    edges = tree.edges[node + 1 : node + 1 + tree.nodes[node].width]
    chosen, highest = 0, -math.inf
    for move in range(len(edges)):
        bound = edges[move].value + node_bias * edges[move].bias
        if bound > highest:
            chosen, highest = move, bound
    return node + 1 + chosen


@kernel
def _most_promising_by_rave(tree: Tree, node: int, node_bias: float, equivalence: float) -> int:
    chosen, highest = node + 1, -math.inf
    for edge in range(node + 1, node + 1 + tree.nodes[node].width):
        bound = blended_value(tree, edge, equivalence) + node_bias * tree.edges[edge].bias
        if bound > highest:
            chosen, highest = edge, bound
    return chosen
