"""Verdicts and intervals keep the error rates that they claim."""

from dataclasses import dataclass

import numpy as np
import pytest

import aixilab as ax
from aixilab.planning.evaluation.comparison import compare
from aixilab.planning.evaluation.grading import draw_instance
from aixilab.planning.interface import Budget
from aixilab.statistics.intervals import error_estimate
from aixilab.statistics.verdicts import verdicts


def better(first, second):
    return verdicts({"a": {1: first}, "b": {1: second}})[0].better


def test_pairing_sees_a_difference_that_separate_intervals_would_hide():
    losses = [index / 20 for index in range(20)]
    assert better(losses, [loss + 0.01 for loss in losses]) == "a"
    assert better(losses, losses[::-1]) is None
    assert better([0, 0, 0], [1, 1, 1]) is None


@dataclass(frozen=True, kw_only=True)
class Reseeded(ax.UCT):
    copy: int = 0

    def start(self, problem, seed):
        return super().start(problem, seed + self.copy)


@pytest.fixture(
    scope="module", params=[ax.PGame(branching=4, depth=6), ax.Sailing(size=4)], ids=repr
)
def population(request):
    """The losses of four reseeded copies of one UCT: [copy, budget, instance]."""
    domain = request.param
    unit = "calls" if domain.traits.stochastic else "iterations"
    budgets = [Budget(amount, unit) for amount in (4, 16, 64, 256, 1024)]
    drawn = [draw_instance(domain, unit == "iterations", seed) for seed in range(500)]

    def losses(copy):
        rows = compare(domain, {"uct": Reseeded(copy=copy)}, budgets, drawn, repeats=2)
        return [row.loss_by_instance for row in rows]

    return np.array([losses(copy) for copy in range(4)]), np.array([each.slip for each in drawn])


@pytest.mark.slow
@pytest.mark.parametrize("instances", [10, 50])
def test_copies_of_one_planner_get_a_winner_in_at_most_one_comparison_of_twenty(
    population, instances
):
    losses, _ = population
    rng, named = np.random.default_rng(0), 0
    for _ in range(200):
        sample = rng.permuted(losses[:, :, rng.integers(500, size=instances)], axis=0).tolist()
        found = verdicts({str(copy): dict(enumerate(rows)) for copy, rows in enumerate(sample)})
        named += any(each.better for each in found)
    assert named <= 10


@pytest.mark.slow
@pytest.mark.parametrize("population", [ax.Sailing(size=4)], indirect=True)
def test_intervals_for_sailing_cover_the_mean_error(population):
    losses, slips = population
    rng = np.random.default_rng(0)
    for errors in losses[0]:
        samples = rng.integers(500, size=(1000, 50))
        found = [error_estimate(errors[rows].tolist(), slips[rows].mean()) for rows in samples]
        assert np.mean([low <= errors.mean() <= high for _, low, high in found]) >= 0.94


def test_the_terminal_gives_the_verdicts(command):
    line = (
        "compare domain.depth=10 planners=[uct,alphabeta] budgets=[1,30] instances=200 tracking=off"
    )
    out = command(*line.split()).out
    assert "in all 2 paired verdicts together:\n  uct is better than alphabeta at 30" in out
