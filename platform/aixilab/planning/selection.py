"""How a node chooses a move: `selectAction` in figure 1 of Kocsis and Szepesvari (2006).

Every upper confidence bound here has the form value + boldness(t) * spread(s), for a node
visited t times and an edge visited s times. An edge stores its spread, so choosing among the
edges takes one multiplication and one addition each.

| rule        | boldness(t)  | spread(s)       |                                        |
|-------------|--------------|-----------------|----------------------------------------|
| UCB1        | sqrt(2 ln t) | s ** -1/2       | equation 2                             |
| DEPTH_DECAY | (ln t) ** e  | s ** -e         | section 3.1, e = (D + d) / (2 D + d)   |
| PUCT        | sqrt(t)      | prior / (1 + s) | as in AlphaGo Zero                     |
"""

import math

import numpy as np

from aixilab.compiling import kernel
from aixilab.planning.policy import BOLTZMANN, DEPTH_DECAY, PUCT, UCB1, UNIFORM, Policy
from aixilab.planning.tree import Tree
from aixilab.portable_math import exp, log
from aixilab.randomness import Rng

_TABULATED = 4096
_LOGS = np.array([log(max(count, 1)) for count in range(_TABULATED)])
_LOG_LOGS = np.array([log(value) for value in _LOGS.tolist()])


@kernel
def select(tree: Tree, policy: Policy, node: int, depth: int, scale: float, rng: Rng) -> int:
    """The edge to follow from `node`. `scale` is how far returns can differ."""
    visits, width = tree.nodes[node].visits, tree.nodes[node].width
    if policy.selection != PUCT and visits < width:
        return _untried_edge(tree, node, rng.integers(width - visits))
    if policy.selection == UNIFORM:
        return node + 1 + rng.integers(width)
    if policy.selection == BOLTZMANN:
        return boltzmann_edge(tree, node, policy.exploration * scale, rng)
    return _most_promising_edge(
        tree, node, policy.exploration * scale * _boldness(policy, visits, depth)
    )


@kernel
def spread_after_visit(policy: Policy, spread: float, visits: int, depth: int) -> float:
    """An edge's spread, now that it has had `visits` visits."""
    if policy.selection == UCB1:
        return 1 / math.sqrt(visits)
    if policy.selection == PUCT:
        return spread * visits / (visits + 1)
    if policy.selection == DEPTH_DECAY and visits > 1:
        return _exp(policy, -_decay_exponent(policy, depth) * _log(policy, visits))
    return 1.0


@kernel
def set_prior(tree: Tree, edge: int, probability: float) -> None:
    tree.edges[edge].spread = probability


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
def _boldness(policy: Policy, visits: int, depth: int) -> float:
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
def _untried_edge(tree: Tree, node: int, skipped: int) -> int:
    # Counting the edges before the wanted one needs no branch that could be mispredicted.
    chosen, untried = node + 1, 0
    for edge in range(node + 1, node + 1 + tree.nodes[node].width):
        untried += tree.edges[edge].visits == 0
        chosen += untried <= skipped
    return chosen


@kernel
def _most_promising_edge(tree: Tree, node: int, boldness: float) -> int:
    edges = tree.edges[node + 1 : node + 1 + tree.nodes[node].width]
    chosen, highest = 0, -math.inf
    for move in range(len(edges)):
        bound = edges[move].value + boldness * edges[move].spread
        if bound > highest:
            chosen, highest = move, bound
    return node + 1 + chosen
