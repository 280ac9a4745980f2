"""Merging a round's reports upward, and taking the roots of large subtrees into the top."""

from typing import Any

import numpy as np

from aixilab.foundation.arrays import Integers, Records
from aixilab.foundation.compiling import kernel
from aixilab.planning.mcts.backup import Ending, update_path
from aixilab.planning.mcts.context import Context, note_return
from aixilab.planning.mcts.policy import Policy
from aixilab.planning.mcts.proofs import EXACT, OPEN
from aixilab.planning.split.dealing import Round, count_along
from aixilab.planning.tree.slots import CALLS, CUT_SHORT, EPISODES, NONE, Tree


@kernel
def gather(
    tree: Tree, context: Context, holdings: Records, batch: Round, reports: Records, most_calls: int
) -> bool:
    """Back up the chunks, whose reports lie at their `place`. False if one would pass `most_calls`."""
    policy, tally = context.policy, tree.tally
    for index, chunk in enumerate(batch.chunks):
        count_along(tree, policy, batch.paths[index], chunk.depth, -chunk.episodes)
    for index, chunk in enumerate(batch.chunks):
        dealt = batch.dealt[index]
        value, proof, calls = 0.0, EXACT if policy.solver else OPEN, chunk.episodes * chunk.depth
        if not dealt.ended:
            report = reports[dealt.place]
            value, proof, calls = (
                _take_in(tree, policy, holdings, dealt, report, chunk.episodes),
                report.proof,
                report.calls,
            )
            tally[CUT_SHORT] += report.cut_short
        if tally[CALLS] + calls > most_calls:
            return False
        ending = Ending(dealt.leaf, chunk.depth, value, int(proof), np.int64(chunk.episodes))  # type: ignore[arg-type]
        note_return(context, update_path(tree, policy, batch.paths[index], 0, ending))
        tally[EPISODES] += chunk.episodes
        tally[CALLS] += calls
    return True


@kernel
def promote(
    tree: Tree,
    holdings: Records,
    batch: Round,
    reports: Records,
    edges: Records,
    first_edges: Integers,
) -> None:
    """Copy the described edges into their leaves. Each part's begin at its entry of `first_edges`."""
    for index, chunk in enumerate(batch.chunks):
        dealt = batch.dealt[index]
        holding, leaf = holdings[dealt.leaf], tree.nodes[dealt.leaf]
        # A helper's small copy would throw away most of what is known.
        if chunk.described < 0 or 2 * reports[dealt.place].visits <= holding.visits:
            continue
        holding.owner = dealt.part
        for move in range(leaf.width):
            edge, described = (
                tree.edges[dealt.leaf + 1 + move],
                edges[first_edges[dealt.part - 1] + chunk.described + move],
            )
            edge.value, edge.bias, edge.visits = described.value, described.bias, described.visits
            leaf.visits += described.visits
            if len(tree.proofs):
                tree.proofs[dealt.leaf + 1 + move] = described.proof


@kernel
def _take_in(
    tree: Tree, policy: Policy, holdings: Records, dealt: Any, report: Any, episodes: int
) -> float:
    """Note who has the largest copy now, and return the value to back up."""
    holding, leaf = holdings[dealt.leaf], tree.nodes[dealt.leaf]
    has_nodes = dealt.leaf != NONE and report.node != NONE
    if has_nodes and report.visits >= holding.visits:
        holding.owner, holding.visits, leaf.value = dealt.part, report.visits, report.value
    if report.proof:
        return float(report.value)
    return float(leaf.value if policy.bellman and has_nodes else report.total / episodes)
