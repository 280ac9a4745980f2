"""Dealing a round's episodes down the top of the tree, with the means frozen and the counts running.

A node of the top that has no visits is a leaf: the root of a subtree that parts grow.
"""

from typing import NamedTuple

import numpy as np

from aixilab.domains.interface import Simulator, State, player
from aixilab.foundation.arrays import Records
from aixilab.foundation.compiling import generic, kernel
from aixilab.foundation.randomness import Rng, hash_pair
from aixilab.planning.mcts.backup import STEP, count_visits, note_step
from aixilab.planning.mcts.context import Context, return_scale
from aixilab.planning.mcts.nodes import NO_ROOM, node_after
from aixilab.planning.mcts.policy import Policy
from aixilab.planning.mcts.proofs import OPEN, proof_of
from aixilab.planning.mcts.selection import select_edge
from aixilab.planning.split.messages import CHUNK, MOST_DEPTH
from aixilab.planning.tree.slots import NONE, Tree

# A chunk has `ended` if its path reaches the end of play or a proven move. It then needs no part.
DEALT = np.dtype([(name, "i8") for name in ("leaf", "ended", "part", "place")])
# Of a leaf: the parts, counted from 1, that have the largest copy of its subtree and that last
# helped with it; that copy's `visits`; and the episodes that this round has dealt to it.
HOLDING = np.dtype([(name, "i4") for name in ("owner", "helper", "visits", "demand")])


class Round(NamedTuple):
    episodes: int
    chunks: Records
    dealt: Records
    paths: Records
    """A row of steps for each chunk."""


def new_round(episodes: int, chunks: int) -> Round:
    return Round(
        episodes,
        np.zeros(chunks, dtype=CHUNK),
        np.zeros(chunks, dtype=DEALT),
        np.empty((chunks, MOST_DEPTH), dtype=STEP),
    )


@generic
def deal(
    tree: Tree,
    context: Context,
    holdings: Records,
    simulator: Simulator,
    root: State,
    chance: Rng,
    batch: Round,
    first: int,
) -> int:
    """Deal the chunks from the `first` on. Returns how many are dealt, which is all unless room ran out."""
    count = len(batch.chunks)
    for index in range(first, count):
        chunk, path = batch.chunks[index], batch.paths[index]
        chunk["chance"] = chance.counter[0] = hash_pair(
            context.rng.counter[0], context.rng.integers(2**23)
        )
        leaf, depth, ended = _descend(tree, context, simulator, root, chance, path)
        if leaf == NO_ROOM:
            return index
        episodes = (batch.episodes + index) // count
        # No part will sample this path again, so if chance had a hand in it, it is one sample.
        episodes = 1 if ended and chance.counter[0] != chunk["chance"] else episodes
        _write_down(tree, holdings, batch, index, leaf, depth, episodes, ended)
        count_along(tree, context.policy, path, depth, episodes)
    return count


@generic
def _descend(
    tree: Tree, context: Context, simulator: Simulator, state: State, chance: Rng, path: Records
) -> tuple[int, int, bool]:
    policy, node, depth = context.policy, context.root, 0
    while True:
        edge = select_edge(tree, policy, node, depth, return_scale(context), context.rng)
        sign = 1.0 - 2.0 * player(simulator, state)
        state, reward = simulator.step(state, edge - node - 1, chance)
        note_step(path, depth, node, edge, sign, reward)
        depth += 1
        if simulator.move_count(state) == 0 or (policy.solver and proof_of(tree, edge) != OPEN):
            return NONE, depth, True
        node = node_after(tree, context, simulator, state, edge, depth, 0)
        if node <= NONE or depth == deepest(policy) or not tree.nodes[node]["visits"]:
            return node, depth, False


@generic
def deepest(policy: Policy) -> int:
    return min(MOST_DEPTH, policy.horizon - 1)


@kernel
def count_along(tree: Tree, policy: Policy, path: Records, length: int, visits: int) -> None:
    """Count visits whose returns are not known yet; or, with a negative number, take them back."""
    for depth in range(length):
        step = path[depth]
        count_visits(tree, policy, step.node, step.edge, depth, visits)
        if policy.solver and proof_of(tree, step.edge):
            tree.edges[step.edge].bias = 0.0


@kernel
def _write_down(
    tree: Tree,
    holdings: Records,
    batch: Round,
    index: int,
    leaf: int,
    depth: int,
    episodes: int,
    ended: bool,
) -> None:
    chunk, path, holding = batch.chunks[index], batch.paths[index], holdings[leaf]
    chunk.episodes, chunk.depth, chunk.described = episodes, depth, -1
    for ply in range(depth):
        chunk.moves[ply] = path[ply].edge - path[ply].node - 1
    batch.dealt[index].leaf, batch.dealt[index].ended = leaf, ended
    if leaf != NONE:
        holding.demand += episodes
        if not holding.owner:
            # What there is of this subtree lies in that of its parent.
            holding.owner, holding.visits = (
                holdings[path[depth - 1].node].owner,
                tree.nodes[leaf].stops,
            )
