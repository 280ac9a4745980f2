import itertools
import math
import random

import numpy as np
import pytest
from scipy.optimize import minimize

from aixilab.statistics.ratings import Pairing, ratings


def round_robin(elos, pairs, rng, alike=False):
    """If `alike`, the two games of a pair always end the same way."""
    pairings = []
    for first, second in itertools.combinations(range(len(elos)), 2):
        chance = 1 / (1 + 10 ** ((elos[second] - elos[first]) / 400))
        games = [(rng.random() < chance, rng.random() < chance) for _ in range(pairs)]
        pairings.append(Pairing(first, second, [a if alike else (a + b) / 2 for a, b in games]))
    return pairings


def test_ratings_are_those_of_the_greatest_likelihood():
    pairings = round_robin([0, 100, 300, 2000], 5, random.Random(0))

    def loss(elos):
        total = elos.sum() ** 2 / 1e4
        for first, second, scores in pairings:
            lead, won = (elos[first] - elos[second]) * math.log(10) / 400, 2 * sum(scores)
            total += (won + 1 / 6) * np.logaddexp(0, -lead)
            total += (10 - won + 1 / 6) * np.logaddexp(0, lead)
        return total

    expected = minimize(loss, np.zeros(4), method="Powell", tol=1e-12).x
    assert [rating.mean for rating in ratings(4, pairings)] == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("alike", [False, True])
def test_the_intervals_cover_the_true_ratings(alike):
    elos, rng = [-250, -50, 50, 250], random.Random(1)
    covered = [
        low <= elo <= high
        for _ in range(300)
        for elo, (_, low, high) in zip(
            elos, ratings(4, round_robin(elos, 10, rng, alike)), strict=True
        )
    ]
    assert 0.93 < np.mean(covered) < 0.99


def test_a_tournament_ranks_the_perfect_player_first_and_its_table_adds_up(aixilab):
    result = aixilab(
        "tournament domain=tictactoe planners=[uct,alphabeta] budgets=[1,30] games=40"
    ).result
    rows, cross = result["rows"], result["cross_table"]
    assert [(row["planner"], row["budget"]) for row in rows] == [
        ("uct", 1),
        ("uct", 30),
        ("alphabeta", None),
    ]
    assert rows[0]["elo"] < rows[1]["elo"] < rows[2]["elo"]
    for pairing in result["pairings"]:
        first, second = pairing["first"], pairing["second"]
        assert cross[first][second] == (pairing["wins"] + pairing["draws"] / 2) / 40
        assert cross[first][second] + cross[second][first] == 1


def test_games_that_only_repeat_are_pointed_out(aixilab):
    result = aixilab(
        "tournament planners=[deepening] budgets=[10,100] games=4 opening_moves=0"
    ).result
    assert "the same games" in result["warnings"][0]


def test_each_side_of_a_match_has_its_own_budget(aixilab):
    players = aixilab("match planners=[uct,uct] budgets=[40,7] games=2").result["players"]
    assert [player["iterations"] for player in players] == [40, 7]
