"""All that a planner settles for one search."""

from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

from aixilab.foundation.arrays import Integers
from aixilab.foundation.user_code import blaming, cause
from aixilab.planning.mcts.context import TreeRules
from aixilab.planning.mcts.policy import Policy
from aixilab.planning.rules.leaves import Leaf, Rollout
from aixilab.planning.tree.memory import Extras


class Recipe(NamedTuple):
    policy: Policy
    rules: TreeRules
    rollout: Rollout
    leaf: Leaf
    own_calls: Integers
    extras: Extras
    memory_mb: float
    can_descend: bool
    """Whether the simulator has a compiled stand-in, `descents(root)`, that serves these rules."""
    suspects: tuple[str, ...]
    """The users' code that is compiled into it, which leaves no trace of where it fails."""

    def blamed(self) -> AbstractContextManager[None]:
        if not self.suspects:
            return nullcontext()
        return blaming(lambda error: f"{' or '.join(self.suspects)} failed: {cause(error)}")
