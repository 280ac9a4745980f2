"""The two halves of a backup: an edge's value from a return, and a node's from its edges."""

import math
from typing import NamedTuple

from aixilab.foundation.arrays import Records
from aixilab.foundation.compiling import allocating, compiled, kernel
from aixilab.planning.mcts.policy import Policy
from aixilab.planning.rules.views import EdgeView, NodeView, Place, Rule, edge_views, node_view
from aixilab.planning.tree.slots import Tree


@compiled
class BuiltInUpdate(NamedTuple):
    """The mean of the returns."""

    follows_successors: bool = False
    """It is then corrected to the mean reward, plus the successors' mean value as it is now."""

    def edge_value(self, node: NodeView, edge: EdgeView, sample: float, count: int) -> float:
        """After `count` visits, which `edge` has counted, whose mean return is `sample`."""
        return edge.value + (sample - edge.value) * count / edge.visits


@compiled
class OwnUpdate(NamedTuple):
    inner: Rule
    follows_successors: bool = False

    def edge_value(self, node: NodeView, edge: EdgeView, sample: float, count: int) -> float:
        return self.inner.apply(node, edge, sample)


@compiled
class BuiltInBackup(NamedTuple):
    values_nodes: bool = False
    """A node hands up its best move's value. Otherwise each return goes up as it is."""

    def node_value(self, tree: Tree, policy: Policy, place: Place) -> float:
        first = place.node + 1
        return best_value(tree.edges[first : first + tree.nodes[place.node]["width"]], policy)


@compiled
class OwnBackup(NamedTuple):
    inner: Rule
    values_nodes: bool = True

    def node_value(self, tree: Tree, policy: Policy, place: Place) -> float:
        return _of_all_edges(self.inner, tree, node_view(tree, policy, place), place.node)


Update = BuiltInUpdate | OwnUpdate
Backup = BuiltInBackup | OwnBackup


@kernel
def best_value(edges: Records, policy: Policy) -> float:
    best = -math.inf
    for edge in edges:
        # An untried edge holds the state's evaluation, if there is one to hold.
        if edge.visits or policy.evaluates:
            best = max(best, edge.value)
    return best


@allocating
def _of_all_edges(rule: Rule, tree: Tree, view: NodeView, node: int) -> float:
    return rule.apply(view, edge_views(tree, node))
