"""PG-ID: trajectory sampling with iterative deepening (Peret and Garcia 2004).

Trajectories of the current horizon are sampled in batches, and equal states of one level are
merged. After each batch the whole graph is backed up, along with an estimate of its error.
When the root's error has stopped changing, more samples would not help, and the horizon grows.
"""

import functools
import math
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray

from aixilab.domains.interface import Problem
from aixilab.foundation.arrays import Floats
from aixilab.foundation.compiling import kernel
from aixilab.foundation.errors import check_range
from aixilab.planning.interface import SamplingPlanner
from aixilab.planning.mcts.backup import refresh_node
from aixilab.planning.mcts.budget import EPISODES_DONE
from aixilab.planning.mcts.policy import Policy
from aixilab.planning.mcts.recipe import Recipe
from aixilab.planning.mcts.search import TreeSearch, check_tree_limits
from aixilab.planning.planners.artdp import require_evaluated_mdp
from aixilab.planning.planners.uct import UCT
from aixilab.planning.tree.memory import DEFAULT_MEMORY_MB
from aixilab.planning.tree.slots import NONE, Tree, child_of
from aixilab.statistics.quantiles import student_quantile


@dataclass(frozen=True, kw_only=True)
class PGID(SamplingPlanner):
    """An iteration is a trajectory."""

    name: ClassVar[str] = "pgid"

    selection: Literal["boltzmann", "uniform"] = "boltzmann"
    """How a trajectory chooses its moves."""
    temperature: float = 0.1
    """Of Boltzmann exploration, in units of the domain's scale of returns."""
    batch: int = 100
    """The trajectories between two backups."""
    theta: float = 0.10
    """A move's local error is the half-width of its 1 - theta confidence interval."""
    leaf_error: float = 10.0
    """The error that is assumed of a leaf's evaluation."""
    tolerance: float = 0.75
    """The horizon grows when a batch changes the root's error by no more than this."""
    horizon: int = 1000
    """The horizon grows no further."""
    memory_mb: float = DEFAULT_MEMORY_MB
    """For each tree. A full tree stops growing, and the search goes on."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("temperature", self.temperature, 1e-9)
        check_range("batch", self.batch, 1)
        check_range("theta", self.theta, 1e-9, 1)
        check_range("leaf_error", self.leaf_error, 0)
        check_range("tolerance", self.tolerance, 0)
        check_tree_limits(self.horizon, self.memory_mb)

    def suited_to(self, problem: Problem) -> Self:
        require_evaluated_mdp("pgid", problem)
        return self

    def start(self, problem: Problem, seed: int) -> "PGIDSearch":
        recipe = self.suited_to(problem)._as_tree_settings().recipe(problem)
        return PGIDSearch(problem, recipe, seed, self)

    def _as_tree_settings(self) -> UCT:
        return UCT(
            selection=self.selection,
            exploration=self.temperature,
            stop="end",
            backup="bellman",
            horizon=self.horizon,
            memory_mb=self.memory_mb,
        )


class PGIDSearch(TreeSearch):
    def __init__(self, problem: Problem, recipe: Recipe, seed: int, settings: PGID) -> None:
        super().__init__(problem, recipe, seed)
        self._settings = settings
        self.root_error = settings.leaf_error
        self._set_horizon(1)

    def _run(self, episodes: int, calls: int) -> int:
        batch = self._settings.batch
        while (done := self.spent[0]) < episodes:
            batch_end = (done // batch + 1) * batch
            if (status := super()._run(min(episodes, batch_end), calls)) != EPISODES_DONE:
                return status
            if self.spent[0] == batch_end:
                self._finish_batch()
        return EPISODES_DONE

    def _finish_batch(self) -> None:
        settings = self._settings
        tree = self.memory.tree
        policy = self.context.policy
        errors = np.full(self.memory.used_slots, np.nan)
        nodes = np.empty(self.memory.used_slots, dtype=np.int32)
        count = _list_by_level(tree, self.context.root, nodes, errors)
        _back_up(
            tree, policy, nodes[:count], errors, _t_quantiles(settings.theta), settings.leaf_error
        )
        before, self.root_error = self.root_error, float(errors[self.context.root])
        if abs(self.root_error - before) <= settings.tolerance:
            self._set_horizon(min(policy.horizon + 1, settings.horizon))

    def _set_horizon(self, horizon: int) -> None:
        self.context = self.context._replace(policy=self.context.policy._replace(horizon=horizon))


@functools.cache
def _t_quantiles(theta: float) -> Floats:
    """By degrees of freedom. The last stands for all higher ones."""
    return np.array([math.nan, *(student_quantile(freedom, theta) for freedom in range(1, 1000))])


@kernel
def _list_by_level(tree: Tree, root: int, nodes: NDArray[np.int32], errors: Floats) -> int:
    """Fill `nodes` breadth first and return their number. An error of NaN means "not yet met"."""
    nodes[0], count, index = root, 1, 0
    while index < count:
        node, index = nodes[index], index + 1
        for edge in range(node + 1, node + 1 + tree.nodes[node].width):
            outcome = child_of(tree, edge)
            while outcome != NONE:
                successor = tree.outcomes[outcome].node
                outcome = tree.outcomes[outcome].next
                if math.isnan(errors[successor]):
                    errors[successor], nodes[count] = 0.0, successor
                    count += 1
    return count


@kernel
def _back_up(
    tree: Tree,
    policy: Policy,
    nodes: NDArray[np.int32],
    errors: Floats,
    t_quantiles: Floats,
    leaf_error: float,
) -> None:
    for index in range(len(nodes) - 1, -1, -1):
        node, error = nodes[index], math.inf
        refresh_node(tree, policy, node)
        for edge in range(node + 1, node + 1 + tree.nodes[node].width):
            if tree.edges[edge].visits > 1:
                error = min(error, _move_error(tree, edge, errors, t_quantiles, policy.discount))
        errors[node] = leaf_error if error == math.inf else error


@kernel
def _move_error(
    tree: Tree, edge: int, errors: Floats, t_quantiles: Floats, discount: float
) -> float:
    """The local error, plus the successors' mean error. Terminal successors add zeros."""
    samples = tree.edges[edge].visits
    total = squares = inherited = 0.0
    outcome = child_of(tree, edge)
    while outcome != NONE:
        record = tree.outcomes[outcome]
        total += record.samples * record.value
        squares += record.samples * record.value**2
        inherited += record.samples * errors[record.node]
        outcome = record.next
    variance = max(squares - total**2 / samples, 0.0) / (samples - 1)
    local = t_quantiles[min(samples - 1, len(t_quantiles) - 1)] * math.sqrt(variance / samples)
    return float(discount * (local + inherited / samples))
