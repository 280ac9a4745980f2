"""Adaptive real-time dynamic programming (Barto, Bradtke and Singh 1995).

Trials run from the root to the end. At each state the planner backs up all of its moves under
the transition counts so far, draws one by Boltzmann, and counts where it leads. A state's
value, and that of its untried moves, starts at the domain's evaluation.
"""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

from aixilab.domains.interface import Problem
from aixilab.domains.simulator import Simulator, State
from aixilab.foundation.compiling import adaptive, generic
from aixilab.foundation.errors import InputError, check_range
from aixilab.planning.interface import SamplingPlanner, Search, require_classic
from aixilab.planning.mcts.backup import refresh_node, revalue, take_in
from aixilab.planning.mcts.budget import CALLS_SPENT, EPISODES_DONE, NEEDS_ROOM
from aixilab.planning.mcts.context import Context, TreeRules
from aixilab.planning.mcts.nodes import NO_ROOM, keyed_node
from aixilab.planning.mcts.policy import Policy
from aixilab.planning.mcts.recipe import Recipe
from aixilab.planning.mcts.rollout import value_leaf
from aixilab.planning.mcts.search import TreeSearch, check_tree_limits
from aixilab.planning.planners.uct import UCT
from aixilab.planning.rules.selection import boltzmann_edge
from aixilab.planning.rules.views import Place, return_scale
from aixilab.planning.tree.memory import DEFAULT_MEMORY_MB
from aixilab.planning.tree.slots import CALLS, EPISODES, NONE, Tree


class _Place(NamedTuple):
    """Where a trial is. It learns at every step, so it cannot be rewound and must be resumed."""

    node: int
    depth: int


@generic
def _run_trials(
    tree: Tree,
    context: Context,
    simulator: Simulator,
    root: State,
    state: State,
    place: _Place,
    trials: int,
    calls: int,
) -> tuple[int, State, _Place]:
    policy, rng = context.policy, context.rng
    while tree.tally[EPISODES] < trials:
        if tree.tally[CALLS] >= calls:
            return CALLS_SPENT, state, place
        rewind = rng.counter[0]
        refresh_node(tree, policy, place.node)
        edge = boltzmann_edge(
            tree, place.node, policy.exploration * return_scale(tree, policy), rng
        )
        after, reward = simulator.step(state, edge - place.node - 1, rng)
        ended = simulator.move_count(after) == 0
        successor = NONE if ended else keyed_node(tree, context, simulator, after, edge, 1)
        if successor == NO_ROOM:
            rng.counter[0] = rewind
            return NEEDS_ROOM, state, place
        estimate = value_leaf(context, simulator, after, 0)[0]
        _learn(context.rules, tree, policy, place.node, edge, reward, successor, estimate)
        tree.tally[CALLS] += 1
        state, place = after, _Place(successor, place.depth + 1)
        if successor == NONE or place.depth == policy.horizon:
            tree.tally[EPISODES] += 1
            state, place = root, _Place(context.root, 0)
    return EPISODES_DONE, state, place


@adaptive
def _learn(
    rules: TreeRules,
    tree: Tree,
    policy: Policy,
    node: int,
    edge: int,
    reward: float,
    successor: int,
    estimate: float,
) -> None:
    future = estimate if successor == NONE else tree.nodes[successor].value
    sample = reward + policy.discount * future
    take_in(rules, tree, policy, Place(node, 0, 1.0), edge, sample, 1)
    revalue(rules, tree, policy, Place(node, 0, 1.0), edge, successor, sample, 1)


def require_evaluated_mdp(name: str, problem: Problem) -> None:
    require_classic(name, traits := problem.traits)
    if traits.players != 1 or not traits.stochastic or not traits.has_evaluation:
        raise InputError(f"{name} needs a stochastic MDP with an evaluation, such as sailing")


@dataclass(frozen=True, kw_only=True)
class ARTDP(SamplingPlanner):
    """An iteration is a trial."""

    name: ClassVar[str] = "artdp"

    temperature: float = 0.1
    """Of Boltzmann exploration, in units of the domain's scale of returns."""
    horizon: int = 1000
    """The most steps in a trial."""
    memory_mb: float = DEFAULT_MEMORY_MB
    """For each tree. A full tree stops growing, and the search goes on."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("temperature", self.temperature, 1e-9)
        check_tree_limits(self.horizon, self.memory_mb)

    def suited_to(self, problem: Problem) -> Self:
        require_evaluated_mdp("artdp", problem)
        return self

    def start(self, problem: Problem, seed: int) -> Search:
        return _Trials(problem, self.suited_to(problem)._as_tree_settings().recipe(problem), seed)

    def _as_tree_settings(self) -> UCT:
        return UCT(
            selection="boltzmann",
            exploration=self.temperature,
            backup="bellman",
            by_depth=False,
            horizon=self.horizon,
            memory_mb=self.memory_mb,
        )


class _Trials(TreeSearch):
    def __init__(self, problem: Problem, recipe: Recipe, seed: int) -> None:
        super().__init__(problem, recipe, seed)
        self._state, self._place = problem.state, _Place(self.context.root, 0)

    def _run(self, episodes: int, calls: int) -> int:
        status, self._state, self._place = self._call(
            _run_trials, self._state, self._place, episodes, calls
        )
        return int(status)
