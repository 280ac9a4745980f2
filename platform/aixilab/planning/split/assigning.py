"""Giving every part the same number of episodes, on subtrees that it has already where that can be.

What an owner has no time for goes to another part, which grows a copy of its own. The largest
subtrees are served first, so the work that is repeated is that of the smallest.
"""

import numpy as np

from aixilab.foundation.arrays import Integers, Records
from aixilab.foundation.compiling import kernel
from aixilab.planning.mcts.policy import Policy
from aixilab.planning.split.dealing import Round, deepest
from aixilab.planning.tree.slots import Tree


def assign(
    tree: Tree, policy: Policy, holdings: Records, batch: Round, parts: int, large: float
) -> Integers:
    """Fill in each chunk's part. Returns how many edges each part is to describe.

    They are those of the leaves that will be `large` enough to join the top.
    """
    by_size = np.argsort(-holdings["visits"][batch.dealt["leaf"]], kind="stable")
    loads, edges_wanted = np.zeros((2, parts + 1), dtype=np.int64)
    _share_out(holdings, batch, by_size, loads)
    _ask_for_edges(tree, deepest(policy), holdings, batch, by_size, large, edges_wanted)
    return edges_wanted[1:]


@kernel
def _share_out(holdings: Records, batch: Round, by_size: Integers, loads: Integers) -> None:
    fair = 0.0
    for index in by_size:
        fair += 0 if batch.dealt[index].ended else batch.chunks[index].episodes / (len(loads) - 1)
    for to_helpers in (False, True):
        for index in by_size:
            dealt, episodes = batch.dealt[index], batch.chunks[index].episodes
            holding = holdings[dealt.leaf]
            part = holding.helper if to_helpers else holding.owner
            fits = part > 0 and loads[part] + episodes / 2 <= fair
            if dealt.ended or dealt.part or not (fits or to_helpers):
                continue
            if not fits:
                part = holding.helper = _least_loaded(loads)
            dealt.part = part
            loads[part] += episodes


@kernel
def _least_loaded(loads: Integers) -> int:
    least = 1
    for part in range(2, len(loads)):
        least = part if loads[part] < loads[least] else least
    return least


@kernel
def _ask_for_edges(
    tree: Tree,
    most_depth: int,
    holdings: Records,
    batch: Round,
    by_size: Integers,
    large: float,
    edges_wanted: Integers,
) -> None:
    for index in by_size:
        dealt, chunk = batch.dealt[index], batch.chunks[index]
        holding, leaf = holdings[dealt.leaf], tree.nodes[dealt.leaf]
        if holding.demand and leaf.stops + holding.demand >= large and chunk.depth < most_depth:
            chunk.described = edges_wanted[dealt.part]
            edges_wanted[dealt.part] += leaf.width
        holding.demand = 0
