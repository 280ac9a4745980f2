"""What the top and the parts share: a root that can be moved to any child, met or not."""

from aixilab.domains.interface import Problem
from aixilab.domains.simulator import Simulator, State
from aixilab.foundation.compiling import generic
from aixilab.planning.mcts.context import Context
from aixilab.planning.mcts.nodes import NO_ROOM, node_after
from aixilab.planning.mcts.search import TreeSearch
from aixilab.planning.tree.slots import Tree


class MovingSearch(TreeSearch):
    def follow(self, move: int, problem: Problem) -> bool:
        if not problem.move_count:
            return False
        while self._call(_add_child, problem.state, self.context.root + 1 + move) == NO_ROOM:
            self._grow()
        return super().follow(move, problem)

    def _grow(self) -> None:
        self.memory.grow()


@generic
def _add_child(
    tree: Tree, context: Context, simulator: Simulator, root: State, after: State, edge: int
) -> int:
    return node_after(tree, context, simulator, after, edge, 1, 0)
