"""Rapid action value estimation (Gelly and Silver 2011).

A move that does well when it is played later in an episode may well be good now. Every episode
thus informs many moves of each node on its path. That mean is quick and biased, so it gives way
to a move's own as visits come.
"""

from aixilab.foundation.compiling import kernel
from aixilab.planning.mcts.context import Context
from aixilab.planning.tree.slots import Tree

LABELS = 2**10
"""Labels that differ by a multiple of this are taken for the same."""


@kernel
def label_edge(tree: Tree, edge: int, label: int) -> None:
    tree.amaf[edge].label = label % LABELS
    tree.amaf[edge].value = tree.edges[edge].value
    tree.amaf[edge].visits = 1


@kernel
def blended_value(tree: Tree, edge: int, equivalence: float) -> float:
    """Equation 19 of that paper, with 4 b**2 = 1 / `equivalence`."""
    own, amaf = tree.edges[edge], tree.amaf[edge]
    if len(tree.proofs) and tree.proofs[edge]:
        return float(own.value)
    share = amaf.visits / (own.visits + amaf.visits * (1 + own.visits / equivalence))
    return float(own.value + share * (amaf.value - own.value))


@kernel
def update_amaf(tree: Tree, context: Context, depth: int, length: int, value: float) -> None:
    """After an episode of `length` moves, `depth` of them in the tree, with player 0's `value` below."""
    first_movers = context.first_movers
    # Entries of earlier episodes have a smaller stamp, so nothing needs clearing.
    first_movers[LABELS] += 2
    stamp = first_movers[LABELS]
    for ply in range(length - 1, depth - 1, -1):
        first_movers[(context.trace[ply] >> 1) % LABELS] = stamp + (context.trace[ply] & 1)
    for ply in range(depth - 1, -1, -1):
        step = context.path[ply]
        value = step.reward + context.policy.discount * value
        mover = stamp + (step.sign < 0)
        first_movers[tree.amaf[step.edge].label] = mover
        for edge in range(step.node + 1, step.node + 1 + tree.nodes[step.node].width):
            amaf = tree.amaf[edge]
            if first_movers[amaf.label] == mover:
                amaf.visits += 1
                amaf.value += (step.sign * value - amaf.value) / amaf.visits
