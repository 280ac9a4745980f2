import functools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from aixilab.domains.connect_four.game import ConnectFour
from aixilab.domains.pgame import PGame
from aixilab.domains.simulator import evaluate, value_bounds
from aixilab.domains.tictactoe import TicTacToe
from aixilab.foundation.randomness import seeded
from aixilab.planning.interface import Budget
from aixilab.planning.planners.alphabeta import AlphaBeta, minimax_values
from tests.conftest import outside_data
from tests.planning.test_uct import written_out
from tests.references import planners as reference


def plain_values(problem, depth=math.inf):
    """Minimax with no pruning, for the side to move."""

    def value(problem, depth):
        if not problem.move_count:
            return 0.0
        if depth == 0:
            low, high = value_bounds(problem.simulator, problem.state)
            return min(max(evaluate(problem.simulator, problem.state), low), high)
        return problem.sign * max(plain_values(problem, depth))

    steps = [problem.after(move, seeded(0)) for move in range(problem.move_count)]
    return [problem.sign * (reward + value(after, depth - 1)) for after, reward in steps]


@pytest.mark.parametrize(("branching", "depth"), [(2, 1), (2, 10), (3, 5), (3, 6), (8, 3), (5, 4)])
def test_alphabeta_equals_minimax_on_p_games(branching, depth):
    game = reference.PGame(branching, depth)
    for seed in range(30):
        problem = PGame(branching=branching, depth=depth).start(seed)
        expected = [
            reference.minimax(game, game.step(problem.state, move)) for move in range(branching)
        ]
        assert minimax_values(problem) == expected


def test_under_a_budget_it_knows_nothing_until_its_last_leaf():
    for seed in range(10):
        problem = PGame(branching=3, depth=8).start(seed)
        value, leaves = reference.alphabeta(reference.PGame(3, 8), problem.state)
        search = AlphaBeta().start(problem, 0)
        assert not any(search.run_until(Budget(leaves - 1)).exact)
        assert max(v for v in search.run_until(Budget(leaves)).values if v is not None) == value


trees = st.recursive(
    st.none(),
    lambda child: st.tuples(
        st.integers(0, 1), st.lists(st.tuples(child, st.integers(-3, 3)), min_size=1, max_size=3)
    ).map(lambda node: [node[0], *node[1]]),
    max_leaves=30,
)


@given(trees, trees)
def test_alphabeta_equals_minimax_with_rewards_on_the_way_and_any_order_of_turns(left, right):
    # The same subtree behind different rewards meets the table with different windows.
    problem = written_out(
        [0, ([1, (left, 1), (right, 0)], 0), ([1, (right, 2), (left, -1)], 0), (left, 0)]
    )
    assert minimax_values(problem) == plain_values(problem)


@pytest.mark.parametrize("table_mb", [0, 0.001, 10])
def test_the_table_never_changes_a_value(table_mb):
    exact = functools.partial(AlphaBeta(table_mb=table_mb).start, seed=0)
    for position in ("123", "159", "524", "2468"):
        problem = TicTacToe().at(position, 0)
        assert exact(problem).run_until(Budget(math.inf)).values == plain_values(problem)


@pytest.mark.parametrize("position", ["", "4", "4435", "1727"])
def test_a_depth_limit_gives_the_minimax_of_the_evaluation(position):
    problem = ConnectFour().at(position, 0)
    assert AlphaBeta(depth=2).start(problem, 0).run_until(Budget(1)).values == plain_values(
        problem, 2
    )


@pytest.mark.parametrize("name", ["connect-four-L3_R1.txt", "connect-four-L2_R1.txt"])
def test_exact_search_solves_pascal_pons_positions(name):
    for line in outside_data(name).read_text().splitlines():
        position, score = line.split()
        assert max(minimax_values(ConnectFour().at(position, 0))) == (int(score) > 0) - (
            int(score) < 0
        )
