"""Only a proof is proven, and a proof is acted on."""

import functools

import pytest

import aixilab as ax
from aixilab.foundation.randomness import seeded
from aixilab.planning.interface import Budget
from aixilab.planning.parallel.workers import plan
from aixilab.planning.planners.alphabeta import minimax_values
from tests.conftest import ROOT

NIM = f"domain={ROOT}/docs/examples/nim.py:Nim"
NAMES = {1: "win", -1: "loss"}


@pytest.mark.parametrize(
    ("stones", "depth", "proven"),
    [(10, 2, {}), (3, 1, {3: 1}), (4, 2, {3: -1}), (10, 10, {1: -1, 2: 1, 3: -1})],
)
def test_alphabeta_to_a_depth_proves_only_what_no_cut_line_could_change(
    aixilab, stones, depth, proven
):
    ran = aixilab(f"plan {NIM} domain.stones={stones} planner=alphabeta planner.depth={depth}")
    # With no return_range, a line that was cut might be worth anything.
    assert {action: ran.result["values"][str(action)] for action in ran.result["proven"]} == proven
    assert ("has no evaluation" in ran.err) == (depth < stones)


def test_what_alphabeta_proves_at_a_depth_is_the_minimax_value():
    proofs = 0
    for seed in range(40):
        problem = ax.ConnectFour(instances="late").sample(seed)
        [decision] = plan(ax.AlphaBeta(depth=4), problem, [Budget(1)], in_full=True)
        root = decision.merged
        for value, exact, truth in zip(
            root.values, root.exact, minimax_values(problem), strict=True
        ):
            assert value == truth if exact else abs(value) < 1
            proofs += exact
    assert proofs > 40


@pytest.mark.parametrize("trees", [1, 3])
@pytest.mark.parametrize("discount", [1.0, 0.99, 0.5])
def test_the_solver_takes_a_proven_win_and_shuns_a_proven_loss(discount, trees):
    proofs = 0
    for seed in range(100):
        problem = ax.ConnectFour(instances="late").sample(seed)
        planner = ax.UCT(solver=True, discount=discount, trees=trees)
        [decision] = plan(planner, problem, [Budget(300)], seed)
        outcomes, truth = decision.merged.outcomes, minimax_values(problem)
        assert outcomes == {move: NAMES.get(truth[move]) for move in outcomes}
        if "win" in outcomes.values():
            assert outcomes.get(decision.move) == "win"
        elif len(outcomes) < len(truth):
            assert decision.move not in outcomes
        proofs += len(outcomes)
    assert proofs > 200


def test_under_a_discount_an_exact_value_is_the_discounted_minimax_value():
    rules, rng = ax.TicTacToe().start(0).simulator, seeded(0)

    @functools.cache
    def move_value(state, move):
        after, reward = rules.step(state, move, rng)
        values = [move_value(after, reply) for reply in range(rules.move_count(after))]
        return reward + 0.9 * (min if rules.player(after) else max)(values, default=0)

    exact = bounded = 0
    for seed in range(150):
        problem = ax.TicTacToe().sample(seed)
        [decision] = plan(ax.UCT(solver=True, discount=0.9), problem, [Budget(500)], seed)
        root = decision.merged
        for move, value in enumerate(root.values):
            truth = problem.sign * move_value(problem.state, move)
            if root.exact[move]:
                exact += 1
                assert value == pytest.approx(truth)
            elif move in root.outcomes:
                bounded += 1
                assert 0 < value / truth <= 1 + 1e-9
    assert min(exact, bounded) > 30


def test_proofs_count_in_a_game_that_declares_no_range(aixilab):
    for line in aixilab(
        f"plan -m {NIM} domain.stones=5,6,7,9 planner.solver=true budget=15,30,60 seed=range(8)"
    ).lines:
        result = line["result"]
        proven = {action: result["values"][str(action)] for action in result["proven"]}
        if 1 in proven.values():
            assert proven.get(result["action"]) == 1
        elif len(proven) < 3:
            assert result["action"] not in proven


def test_a_tiny_prior_is_no_proof():
    class Unlikely:
        def start(self):
            return 0

        def move_count(self, state):
            return 2 * (state < 30)

        def step(self, state, move, rng):
            return state + 1, 0.0

        def prior(self, state, move):
            return 1e-60 if move else 1.0

    assert (
        ax.plan(Unlikely(), planner=ax.UCT(selection="puct", solver=True), budget=20)["proven"]
        == []
    )
