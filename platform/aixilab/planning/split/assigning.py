"""Giving every part the same number of episodes, on subtrees that it has already where that can be.

The subtrees in most demand are served first, so those that change hands are the small ones. One
that is too much for any part is also grown in copies, of which only the returns are kept.
"""

from typing import Any

import numpy as np

from aixilab.foundation.arrays import Integers, Records
from aixilab.foundation.compiling import kernel
from aixilab.planning.split.dealing import Round
from aixilab.planning.tree.slots import NONE, Tree


def assign(tree: Tree, holdings: Records, batch: Round, parts: int, large: float) -> Integers:
    """Fill in each chunk's part. Returns how many edges each part is to describe.

    They are those of the leaves that join the top, for being `large` or too much for one part.
    """
    leaves = batch.dealt["leaf"]
    by_demand = np.lexsort((leaves, -holdings["demand"][leaves]))
    loads, edges_wanted = np.zeros((2, parts + 1), dtype=np.int64)
    _share_out(holdings, batch, by_demand, loads)
    _note_moves(tree, holdings, batch, by_demand, large, edges_wanted)
    return edges_wanted[1:]


@kernel
def _share_out(holdings: Records, batch: Round, by_demand: Integers, loads: Integers) -> None:
    fair = 0.0
    for index in by_demand:
        fair += 0 if batch.dealt[index].ended else batch.chunks[index].episodes / (len(loads) - 1)
    for may_move in (False, True):
        leaf, part = -1, 0
        for index in by_demand:
            dealt, episodes = batch.dealt[index], batch.chunks[index].episodes
            if dealt.ended or dealt.part:
                continue
            if dealt.leaf != leaf:
                leaf = dealt.leaf
                part = _least_loaded(loads) if may_move else _owner(holdings[leaf], loads, fair)
            if part and loads[part] + episodes / 2 > fair:
                part = _least_loaded(loads) if may_move else 0
            dealt.part = part
            loads[part] += episodes


@kernel
def _owner(holding: Any, loads: Integers, fair: float) -> int:
    """The subtree's owner, if it has time for all of it or has nothing else to do; otherwise 0."""
    load = loads[holding.owner]
    return int(holding.owner) if not load or load + holding.demand <= fair else 0


@kernel
def _least_loaded(loads: Integers) -> int:
    least = 1
    for part in range(2, len(loads)):
        least = part if loads[part] < loads[least] else least
    return least


@kernel
def _note_moves(
    tree: Tree,
    holdings: Records,
    batch: Round,
    by_demand: Integers,
    large: float,
    edges_wanted: Integers,
) -> None:
    """The part that has a leaf's first chunk owns it from now on. All but the old owner need a parcel."""
    leaf, part, old_owner, fair = NONE, 0, 0, batch.episodes / (len(edges_wanted) - 1)
    for index in by_demand:
        dealt = batch.dealt[index]
        if dealt.leaf == NONE or (dealt.leaf, dealt.part) == (leaf, part):
            continue
        holding, node = holdings[dealt.leaf], tree.nodes[dealt.leaf]
        if dealt.leaf != leaf:
            old_owner, holding.owner = holding.owner, dealt.part
            if dealt.may_join and (node.stops + holding.demand >= large or holding.demand > fair):
                batch.chunks[index].described = edges_wanted[dealt.part]
                edges_wanted[dealt.part] += node.width
        leaf, part, holding.demand = dealt.leaf, dealt.part, 0
        dealt.source = old_owner if part != old_owner and holding.node != NONE else 0
