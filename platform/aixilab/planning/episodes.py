"""Rollout-based planning: figure 1 of Kocsis and Szepesvari (2006).

UCT, Boltzmann search, MC and MMMC are this one loop under different policies. An episode
changes no statistic until it is backed up. So one that runs out of memory or of simulator
calls is dropped, the random stream is rewound, and the same episode runs again later.
"""

from typing import NamedTuple

import numpy as np

from aixilab.arrays import Floats, Records
from aixilab.compiling import generic, kernel
from aixilab.domains.interface import Simulator, State, evaluate, player, prior
from aixilab.planning.backup import back_up, note_step
from aixilab.planning.policy import AT_END, AT_NEW_NODE, BELOW_ROOT, PUCT, Policy
from aixilab.planning.proofs import OPEN, proof_of
from aixilab.planning.selection import select, set_prior
from aixilab.planning.tree import (
    AT_CAP,
    CALLS,
    CUT_SHORT,
    EPISODES,
    FULL,
    NONE,
    Tree,
    add_node,
    child_of,
    file_under,
    has_room,
    look_up,
    set_child,
    visits_of,
)
from aixilab.randomness import Rng, hash_pair

EPISODES_DONE, CALLS_SPENT, NEEDS_ROOM = range(3)
"""Why a run of episodes ended."""

NO_ROOM = -1


class Context(NamedTuple):
    """All that a search carries from one episode to the next, beside its tree."""

    policy: Policy
    root: int
    root_ply: int
    """How many moves the root has been moved down."""
    scale: float
    """How far returns can differ; 0 if that is to be read from `returns_seen`."""
    returns_seen: Floats
    """The lowest and the highest return so far."""
    path: Records
    rng: Rng


@generic
def run_episodes(
    tree: Tree, context: Context, simulator: Simulator, root: State, episodes: int, calls: int
) -> int:
    """Grow `tree` until it has had `episodes` episodes, or the next would pass `calls`."""
    policy, rng = context.policy, context.rng
    while tree.tally[EPISODES] < episodes:
        rewind = rng.counter[0]
        leaf, depth, state, ended = descend(tree, context, simulator, root)
        if leaf == NO_ROOM:
            rng.counter[0] = rewind
            return NEEDS_ROOM
        value, length, cut_short = (
            (0.0, depth, False) if ended else value_leaf(policy, simulator, state, depth, rng)
        )
        if tree.tally[CALLS] + length > calls:
            rng.counter[0] = rewind
            return CALLS_SPENT
        value = back_up(tree, policy, context.path, depth, leaf, value, ended)
        context.returns_seen[0] = min(context.returns_seen[0], value)
        context.returns_seen[1] = max(context.returns_seen[1], value)
        tree.tally[EPISODES] += 1
        tree.tally[CALLS] += length
        tree.tally[CUT_SHORT] += cut_short
    return EPISODES_DONE


@generic
def descend(
    tree: Tree, context: Context, simulator: Simulator, state: State
) -> tuple[int, int, State, bool]:
    """Follow the tree. Return the last node, its depth, its state and whether all is known."""
    policy = context.policy
    node = context.root
    depth = 0
    scale = return_scale(context)
    while True:
        edge = select(tree, policy, node, depth, scale, context.rng)
        sign = 1.0 - 2.0 * player(simulator, state)
        state, reward = simulator.step(state, edge - node - 1, context.rng)
        note_step(context.path, depth, node, edge, sign, reward)
        depth += 1
        if simulator.move_count(state) == 0 or (policy.solver and proof_of(tree, edge) != OPEN):
            return NONE, depth, state, True
        if policy.stop == BELOW_ROOT:
            return NONE, depth, state, False
        if policy.stochastic or policy.transpositions:
            node = keyed_node(tree, context, simulator, state, edge, depth)
        else:
            node = child_node(tree, context, simulator, state, edge, depth)
        if node <= NONE or depth == policy.horizon or _stops_at(tree, policy, node, context.rng):
            return node, depth, state, False


