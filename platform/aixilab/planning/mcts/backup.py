"""How an episode changes the tree: `UpdateValue` in figure 1 of Kocsis and Szepesvari (2006)."""

import math
from typing import NamedTuple

import numpy as np

from aixilab.foundation.arrays import Records
from aixilab.foundation.compiling import kernel
from aixilab.planning.mcts.policy import Policy
from aixilab.planning.mcts.proofs import (
    proof_before_move,
    proof_of,
    proof_of_node,
    prove_edge,
)
from aixilab.planning.mcts.selection import edge_bias
from aixilab.planning.tree.slots import NONE, Tree, child_of, outcome_of

STEP = np.dtype([("node", "i8"), ("edge", "i8"), ("sign", "f8"), ("reward", "f8")])
"""One move of an episode inside the tree. `sign` is 1 if player 0 made it, else -1."""


@kernel
def note_step(path: Records, depth: int, node: int, edge: int, sign: float, reward: float) -> None:
    step = path[depth]
    step.node, step.edge, step.sign, step.reward = node, edge, sign, reward


class Ending(NamedTuple):
    """How some episodes that took one path ended."""

    leaf: int
    """NONE if that state has no node."""
    depth: int
    value: float
    """Player 0's mean return from there on."""
    proof: int
    episodes: int


@kernel
def update_path(tree: Tree, policy: Policy, path: Records, top: int, ending: Ending) -> float:
    """Update `path` from its ending up to the depth `top`, and return player 0's value there."""
    successor, length, value, proof, count = ending
    if successor != NONE:
        value = _note_stop(tree, policy, successor, value, count)
    for depth in range(length - 1, top - 1, -1):
        step = path[depth]
        value = step.reward + policy.discount * value
        if policy.solver and proof_of(tree, step.edge):
            value, proof = step.sign * tree.edges[step.edge].value, proof_of(tree, step.edge)
        elif proof:
            proof = proof_before_move(policy, proof, step.reward, value)
        average_in(tree, policy, step.node, step.edge, depth, step.sign * value, count)
        if proof:
            prove_edge(tree, step.edge, proof, step.sign * value)
            proof, proven_value = proof_of_node(tree, policy, step.node, step.sign)
            value = proven_value if proof else value
        if policy.bellman and not proof:
            value = bellman_update(
                tree, policy, step.node, step.edge, step.sign, successor, value, count
            )
        successor = step.node
    return value


@kernel
def average_in(
    tree: Tree, policy: Policy, node: int, edge: int, depth: int, sample: float, count: int
) -> None:
    """Count visits, and move the edge's mean toward their mean `sample`."""
    count_visits(tree, policy, node, edge, depth, count)
    record = tree.edges[edge]
    record.value += (sample - record.value) * count / record.visits
    if policy.keeps_variance:
        spread = tree.spreads[edge]
        distance = sample - spread.mean
        spread.mean += distance / record.visits
        spread.squares += distance * (sample - spread.mean)


@kernel
def count_visits(tree: Tree, policy: Policy, node: int, edge: int, depth: int, count: int) -> None:
    record = tree.edges[edge]
    tree.nodes[node].visits += count
    record.visits += count
    record.bias = edge_bias(policy, record.bias, record.visits, count, depth)


@kernel
def bellman_update(
    tree: Tree,
    policy: Policy,
    node: int,
    edge: int,
    sign: float,
    successor: int,
    sample: float,
    count: int,
) -> float:
    """Set Q = mean reward + mean V(successor) and V = best Q, and return V."""
    if policy.stochastic:
        _refresh_edge(tree, edge, sign * policy.discount)
        _count_outcome(tree, edge, successor, count)
    else:
        tree.edges[edge].value = sign * sample
    return _settle(tree, policy, node, sign)


@kernel
def refresh_node(tree: Tree, policy: Policy, node: int) -> None:
    """A full Bellman backup of a node in an MDP, over all of its moves."""
    for edge in range(node + 1, node + 1 + tree.nodes[node].width):
        _refresh_edge(tree, edge, policy.discount)
    _settle(tree, policy, node, 1.0)


@kernel
def _settle(tree: Tree, policy: Policy, node: int, sign: float) -> float:
    best = -math.inf
    for edge in range(node + 1, node + 1 + tree.nodes[node].width):
        # An untried edge holds the state's evaluation, if there is one to hold.
        if tree.edges[edge].visits or policy.evaluates:
            best = max(best, tree.edges[edge].value)
    tree.nodes[node].value = sign * best
    return sign * best


@kernel
def _refresh_edge(tree: Tree, edge: int, weight: float) -> None:
    """Correct the edge's mean for how its successors' values have changed since it saw them."""
    drift, outcome = 0.0, child_of(tree, edge)
    while outcome != NONE:
        record = tree.outcomes[outcome]
        current = tree.nodes[record.node].value
        drift += record.samples * (current - record.value)
        record.value, outcome = current, record.next
    tree.edges[edge].value += weight * drift / max(tree.edges[edge].visits, 1)


@kernel
def _count_outcome(tree: Tree, edge: int, successor: int, count: int) -> None:
    # A sample with no record (a terminal state, or a full tree) stays in the mean as it was.
    outcome = NONE if successor == NONE else outcome_of(tree, edge, successor)
    if outcome != NONE:
        tree.outcomes[outcome].value = tree.nodes[successor].value
        tree.outcomes[outcome].samples += count


@kernel
def _note_stop(tree: Tree, policy: Policy, leaf: int, value: float, count: int) -> float:
    record = tree.nodes[leaf]
    record.stops += count
    if not record.visits:
        record.value += (value - record.value) * count / record.stops
    return float(record.value) if policy.bellman else value
