import math
import pickle

import numpy as np
import pytest

from aixilab.domains.connect_four.game import ConnectFour
from aixilab.domains.pgame import PGame
from aixilab.domains.sailing import Sailing
from aixilab.domains.tictactoe import TicTacToe
from aixilab.domains.user_domain import UserDomain
from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import seeded
from aixilab.foundation.user_code import UserClass
from aixilab.planning.interface import Budget
from aixilab.planning.parallel.workers import plan
from aixilab.planning.planners.alphabeta import AlphaBeta, minimax_values
from aixilab.planning.planners.artdp import ARTDP
from aixilab.planning.planners.pgid import PGID
from aixilab.planning.planners.sparse_sampling import SparseSampling
from aixilab.planning.planners.uct import UCT, MinimaxMonteCarlo, MonteCarlo
from tests.conftest import ROOT
from tests.references import planners as reference

GAME_PLANNERS = [
    UCT(),
    UCT(solver=True),
    UCT(selection="puct"),
    UCT(transpositions=True),
    UCT(solver=True, transpositions=True, trees=2),
    UCT(stop="end"),
    AlphaBeta(depth=2),
]


def action(planner, problem, budget, seed=0):
    return problem.actions[plan(planner, problem, [Budget(budget)], seed)[0].move]


def single(number):
    return float(np.float32(number))


def written_out(root):
    return UserDomain(
        UserClass.read(f"{ROOT}/tests/fixtures/domains.py:Tree"), {"root": root}
    ).start(0)


@pytest.mark.parametrize(
    ("planner", "rule", "episodes"),
    [
        (UCT(), "depth", 150),
        (UCT(selection="ucb1"), "ucb1", 150),
        (MinimaxMonteCarlo(), "mmmc", 2000),
    ],
)
def test_a_search_follows_a_plain_version_of_figure_1_step_for_step(planner, rule, episodes):
    for seed in range(20):
        problem = PGame(branching=3, depth=6).start(seed)
        draw = seeded(seed).integers
        root = planner.start(problem, seed).run_until(Budget(episodes))
        expected = reference.tree_search(
            reference.PGame(3, 6), problem.state, episodes, rule, draw, single
        )
        assert (root.visits, root.values) == expected


def test_mc_converges_to_the_mean_of_the_leaves_and_mmmc_to_minimax():
    problem, game = PGame(branching=2, depth=4).start(3), reference.PGame(2, 4)

    def mean(position):
        if position[2] == 4:
            return reference.outcome(position)
        return sum(mean(game.step(position, move)) for move in (0, 1)) / 2

    children = [game.step(problem.state, move) for move in (0, 1)]
    mc, mmmc = (
        each.start(problem, 0).run_until(Budget(50_000))
        for each in (MonteCarlo(), MinimaxMonteCarlo())
    )
    assert mc.values == pytest.approx([mean(child) for child in children], abs=0.02)
    assert (
        mmmc.values
        == [reference.minimax(game, child) for child in children]
        != pytest.approx(mc.values, abs=0.1)
    )


@pytest.mark.parametrize("planner", GAME_PLANNERS)
@pytest.mark.parametrize(
    ("domain", "position", "best"),
    [
        (ConnectFour(), "121212", 1),
        (ConnectFour(), "1212127", 2),
        (ConnectFour(), "12121", 1),
        (ConnectFour(), "121272", 2),
        (TicTacToe(), "1425", 3),
        (TicTacToe(), "152", 3),
    ],
)
def test_both_sides_take_a_win_in_one_and_block_a_loss_in_one(planner, domain, position, best):
    assert action(planner, domain.at(position, 0), 3000) == best


@pytest.mark.parametrize(
    "planner", [UCT(), UCT(solver=True), MinimaxMonteCarlo(), AlphaBeta(), SparseSampling()]
)
class TestOnWrittenOutGames:
    def test_the_opponent_does_not_maximise_the_first_players_reward(self, planner):
        trap = [1, (None, 1), (None, 1), (None, -1)]
        assert action(planner, written_out([0, (trap, 0), (None, 0)]), 400) == 1

    def test_a_player_may_move_twice(self, planner):
        again = [0, (None, -1), (None, -1), (None, 1)]
        assert action(planner, written_out([0, (None, 0), (again, 0)]), 400) == 1

    @pytest.mark.parametrize("scale", [1e-4, 1, 1e4])
    def test_rewards_may_be_of_any_size(self, planner, scale):
        needle = [0, *[(None, -9 * scale)] * 3, (None, -3 * scale)]
        assert action(planner, written_out([0, (None, -6 * scale), (needle, 0)]), 400) == 1

    def test_the_only_move_is_chosen(self, planner):
        assert action(planner, written_out([1, (None, 5)]), 3) == 0

    def test_a_terminal_root_is_refused(self, planner):
        with pytest.raises(InputError, match="over"):
            action(planner, written_out(None), 10)