@generic
def value_leaf(
    policy: Policy, simulator: Simulator, state: State, depth: int, rng: Rng
) -> tuple[float, int, bool]:
    """Player 0's return from outside the tree, the episode's length, and if the horizon cut it."""
    total, weight, moves = 0.0, 1.0, simulator.move_count(state)
    last_depth = depth if policy.evaluates else policy.horizon
    while moves and depth < last_depth:
        state, reward = simulator.step(state, rng.integers(moves), rng)
        total += weight * reward
        weight *= policy.discount
        moves, depth = simulator.move_count(state), depth + 1
    if moves:
        total += weight * evaluate(simulator, state)
    return total, depth, moves > 0 and depth >= policy.horizon


@generic
def child_node(
    tree: Tree, context: Context, simulator: Simulator, state: State, edge: int, depth: int
) -> int:
    """The node under `edge` in a deterministic tree."""
    node, policy = child_of(tree, edge), context.policy
    # Most leaves are never seen again, so a leaf gets its edges only once it is no longer new.
    if node == NONE and (policy.stop == AT_END or visits_of(tree, edge) >= policy.patience):
        node = new_node(tree, policy, simulator, state, depth)
        if node > NONE:
            set_child(tree, edge, node)
            _count_earlier_stops(tree, node, visits_of(tree, edge))
    return node


@generic
def keyed_node(
    tree: Tree, context: Context, simulator: Simulator, state: State, edge: int, depth: int
) -> int:
    """The node of `state`, which other paths may share."""
    key = node_key(context.policy, simulator.key(state), edge, context.root_ply + depth)
    node = look_up(tree, key)
    if node == NONE:
        node = new_node(tree, context.policy, simulator, state, depth)
        if node > NONE:
            file_under(tree, key, node)
    return node


@generic
def new_node(tree: Tree, policy: Policy, simulator: Simulator, state: State, depth: int) -> int:
    """A node for `state`. Without room: NO_ROOM if the tree can grow, and NONE at its cap."""
    width = simulator.move_count(state)
    # The spare slots are for a table entry, and for an outcome at each step of the path.
    if not has_room(tree, width + depth + 2):
        tree.tally[FULL] = tree.tally[AT_CAP]
        return NONE if tree.tally[AT_CAP] else NO_ROOM
    value = evaluate(simulator, state) if policy.evaluates else _middle_return(policy)
    node = add_node(tree, width, value, value * (1 - 2 * player(simulator, state)))
    if policy.selection == PUCT:
        total = 0.0
        for move in range(width):
            total += prior(simulator, state, move)
        for move in range(width):
            set_prior(tree, node + 1 + move, prior(simulator, state, move) / total)
    return node


@kernel
def node_key(policy: Policy, state_key: int, edge: int, ply: int) -> int:
    """Statistics are kept by path, by (state, depth) as in section 2.3, or by state alone."""
    context = (ply if policy.by_depth else 0) if policy.transpositions else edge
    return hash_pair(hash_pair(0, state_key), context)


@generic
def return_scale(context: Context) -> float:
    if context.scale:
        return context.scale
    seen: float = context.returns_seen[1] - context.returns_seen[0]
    return seen if seen > 0 else 1.0


@generic
def _middle_return(policy: Policy) -> float:
    return (policy.best_return + policy.worst_return) / 2 if policy.best_return < np.inf else 0.0


@kernel
def _count_earlier_stops(tree: Tree, node: int, stops: int) -> None:
    tree.nodes[node].stops = stops


@kernel
def _stops_at(tree: Tree, policy: Policy, node: int, rng: Rng) -> bool:
    if policy.stop == AT_END:
        return False
    arrivals: int = tree.nodes[node].stops + tree.nodes[node].visits + 1
    return arrivals * (1.0 if policy.stop == AT_NEW_NODE else rng.random()) <= policy.patience
