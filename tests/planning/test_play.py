"""Whole episodes."""

import statistics

import pytest

import aixilab as ax
from aixilab.planning.evaluation.episodes import Course
from tests.conftest import ROOT


class Coins:
    """Each of `length` moves earns a uniform draw, and move 1 earns `edge` more after more draws."""

    def __init__(self, length=4, edge=1.0, discount=1.0):
        self.length, self.edge, self.discount = length, edge, discount

    def start(self):
        return 0

    def move_count(self, state):
        return 2 if state < self.length else 0

    def step(self, state, move, rng):
        luck = rng.random()
        for _ in range(move):
            rng.random()
        return state + 1, luck + self.edge * move


class Always:
    def __init__(self, move):
        self.move = move

    def choose(self, problem, budget, rng):
        return self.move


PAIR = {"first": Always(0), "second": Always(1)}


def test_planners_meet_the_same_chance_so_that_a_small_edge_is_beyond_noise():
    result = ax.play(Coins(edge=0.001, discount=0.5), PAIR, [1], episodes=20)
    first, second = result.rows
    gaps = [b - a for a, b in zip(first.by_episode, second.by_episode, strict=True)]
    assert gaps == pytest.approx([0.001 * (1 + 0.5 + 0.25 + 0.125)] * 20)
    assert first.ci_low < 1.875 / 2 < first.ci_high
    assert (first.mean_length, [each.better for each in result.verdicts]) == (4, ["second"])
    assert [row["verdict_vs_first"] for row in result.exported_cells()[1:]] == ["better"]


def test_on_sailing_the_exact_policy_earns_what_value_iteration_says():
    lake = ax.Sailing(size=4)
    [row] = ax.play(lake, ["value_iteration"], [1], episodes=400).rows
    course = Course(lake, 400)
    values = [max(lake.exact_values(course.start(episode))) for episode in range(400)]
    assert row.ci_low < statistics.fmean(values) < row.ci_high
    assert row.ci_high - row.ci_low < 0.2 * abs(row.mean_return)


def test_an_episode_with_no_end_is_cut_and_said_to_be_unless_the_rest_cannot_matter():
    with pytest.warns(UserWarning, match="3 of 3 episodes were stopped at max_moves=30"):
        [row] = ax.play(Coins(10**9), [Always(0)], [1], episodes=3, max_moves=30).rows
    assert row.mean_length == 30
    discounted = ax.play(Coins(10**9, discount=0.5), [Always(0)], [1], episodes=3)
    assert (discounted.rows[0].mean_length, discounted.warnings) == (20, [])


def test_a_game_is_refused(aixilab):
    assert "use aixilab match" in aixilab("play domain=connect_four").err


def test_the_tiles_slide_as_in_2048():
    from docs.examples.tiles import Tiles, slid

    assert slid((0x1111, 0x2011, 0x0100, 0x1234), 0) == ((0x22, 0x22, 0x1, 0x1234), 12)
    column = (0x1, 0x1, 0, 0x2)
    moved = {Tiles().action(column, move): slid(column, move + 1)[0] for move in range(3)}
    assert moved == {
        "down": (0, 0, 0x2, 0x2),
        "right": (0x1000, 0x1000, 0, 0x2000),
        "up": (0x2, 0x2, 0, 0),
    }


@pytest.mark.lengthy
def test_in_2048_a_larger_budget_earns_more_and_ray_changes_nothing(aixilab):
    line = f"play domain={ROOT}/docs/examples/tiles.py:Tiles budgets=[1,20] episodes=8"
    result = aixilab(line).result
    for small, large in (result["rows"][:2], result["rows"][2:]):
        assert small["ci_high"] < large["ci_low"]
    assert aixilab(line, "cluster=local", "cluster.workers=1").result == result
