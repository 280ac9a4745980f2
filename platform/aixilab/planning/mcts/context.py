"""What a search carries from one episode to the next, beside its tree."""

from typing import NamedTuple, Protocol

from aixilab.foundation.arrays import Floats, Integers, Records
from aixilab.foundation.compiling import generic
from aixilab.foundation.randomness import Rng
from aixilab.planning.mcts.policy import Policy
from aixilab.planning.tree.slots import Tree


class Rule(Protocol):
    def edge(
        self, tree: Tree, policy: Policy, node: int, depth: int, scale: float, rng: Rng
    ) -> int:
        """The edge to follow from `node`. `scale` is how far returns can differ."""


class Context(NamedTuple):
    policy: Policy
    rule: Rule
    root: int
    root_ply: int
    """How many moves the root has been moved down."""
    root_depth: int
    """The depth at which episodes start: 0, or that of the subtree that a split search deals out."""
    scale: float
    """How far returns can differ; 0 if that is to be read from `returns_seen`."""
    returns_seen: Floats
    """The lowest and the highest return so far, and their sum."""
    path: Records
    trace: Integers
    """For RAVE: each move of the episode, as 2 * label + player."""
    first_movers: Integers
    """RAVE's scratch space."""
    contenders: Integers
    """The root's moves that sequential halving has left; empty if the root chooses as others do."""
    rng: Rng


@generic
def return_scale(context: Context) -> float:
    if context.scale:
        return context.scale
    seen: float = context.returns_seen[1] - context.returns_seen[0]
    return seen if seen > 0 else 1.0


@generic
def note_return(context: Context, value: float) -> None:
    context.returns_seen[0] = min(context.returns_seen[0], value)
    context.returns_seen[1] = max(context.returns_seen[1], value)
    context.returns_seen[2] += value


@generic
def started_at(context: Context, node: int, depth: int) -> Context:
    """The same, for episodes that start further down."""
    policy, rule, _, root_ply, _, scale, seen, path, trace, first_movers, contenders, rng = context
    return Context(
        policy, rule, node, root_ply, depth, scale, seen, path, trace, first_movers, contenders, rng
    )
