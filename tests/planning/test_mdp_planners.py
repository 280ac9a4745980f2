import pytest

from aixilab.domains.sailing import Sailing
from aixilab.foundation.randomness import seeded
from aixilab.planning.interface import Budget
from aixilab.planning.planners.artdp import ARTDP
from aixilab.planning.planners.pgid import PGID
from aixilab.planning.planners.sparse_sampling import SparseSampling
from aixilab.planning.planners.uct import UCT


@pytest.mark.parametrize(
    ("planner", "tolerance"),
    [
        (UCT(), 0.6),
        (UCT(backup="bellman"), 0.15),
        (UCT(backup="bellman", by_depth=False), 0.15),
        (UCT(backup="bellman", selection="boltzmann", exploration=0.2), 0.15),
        (ARTDP(), 0.15),
        (PGID(horizon=8), 0.15),
    ],
)
def test_values_converge_to_the_exact_ones_from_a_poor_evaluation(planner, tolerance):
    lake = Sailing(size=3, noise=0.3)
    problem = lake.at("0:0:0:4", seed=2)
    root = planner.start(problem, 0).run_until(Budget(1_000_000, "calls"))
    assert max(root.values) == pytest.approx(max(lake.exact_values(problem)), abs=tolerance)


def test_episodes_stop_with_probability_one_over_the_visits():
    problem = Sailing(size=30).at("5:5:0:0", 0)
    first_round = UCT().start(problem, 0).run_until(Budget(7))
    assert first_round.effort.simulator_calls == 7
    assert UCT().start(problem, 0).run_until(Budget(7000)).effort.simulator_calls > 3 * 7000


def test_sparse_sampling_is_the_recursion_of_kearns_et_al():
    problem, rng = Sailing(size=3).at("1:0:0:3", 0), seeded(5)
    lake = problem.simulator

    def sample(state, move, depth):
        after, reward = lake.step(state, move, rng)
        if not lake.move_count(after):
            return reward
        if depth == 1:
            return reward + lake.evaluate(after)
        moves = range(lake.move_count(after))
        return reward + max(sum(sample(after, a, depth - 1) for _ in range(2)) / 2 for a in moves)

    rounds = [
        [sample(problem.state, move, 3) for move in range(problem.move_count)] for _ in range(2)
    ]
    root = (
        SparseSampling(width=2, depth=3).start(problem, 5).run_until(Budget(2 * problem.move_count))
    )
    assert root.values == pytest.approx([sum(pair) / 2 for pair in zip(*rounds, strict=True)])


def test_pgid_deepens_only_when_its_error_has_settled():
    def horizons(tolerance):
        search = PGID(tolerance=tolerance).start(Sailing().at("3:3:0:0", 0), 0)
        return [
            search.run_until(Budget(100 * batches)) and search.context.policy.horizon
            for batches in range(1, 5)
        ]

    assert horizons(1e9) == [2, 3, 4, 5]
    assert horizons(0.0) == [1, 1, 1, 1]


def test_pgids_error_at_horizon_one_is_a_t_interval_on_top_of_the_leaves():
    from scipy import stats

    problem = Sailing().at("0:0:0:5", 0)
    search = PGID(selection="uniform", tolerance=0).start(problem, 0)
    search.run_until(Budget(100))
    tree, widths = search.memory.tree, []
    for edge in tree.edges[search.context.root + 1 :][: problem.move_count]:
        samples, outcome = [], edge["child"]
        while outcome:
            samples += [tree.outcomes[outcome]["value"]] * tree.outcomes[outcome]["samples"]
            outcome = tree.outcomes[outcome]["next"]
        widths.append(stats.t.ppf(0.95, len(samples) - 1) * stats.sem(samples))
    assert search.root_error == pytest.approx(10 + min(widths))


def test_patient_uct_beats_the_papers_1450_calls_at_size_10(aixilab):
    line = "compare domain=sailing planners=[uct_patient] budgets=[1400] instances=1000 repeats=1"
    [row] = aixilab(line).result["rows"]
    assert row["ci_high"] < 0.1
