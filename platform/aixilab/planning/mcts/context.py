"""What a search carries from one episode to the next, beside its tree."""

from typing import NamedTuple

from aixilab.foundation.arrays import Integers, Records
from aixilab.foundation.compiling import allocating, compiled
from aixilab.foundation.randomness import Rng
from aixilab.planning.mcts.ledger import Ledger
from aixilab.planning.mcts.policy import Policy
from aixilab.planning.rules.backup import Backup, BuiltInBackup, BuiltInUpdate, Update
from aixilab.planning.rules.leaves import Leaf, Rollout
from aixilab.planning.rules.selection import Selection


@compiled
class TreeRules(NamedTuple):
    """Those that never see a state, and so can be compiled whatever the domain is."""

    selection: Selection
    update: Update = BuiltInUpdate()
    backup: Backup = BuiltInBackup()

    @property
    def wraps(self) -> tuple[str, ...]:
        return self._fields


class Context(NamedTuple):
    policy: Policy
    rules: TreeRules
    rollout: Rollout
    leaf: Leaf
    root: int
    root_ply: int
    """How many moves the root has been moved down."""
    root_depth: int
    """The depth at which episodes start: 0, or that of the subtree that a split search deals out."""
    path: Records
    ledger: Ledger
    trace: Integers
    """For RAVE: each move of the episode, as 2 * label + player."""
    first_movers: Integers
    """RAVE's scratch space."""
    contenders: Integers
    """The root's moves that sequential halving has left; empty if the root chooses as others do."""
    own_calls: Integers
    """Its one entry counts what users' rules ask of the simulator in this episode."""
    salt: int
    """Under progressive widening, an edge's outcomes depend on this."""
    rng: Rng


@allocating
def started_at(context: Context, node: int, depth: int) -> Context:
    """The same, for episodes that start further down."""
    return Context(
        context.policy, context.rules, context.rollout, context.leaf, node, context.root_ply, depth,
        context.path, context.ledger, context.trace, context.first_movers, context.contenders,
        context.own_calls, context.salt, context.rng,
    )  # fmt: skip
