"""An interval lies within what its quantity can be, and covers it as often as it claims."""

import random

import pytest

from aixilab.reporting.pooling import Observation, pooled
from aixilab.statistics.intervals import rate_estimate
from aixilab.statistics.seeds import Reading, over_seeds
from aixilab.statistics.verdicts import verdicts

FEW = "trials=2", "fresh_seeds=2", "figures=false"
MATCH = "match domain=tictactoe games=4 budget=5 planner.exploration=interval(0,2)"


@pytest.mark.parametrize(
    ("line", "least", "most"),
    [
        (f"{MATCH} maximize=score", 0, 1),
        (f"{MATCH} maximize=wins", 0, 4),
        ("plan domain=tictactoe budget=range(20,40) maximize=value", -1, 1),
        ("plan domain=tictactoe budget=range(20,40) maximize=values.5", -1, 1),
        ("bandit budgets=[20] repeats=3 exploration=interval(0,2) minimize=failure_rate", 0, 1),
    ],
)
def test_tune_keeps_within_what_the_objective_can_be(aixilab, line, least, most):
    result = aixilab(f"tune {line}", *FEW).lines[-1]["result"]
    for name in ("best", "default"):
        assert least <= result[name]["ci_low"] < result[name]["ci_high"] <= most
    gap = result["difference"]
    assert least - most <= gap["ci_low"] < gap["ci_high"] <= most - least


def test_tune_is_not_made_sure_by_seeds_that_play_the_same_games(aixilab):
    line = "tune match planners=[deepening,deepening:depth=2] games=4 budget=range(300,900)"
    result = aixilab(line, "maximize=score", *FEW, "fresh_seeds=3").lines[-1]["result"]
    assert len(set(result["best"]["by_seed"])) == 1
    assert result["best"]["ci_high"] - result["best"]["ci_low"] > 0.9
    assert result["difference"]["ci_low"] < 0 < result["difference"]["ci_high"]


@pytest.mark.parametrize(
    ("chance", "games", "seeds"), [(0.5, 1, 2), (0.1, 2, 3), (0.02, 5, 10), (0.3, 20, 5)]
)
def test_intervals_over_seeds_cover_a_score(chance, games, seeds):
    rng, covered = random.Random(0), 0
    by_wins = [rate_estimate([1.0] * wins + [0.0] * (games - wins)) for wins in range(games + 1)]
    for _ in range(500):
        runs = [by_wins[sum(rng.random() < chance for _ in range(games))] for _ in range(seeds)]
        _, low, high = over_seeds([Reading(run.mean, run[1:]) for run in runs], (0, 1))
        covered += 0 <= low <= chance <= high <= 1
    assert covered >= 465


def pooled_score(seeds, **more):
    runs = [
        Observation(
            {"depth": 1, "seed": seed},
            {"score": 0.5 + seed / 1000, "ci_low": 0.2, "ci_high": 0.8} | more,
        )
        for seed in seeds
    ]
    return pooled(runs)["rows"][0]["values"]["score"]


def test_pooled_seeds_do_not_average_away_what_they_share():
    assert pooled_score(range(10))[1] > 0.49
    assert pooled_score(range(10), overlap=1.0)[1:] == pytest.approx([0.2, 0.8])


def test_a_seed_that_was_run_twice_counts_once():
    assert pooled_score([1, 2, 3] * 4) == pooled_score([1, 2, 3])


def test_a_gap_between_failure_rates_is_at_most_one_and_never_certain():
    for losses in ([1.0] * 10, [1.0] * 9 + [0.0]):
        [verdict] = verdicts({"a": {1: losses}, "b": {1: [0.0] * 10}}, (-1, 1))
        assert (verdict.better, verdict.high) == ("b", pytest.approx(1, abs=0.01))
        assert 0 < verdict.low < 0.5 and verdict.high <= 1


def test_a_bandits_intervals_keep_within_its_plays_and_payoffs(aixilab):
    [row] = aixilab("bandit budgets=[50] repeats=2 exploration=0").result["rows"]
    (fewest, most), (low, high) = row["suboptimal_plays_ci"], row["bias_ci"]
    assert 0 <= fewest < most <= 50
    assert 0.6 - 1 <= low < high <= 0.6


def test_tune_keeps_an_agents_reward_within_the_environments(aixilab):
    line = "tune agent environment=coin_flip planner=random cycles=range(1,9) eval_cycles=3"
    best = aixilab(line, "maximize=reward_per_cycle", *FEW).lines[-1]["result"]["best"]
    assert 0 <= best["ci_low"] < best["ci_high"] <= 1
