import pytest
from hypothesis import given
from hypothesis import strategies as st

from aixilab.domains.connect_four.game import ConnectFour
from aixilab.domains.othello import Othello
from aixilab.domains.tictactoe import TicTacToe
from aixilab.foundation.compiling import allocating, specialise
from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import seeded


@allocating
def count_lines(simulator, root, depth, rng):
    """The lines of play of exactly `depth` moves, and the finished games of up to that many."""
    lines = games = 0
    stack = [(root, 0)]
    while stack:
        state, ply = stack.pop()
        lines += ply == depth
        games += simulator.move_count(state) == 0
        for move in range(simulator.move_count(state) if ply < depth else 0):
            stack.append((simulator.step(state, move, rng)[0], ply + 1))
    return lines, games


def counted(domain, depth):
    start = domain.start(0)
    return specialise(count_lines, start.simulator)(start.simulator, start.state, depth, seeded(0))


@pytest.mark.parametrize(("depth", "lines"), [(7, 823_536), (8, 5_673_234)])
def test_connect_four_has_the_published_number_of_lines(depth, lines):
    assert counted(ConnectFour(), depth)[0] == lines


def test_othello_has_the_published_number_of_lines():
    lines = [counted(Othello(), depth)[0] for depth in range(1, 9)]
    assert lines == [4, 12, 56, 244, 1396, 8200, 55_092, 390_216]


def test_tictactoe_has_255168_games():
    assert counted(TicTacToe(), 9)[1] == 255_168


@given(st.integers())
def test_connect_four_agrees_with_a_grid_of_cells(seed):
    problem, rng, cells = ConnectFour().start(0), seeded(seed), {}
    while problem.move_count:
        assert problem.actions == [column for column in range(1, 8) if (column, 5) not in cells]
        move, mark = rng.integers(problem.move_count), problem.sign
        column = problem.actions[move]
        cells[column, sum(x == column for x, _ in cells)] = mark
        problem, reward = problem.after(move, rng)
        won = any(
            all(cells.get((x + k * dx, y + k * dy)) == mark for k in range(4))
            for x, y in cells
            for dx, dy in ((1, 0), (0, 1), (1, 1), (1, -1))
        )
        assert reward == mark * won
    assert won or len(cells) == 42


@pytest.mark.parametrize(
    ("domain", "position", "message"),
    [
        (ConnectFour(), "1111111", "move 7 .* is 1, but the legal ones are 2 3 4 5 6 7"),
        (ConnectFour(), "448", "move 3 .* is 8"),
        (ConnectFour(), "12121212", "move 8 .* the game is over"),
        (Othello(), "f5a1", "move 2 .* is a1, but the legal ones are f4 d6 f6"),
        (TicTacToe(), "55", "move 2 .* is 5"),
    ],
)
def test_an_illegal_position_names_the_move(domain, position, message):
    with pytest.raises(InputError, match=message):
        domain.at(position, 0)
