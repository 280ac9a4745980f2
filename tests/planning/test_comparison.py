import math

import numpy as np
import pytest
from scipy import stats

import aixilab as ax
from aixilab.domains.pgame import PGame
from aixilab.foundation.errors import AixilabError
from aixilab.foundation.randomness import seeded
from aixilab.planning.evaluation import grading
from aixilab.planning.evaluation.bandits import Bandit, measure
from aixilab.planning.evaluation.grading import draw_instance
from aixilab.reporting.paper import paper_points
from aixilab.statistics.intervals import mean_estimate, rate_estimate


@pytest.mark.parametrize("failures", [0, 1, 7, 20])
def test_on_all_or_nothing_groups_the_interval_is_clopper_and_pearsons(failures):
    exact = stats.binomtest(failures, 20).proportion_ci()
    estimate = rate_estimate([1.0] * failures + [0.0] * (20 - failures))
    assert (estimate.low, estimate.high) == pytest.approx((exact.low, exact.high))


@pytest.mark.parametrize(("a", "b"), [(0.02, 1), (0.1, 0.5), (2, 2)])
def test_intervals_cover_the_truth_when_runs_fail_tree_by_tree(a, b):
    rng = np.random.default_rng(0)
    estimates = [
        rate_estimate((rng.binomial(50, rng.beta(a, b, 30)) / 50).tolist()) for _ in range(400)
    ]
    assert np.mean([each.low <= a / (a + b) <= each.high for each in estimates]) >= 0.95


def test_the_interval_for_errors_is_students():
    errors = [3.0, 4.5, 5.0, 7.5]
    assert mean_estimate(errors)[1:] == pytest.approx(
        stats.t.interval(0.95, 3, 5.0, stats.sem(errors))
    )


def test_a_shape_in_which_no_move_can_be_wrong_is_refused():
    with pytest.raises(AixilabError, match="decisive_only=false"):
        draw_instance(PGame(branching=1, depth=2), decisive_only=True, seed=0)


@pytest.mark.parametrize(
    ("branching", "depth", "ladder"),
    [(2, 20, "[2,4374,8]"), pytest.param(8, 8, "[3,12288,7]", marks=pytest.mark.lengthy)],
)
def test_failure_rates_agree_with_figure_2(aixilab, branching, depth, ladder):
    shape = f"domain.branching={branching} domain.depth={depth} ladder={ladder}"
    rows = aixilab(f"compare {shape} planners=[uct,mc] instances=200 repeats=2").result["rows"]
    for planner in ("uct", "mc"):
        ours = [row for row in rows if row["planner"] == planner]
        papers = paper_points(f"B{branching}_D{depth}", planner.upper()).values()
        for row, paper in zip(ours, papers, strict=False):
            # The paper's 200 trees are a sample too, about as noisy as ours.
            # Thirty points are compared, so each is allowed three standard errors.
            margin = 3 * math.sqrt(2) * (row["ci_high"] - row["ci_low"]) / 4
            assert row["failure_rate"] == pytest.approx(paper, abs=margin), row["budget"]
        assert (ours[-1]["ci_high"] < 0.06) if planner == "uct" else (ours[-1]["ci_low"] > 0.03)


@pytest.mark.parametrize("drift", [(), (-0.6, 0.5)])
def test_ucb1_obeys_the_theorems(drift):
    bandit = Bandit(means=(0.7, 0.4), drift=drift)
    rows = measure(bandit, [4, 3000, 30_000, 300_000], repeats=40)
    wasted = [row.suboptimal_plays.mean for row in rows]
    # Ten times the plays add a constant, which tends to 2 ln 10 / gap**2, and do not multiply.
    assert 0.5 < (wasted[3] - wasted[2]) / (2 * math.log(10) / 0.3**2) < 2
    assert wasted[3] < bandit.theorem_1_bound(300_000)
    assert abs(rows[3].bias.mean) < rows[1].bias.mean / 5
    assert rows[0].failure_rate.mean > rows[3].failure_rate.mean == 0


def test_hard_connect_four_positions_are_quiet_have_few_right_moves_and_are_solved_once(
    monkeypatch,
):
    monkeypatch.setattr(grading, "_WORTH_KEEPING_SECONDS", 0)
    instances = [grading.draw_instance(ax.ConnectFour(), True, seed) for seed in range(3)]
    for instance in instances:
        problem = instance.problem(ax.ConnectFour())
        assert 1 <= instance.losses.count(0) <= 2
        assert all(problem.after(move, seeded(0))[1] == 0 for move in range(problem.move_count))
    monkeypatch.delattr(grading, "minimax_values")
    assert [grading.graded(ax.ConnectFour(), each.seed) for each in instances] == instances