@pytest.mark.parametrize(
    "planner", [UCT(), UCT(trees=4, merge="vote"), MonteCarlo(), UCT(selection="puct")]
)
@pytest.mark.parametrize("budget", [0, 1, 3])
def test_a_budget_below_the_number_of_moves_is_kept_to(planner, budget):
    [decision] = plan(planner, ConnectFour().at("111111", 0), [Budget(budget)])
    assert sum(decision.merged.visits) == budget
    assert decision.merged.visits[decision.move] >= min(budget, 1)


def test_with_no_budget_every_move_is_as_likely():
    chosen = [action(UCT(), TicTacToe().at("12345", 0), 0, seed) for seed in range(400)]
    assert all(70 < chosen.count(cell) < 130 for cell in (6, 7, 8, 9))


@pytest.mark.parametrize(
    ("planner", "domain"),
    [
        *[
            (planner, ConnectFour())
            for planner in (UCT(), UCT(transpositions=True, trees=3), UCT(trees=3, share_every=700))
        ],
        (AlphaBeta(), PGame(depth=16)),
        *[
            (planner, Sailing())
            for planner in (UCT(), UCT(backup="bellman"), ARTDP(), PGID(), SparseSampling())
        ],
    ],
)
@pytest.mark.parametrize("unit", ["iterations", "calls"])
def test_one_search_gives_each_budget_what_a_search_of_its_own_would(planner, domain, unit):
    budgets = [Budget(amount, unit) for amount in (0, 5, 333, 2100, 9001)]
    together = plan(planner, domain.start(1), budgets, seed=4)
    assert together == [plan(planner, domain.start(1), [budget], seed=4)[0] for budget in budgets]
    efforts = [decision.merged.effort for decision in together]
    spent = [
        effort.iterations if unit == "iterations" else effort.simulator_calls for effort in efforts
    ]
    assert all(amount <= budget.amount for amount, budget in zip(spent, budgets, strict=True))
    assert spent[2] > 250


def test_a_search_goes_on_unchanged_after_pickling():
    search = UCT(transpositions=True).start(ConnectFour().start(0), 0)
    search.run_until(Budget(5000))
    assert pickle.loads(pickle.dumps(search)).run_until(Budget(20_000)) == search.run_until(
        Budget(20_000)
    )


@pytest.mark.parametrize("transpositions", [False, True])
def test_the_solver_proves_only_what_is_true(transpositions):
    proven = 0
    for seed in range(40):
        problem = TicTacToe().sample(seed)
        root = (
            UCT(solver=True, transpositions=transpositions)
            .start(problem, seed)
            .run_until(Budget(3000))
        )
        for value, exact, truth in zip(
            root.values, root.exact, minimax_values(problem), strict=True
        ):
            assert not exact or value == truth
            proven += exact
    assert proven > 100


def test_puct_spends_its_first_visits_by_the_prior():
    problem = ConnectFour().at("12121", 0)
    assert UCT(selection="puct").start(problem, 0).run_until(Budget(20)).visits[0] >= 18


def test_transpositions_share_nodes():
    def slots(**settings):
        search = UCT(stop="end", exploration=50, **settings).start(TicTacToe().start(0), 0)
        search.run_until(Budget(30_000))
        return search.memory.used_slots

    # Tic-tac-toe has 4,520 unfinished positions with 16,167 moves between them.
    assert slots(transpositions=True) <= 1 + 2 * 4520 + 16_167 < slots() / 5


@pytest.mark.parametrize("transpositions", [False, True])
def test_a_search_goes_on_under_its_memory_cap(transpositions):
    search = UCT(memory_mb=0.03, transpositions=transpositions).start(
        ConnectFour().at("4455", 0), 0
    )
    root = search.run_until(Budget(60_000))
    tree = search.memory.tree
    assert sum(root.visits) == 60_000
    assert 29_000 < tree.nodes.nbytes + tree.buckets.nbytes <= 30_004
    assert root.visits.index(max(root.visits)) in (2, 5)


def test_a_time_budget_is_spent():
    root = UCT().start(ConnectFour().start(0), 0).run_until(Budget(0.02, "seconds"))
    assert root.effort.seconds >= 0.02
    assert sum(root.visits) == root.effort.iterations > 0


@pytest.mark.parametrize("transpositions", [False, True])
def test_after_reuse_the_root_is_the_position_reached(transpositions):
    problem, rng = ConnectFour().at("1212", 0), seeded(0)
    search = UCT(transpositions=transpositions, exploration=3).start(problem, 0)
    search.run_until(Budget(50_000))
    for column in (1, 2):
        move = problem.actions.index(column)
        visits = search.root().visits[move]
        problem, _ = problem.after(move, rng)
        assert search.follow(move, problem)
        assert sum(search.root().visits) >= visits - 1 > 10
    kept = search.root()
    assert kept.values[0] == 1
    assert sum(search.run_until(Budget(100)).visits) == sum(kept.visits) + 100


def test_exact_search_needs_no_budget():
    assert action(AlphaBeta(), TicTacToe().at("1", 0), math.inf) == 5
