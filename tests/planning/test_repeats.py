"""What is only repeated is no evidence, and what merely comes out alike still is."""

import random
from pathlib import Path

import pytest
from scipy import stats

from aixilab.planning.evaluation.games import Game
from aixilab.planning.evaluation.matches import match_score
from aixilab.statistics.intervals import rate_estimate

DETERMINISTIC = "planners=[deepening:depth=2,deepening:depth=5]"


def ends(row):
    return row["ci_low"], row["ci_high"]


def test_a_hundred_games_that_are_two_say_no_more_than_two(aixilab):
    many, two = (aixilab("match", DETERMINISTIC, f"games={games}").result for games in (100, 2))
    assert ends(many) == ends(two)
    assert many["ci_low"] < 0.05 and many["ci_high"] > 0.95
    assert "only 2 of 100 games are distinct" in many["warnings"][0]


def test_copies_move_neither_a_rating_nor_its_interval(aixilab):
    many, two = (
        aixilab(
            "tournament opening_moves=0 budgets=[1000]", DETERMINISTIC, f"games={games}"
        ).result["rows"]
        for games in (10, 2)
    )
    assert [(row["elo"], *ends(row)) for row in many] == [(row["elo"], *ends(row)) for row in two]


def test_seven_openings_are_seven_observations_at_most(aixilab):
    result = aixilab("match games=40 opening_moves=1", DETERMINISTIC).result
    openings = {game["actions"][0] for game in result["games"]}
    assert f"only {2 * len(openings)} of 40" in result["warnings"][0]
    assert 4 < 20 * (1 - result["overlap"]) <= 7
    assert result["score"] == (result["wins"] + result["draws"] / 2) / 40


def test_players_with_chance_keep_every_game_of_a_small_domain(aixilab):
    result = aixilab("match domain=tictactoe position=15928 planners=[uct,uct] budget=0").result
    scores = [game["score"] for game in result["games"]]
    pairs = [(first + second) / 2 for first, second in zip(scores[::2], scores[1::2], strict=True)]
    assert len({(game["starter"], *game["actions"]) for game in result["games"]}) < 50
    assert ends(result) == rate_estimate(pairs)[1:]
    assert "overlap" not in result


def pair(opening, won):
    return [Game(starter, float(won), [*opening, won], [], [1, 0]) for starter in (0, 1)]


@pytest.mark.parametrize(("chance", "pairs"), [(0.5, 3), (0.8, 10), (0.97, 30)])
def test_intervals_cover_where_two_lines_of_play_are_all_there_is(chance, pairs):
    rng, covered = random.Random(0), 0
    for _ in range(300):
        games = [game for _ in range(pairs) for game in pair([], rng.random() < chance)]
        _, low, high = match_score(games)
        covered += low <= chance <= high
    assert covered >= 285


def test_an_opening_in_another_order_is_the_same_game():
    games = pair([1, 2, 3], True) + pair([3, 2, 1], True) + pair([2, 1, 3], False) * 2
    expected = stats.binomtest(1, 2).proportion_ci()
    assert match_score(games)[1:] == pytest.approx(tuple(expected))


def test_a_position_that_a_file_repeats_counts_once_in_intervals_and_verdicts(aixilab):
    line = "compare domain=tictactoe positions=file planners=[uct,alphabeta] budgets=[0,500]"
    Path("file").write_text("1425\n152\n")
    once = aixilab(line).result
    Path("file").write_text("1425\n152\n2514\n251\n" * 4)
    often = aixilab(line).result
    assert ends(often["rows"][1]) == ends(once["rows"][1])
    assert often["same_as"][:5] == [0, 1, 0, 1, 0]
    assert "only 2 of the 16 positions" in often["warnings"][0]
    Path("file").write_text("1425\n" * 20)
    line = "compare domain=tictactoe positions=file planners=[uct,uct:trees=30] budgets=[30]"
    ran = aixilab(line, "output=text")
    assert "no planner is better than another" in ran.out


def test_one_position_of_many_random_trees_is_many_instances(aixilab):
    Path("file").write_text("01\n" * 5)
    result = aixilab("compare domain.depth=6 positions=file planners=[uct] budgets=[9]").result
    assert "same_as" not in result and "overlap" not in result["rows"][0]


@pytest.mark.parametrize(
    "line",
    [
        "plan planner.trees=4 budget=0.001",
        "match domain=tictactoe planners=[uct:trees=4,uct] budget=0.001 games=2",
        "tournament domain=tictactoe planners=[uct:trees=4,uct] budgets=[0.001] games=2",
        "compare domain=tictactoe planners=[uct:trees=4] budgets=[0.001] instances=1",
    ],
)
def test_trees_that_each_get_all_the_time_say_what_that_costs(aixilab, line):
    warnings = aixilab(line, "budget_unit=seconds").result["warnings"]
    assert sum("a decision cost 0.004 core-seconds" in text for text in warnings) == 1
