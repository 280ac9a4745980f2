"""A reward for each player, and simultaneous moves."""

import functools
from collections import Counter
from typing import NamedTuple

import pytest

import aixilab as ax
from aixilab.foundation.randomness import hash_pair
from aixilab.planning.evaluation.games import relative_score


class Pie(NamedTuple):
    """Three players each choose twice among two, and every move pays all of them."""

    salt: int = 0
    discount: float = 0.9

    def start(self):
        return 0, self.salt

    def player(self, state):
        return state[0] % 3

    def move_count(self, state):
        return 2 if state[0] < 6 else 0

    def step(self, state, move, rng):
        path = hash_pair(state[1], move)
        return (state[0] + 1, path), (path & 7, path >> 3 & 7, (path >> 6 & 7) / 2)


@ax.compiled
class FastPie(NamedTuple):
    salt: int = 0
    discount: float = 0.9
    start, player, move_count, step = Pie.start, Pie.player, Pie.move_count, Pie.step


def after_each(game, state, rest):
    outcomes = (game.step(state, move, None) for move in range(game.move_count(state)))
    return [
        [own + game.discount * later for own, later in zip(reward, rest(game, after), strict=True)]
        for after, reward in outcomes
    ]


def at_random(game, state):
    returns = after_each(game, state, at_random) or [[0] * 3]
    return [sum(own) / len(returns) for own in zip(*returns, strict=True)]


def paranoid(game, state, one):
    choose = max if game.player(state) == one else min
    returns = after_each(game, state, functools.partial(paranoid, one=one))
    return choose(returns, key=lambda each: each[one], default=[0] * 3)


@pytest.mark.parametrize("stop", ["root", "end"])
@pytest.mark.parametrize("position", ["", "0", "0:1"])
def test_a_value_is_the_movers_own_discounted_return(position, stop):
    game, state = Pie(), Pie().start()
    for move in filter(None, position.split(":")):
        state, _ = game.step(state, int(move), None)
    exact = [each[game.player(state)] for each in after_each(game, state, at_random)]
    result = ax.plan(game, position, planner=ax.UCT(selection="uniform", stop=stop), budget=600)
    assert [*result.action_values.values()] == pytest.approx(exact, abs=0.7)


class Favour:
    """Player 0 takes 1, or lets player 1 choose between (2, 1, 0) and (0, 0, 5)."""

    def start(self):
        return 0

    def player(self, state):
        return state % 2

    def move_count(self, state):
        return 2 if state < 2 else 0

    def step(self, state, move, rng):
        if state == 0:
            return (1, 0) if move else (2, (1, 0, 0))
        return 2, (0, 0, 5) if move else (2, 1, 0)


def test_each_player_maximises_its_own_return_unless_paranoia_is_asked_for():
    trusting = ax.plan(Favour(), budget=1000)
    assert (trusting.action, trusting.value) == (1, pytest.approx(2, abs=0.1))
    assert ax.plan(Favour(), planner="paranoid").action == 0


@pytest.mark.slow
def test_compiled_and_plain_searches_agree():
    assert ax.plan(FastPie(), budget=300).action_values == ax.plan(Pie(), budget=300).action_values


def test_paranoid_search_takes_all_the_others_to_be_against_it():
    for game in (Pie(salt, 1.0) for salt in range(5)):
        state, _ = game.step(game.start(), 1, None)
        result = ax.plan(game, "1", planner="paranoid", budget=1000)
        assert result.value == paranoid(game, state, one=1)[1]


@pytest.mark.parametrize(
    ("planner", "complaint"),
    [
        ("alphabeta", "needs two players .* each of 3 .* or paranoid"),
        ("deepening", "needs two players"),
        ("sparse", "needs two players"),
        ("determinised_alphabeta", "paranoid=true"),
        *((each, "their own rewards") for each in ("mmmc", "rave", "uct:solver=true")),
    ],
)
def test_planners_of_two_sides_say_so(planner, complaint):
    with pytest.raises(ax.InputError, match=complaint):
        ax.plan(Pie(discount=1.0), planner=planner, budget=10)


def test_a_reward_of_the_wrong_length_is_refused():
    class Short(Pie):
        players = 4

    with pytest.raises(ax.InputError, match="one for each of its 4 players"):
        ax.plan(Short(), budget=10)


@pytest.mark.parametrize("planners", [["uct", "mc"], ["uct", "mc", "uct:exploration=2"]])
def test_a_match_gives_everyone_each_seat_equally_often(planners):
    result = ax.match(Pie(), planners, budget=4, games=11)
    seats = Counter(each for game in result.games for each in enumerate(game.seats))
    assert seats == {(seat, who): 12 / len(planners) for seat, who in seats}
    assert len(seats) == 3 * len(planners)
    assert sum(player.score for player in result.players) == pytest.approx(len(planners) / 2)
    for game in result.games:
        state, returns = Pie().start(), [0] * 3
        for ply, move in enumerate(game.actions):
            state, reward = Pie().step(state, move, None)
            returns = [total + 0.9**ply * own for total, own in zip(returns, reward, strict=True)]
        assert game.returns == pytest.approx(returns)
    assert "for each game" in result.text()
    assert result.figure().axes and len(result.exported_cells()) == 1


def test_a_score_counts_each_opponent_beaten():
    assert relative_score([3, 5, 3, 1], [0, 1, 1, 1], 0) == 0.5
    assert relative_score([3, 5, 2], [0, 1, 2], 1) == 1


def test_a_tournament_of_three_players_rates_the_larger_budget_higher():
    weak, strong = ax.tournament(Pie(), ["uct"], [0, 40], games=60, opening_moves=0).rows
    assert strong.mean_return > weak.mean_return


class Matrix(NamedTuple):
    """Played twice, and the second round counts half."""

    payoffs: tuple = (((3.0, 3.0), (0.0, 5.0)), ((5.0, 0.0), (1.0, 1.0)))
    simultaneous: bool = True
    discount: float = 0.5

    def start(self):
        return 2

    def move_count(self, left, player):
        return len(self.payoffs) if left else 0

    def step(self, left, moves, rng):
        return left - 1, self.payoffs[moves[0]][moves[1]]


@ax.compiled
class FastMatrix(NamedTuple):
    payoffs: tuple = Matrix().payoffs
    simultaneous: bool = True
    discount: float = 0.5
    start, move_count, step = Matrix.start, Matrix.move_count, Matrix.step


@pytest.mark.parametrize("game", [Matrix(), pytest.param(FastMatrix(), marks=pytest.mark.slow)])
def test_both_prisoners_defect_whatever_the_other_has_chosen(game):
    first, *second = (ax.plan(game, position, budget=1500) for position in ("", "0", "1"))
    assert [each.action for each in (first, *second)] == [1, 1, 1]
    assert second[0].action_values == second[1].action_values
    if_the_other_defects = 1 + 0.5 * 1
    assert if_the_other_defects <= first.value < 3


def test_a_search_does_not_let_the_other_player_answer_its_move():
    pennies = Matrix(((1.0, -1.0), (-1.0, 1.0)), discount=0.0)
    for position in ("", "0"):
        assert abs(ax.plan(pennies, position, budget=2000).value) < 0.3


def test_a_game_with_one_reward_has_two_sides_whatever_it_calls_players():
    class Football(Favour):
        players = 11

        def step(self, state, move, rng):
            return state + 1, move * (state == 0)

    assert ax.plan(Football(), planner="alphabeta").value == 1
