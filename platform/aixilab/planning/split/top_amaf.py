"""RAVE in the top of a split tree.

Only a part sees an episode's moves. It gathers what they say of the top's edges in its own copies
of the nodes on the chunk's path, and the coordinator adds that to the top.
"""

from aixilab.foundation.arrays import Records
from aixilab.foundation.compiling import kernel
from aixilab.planning.tree.slots import Tree


@kernel
def clear_amaf(tree: Tree, path: Records) -> None:
    for step in path:
        for amaf in tree.amaf[step.node + 1 : step.node + 1 + tree.nodes[step.node].width]:
            amaf.visits, amaf.value = 0, 0.0


@kernel
def read_amaf(tree: Tree, path: Records, shares: Records) -> None:
    """A full tree lacks the path's last nodes, whose rows stay as they are."""
    row = 0
    for step in path:
        for amaf in tree.amaf[step.node + 1 : step.node + 1 + tree.nodes[step.node].width]:
            shares[row].total += amaf.visits * amaf.value
            shares[row].visits += amaf.visits
            row += 1


@kernel
def add_amaf(tree: Tree, chunks: Records, paths: Records, shares: Records) -> None:
    for index, chunk in enumerate(chunks):
        row = chunk.amaf_start
        for step in paths[index, : chunk.depth if chunk.amaf_count else 0]:
            for amaf in tree.amaf[step.node + 1 : step.node + 1 + tree.nodes[step.node].width]:
                share, row = shares[row], row + 1
                amaf.visits += share.visits
                amaf.value += (share.total - share.visits * amaf.value) / amaf.visits
