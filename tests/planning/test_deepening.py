import math

import pytest
from hypothesis import given

from aixilab.domains.connect_four.game import ConnectFour
from aixilab.domains.othello import Othello
from aixilab.domains.pgame import PGame
from aixilab.domains.tictactoe import TicTacToe
from aixilab.planning.interface import Budget
from aixilab.planning.parallel.workers import plan
from aixilab.planning.planners.alphabeta import minimax_values
from aixilab.planning.planners.deepening import Deepening
from tests.planning.test_alphabeta import plain_values, trees
from tests.planning.test_uct import written_out

SLOW = [
    pytest.param(each, marks=pytest.mark.slow) for each in (Othello(), PGame(branching=3, depth=7))
]
FOREVER = Budget(math.inf)


def best_of(problem, budget=FOREVER, **settings):
    [decision] = plan(Deepening(**settings), problem, [budget])
    return decision.move, decision.merged.values[decision.move], decision.merged


@pytest.mark.parametrize("table_mb", [0, 256])
@pytest.mark.parametrize(
    "domain", [TicTacToe(), pytest.param(ConnectFour(), marks=pytest.mark.slow), *SLOW]
)
def test_left_to_finish_it_proves_the_minimax_value(domain, table_mb):
    for problem in map(domain.sample, range(15)):
        move, value, root = best_of(problem, table_mb=table_mb)
        exact = minimax_values(problem)
        assert (value, exact[move], root.exact[move]) == (max(exact), max(exact), True)


@given(trees.filter(bool))
def test_it_is_right_with_rewards_on_the_way_and_any_order_of_turns(tree):
    problem = written_out(tree)
    move, value, _ = best_of(problem)
    assert value == plain_values(problem)[move] == max(plain_values(problem))


@pytest.mark.parametrize("position", ["", "f5d6", "f5f6e6f4"])
def test_at_a_depth_it_equals_minimax_over_the_evaluation(position):
    problem = Othello().at(position, 0)
    move, value, root = best_of(problem, depth=4)
    assert value == plain_values(problem, 4)[move] == max(plain_values(problem, 4))
    assert (root.depth, any(root.exact)) == (4, False)


@pytest.mark.parametrize("unit", ["iterations", "calls"])
@pytest.mark.parametrize("amount", [0, 1, 7, 1000])
def test_any_budget_gives_the_only_defence_and_is_kept(amount, unit):
    move, _, root = best_of(ConnectFour().at("12121", 0), Budget(amount, unit))
    assert move == 0
    assert (root.effort.simulator_calls if unit == "calls" else root.effort.iterations) <= amount


def test_stopping_on_the_way_changes_nothing():
    problem, budgets = Othello().at("f5d6", 0), [Budget(amount) for amount in (3, 50, 700, 9000)]
    assert plan(Deepening(), problem, budgets)[-1] == plan(Deepening(), problem, budgets[-1:])[0]
