import math

import numpy as np
import pytest

from aixilab.domains.connect_four.game import ConnectFour
from aixilab.domains.go.game import Go
from aixilab.domains.pgame import PGame
from aixilab.domains.sailing import Sailing
from aixilab.foundation.randomness import seeded
from aixilab.foundation.work import InlineRunner
from aixilab.planning.evaluation.grading import draw_instance
from aixilab.planning.interface import Budget
from aixilab.planning.parallel.workers import Player, plan
from aixilab.planning.planners.alphabeta import minimax_values
from aixilab.planning.planners.uct import UCT
from aixilab.planning.split.coordinator import Coordinator
from aixilab.planning.split.messages import CHUNK, SLOT, Order, unpacked
from aixilab.planning.split.parcels import graft, pack
from tests.conftest import ROOT

START = ConnectFour().start(0)


def split(problem, budget, seed=0, trees=4, runner=None, **settings):
    planner = UCT(trees=trees, parallel="split", **settings)
    return plan(planner, problem, [budget], seed, runner or InlineRunner())[0]


@pytest.mark.parametrize(("trees", "budget"), [(1, 50), (4, 0), (4, 1), (16, 9), (5, 3001)])
@pytest.mark.parametrize("problem", [START, Sailing(size=4).start(0)], ids=["game", "chance"])
def test_the_budget_is_spent_exactly(problem, trees, budget):
    root = split(problem, Budget(budget), trees=trees).merged
    assert sum(root.visits) == root.effort.iterations == budget


def test_a_budget_of_calls_is_nearly_spent_and_never_passed():
    assert 49_000 < split(START, Budget(50_000, "calls")).merged.effort.simulator_calls <= 50_000


def test_every_part_gets_an_equal_share_of_every_round():
    class Watched(InlineRunner):
        def team(self, start, size):
            team = super().team(start, size)
            ask = team.ask

            def noting(messages):
                if orders := [each for each in messages if isinstance(each, Order)]:
                    loads.append(
                        [unpacked(each.chunks, CHUNK)["episodes"].sum() for each in orders]
                    )
                return ask(messages)

            team.ask = noting
            return team

    loads = []
    split(START, Budget(80_000), trees=8, runner=Watched())
    assert sum(map(max, loads)) < 1.05 * 80_000 / 8


@pytest.mark.lengthy
def test_its_parts_fail_less_than_as_many_independent_trees():
    domain, failures = PGame(branching=4, depth=8), {"split": 0, "independent": 0}
    for seed in range(150):
        instance = draw_instance(domain, True, seed)
        for parallel in failures:
            planner = UCT(trees=16, parallel=parallel, rounds=16)
            [decision] = plan(planner, instance.problem(domain), [Budget(1000)], seed)
            failures[parallel] += instance.losses[decision.move]
    assert failures["split"] < 0.6 * failures["independent"]


@pytest.mark.parametrize("transpositions", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_what_the_solver_proves_across_parts_is_the_minimax_value(seed, transpositions):
    late = map(ConnectFour(instances="late").sample, range(100 * seed, 100 * seed + 100))
    problem = next(each for each in late if each.domain.moves_left(each) <= 16)
    decision = split(problem, Budget(20_000), solver=True, transpositions=transpositions)
    root, exact = decision.merged, minimax_values(problem)
    proven = [move for move in range(problem.move_count) if root.exact[move]]
    assert decision.move in proven
    assert exact[decision.move] == max(exact)
    assert [root.values[move] for move in proven] == [exact[move] for move in proven]


@pytest.mark.parametrize("backup", ["mean", "bellman"])
def test_with_chance_the_value_nears_the_exact_one(backup):
    domain = Sailing(size=4)
    problem = domain.at("0:0:0:3", 0)
    decision, exact = split(problem, Budget(40_000), backup=backup), domain.exact_values(problem)
    assert exact[decision.move] == max(exact)
    assert decision.merged.values[decision.move] == pytest.approx(max(exact), rel=0.1)


def test_chance_that_ends_play_in_the_top_is_sampled_fairly(aixilab):
    domain = f"domain={ROOT}/tests/fixtures/domains.py:Patience"
    result = aixilab(f"plan {domain} planner.trees=3 planner.parallel=split budget=3000").result
    assert result["action"] == 1
    assert result["value"] == pytest.approx(4, abs=0.3)


@pytest.mark.parametrize("memory_mb", [0.001, 0.02])
def test_full_trees_stop_growing_and_the_search_goes_on(memory_mb):
    decision = split(ConnectFour().at("12121", 0), Budget(20_000), memory_mb=memory_mb)
    assert (decision.move, sum(decision.merged.visits)) == (0, 20_000)
    assert decision.merged.effort.full_trees


def subtree(tree, node, least_visits):
    edges = tree.edges[node + 1 : node + 1 + tree.nodes[node]["width"]].tolist()
    return tree.nodes[node].tolist(), [
        (
            value,
            bias,
            visits,
            child and visits >= least_visits and subtree(tree, child, least_visits),
        )
        for value, bias, visits, child in edges
    ]


@pytest.mark.parametrize("least_visits", [0, 20, math.inf])
def test_a_parcel_carries_the_nodes_with_enough_visits(least_visits):
    sender, receiver = (UCT().start(START, seed) for seed in (0, 1))
    sender.run_until(Budget(500))
    receiver.run_until(Budget(30))
    slots, ends = np.zeros(sender.memory.used_slots, dtype=SLOT), np.zeros(1, dtype=np.int64)
    pack(sender.memory.tree, np.array([1]), int(min(least_visits, 10**9)), slots, ends)
    graft(receiver.memory.tree, 1, slots[: ends[0]])
    assert subtree(receiver.memory.tree, 1, 0) == subtree(sender.memory.tree, 1, least_visits)


def test_the_tops_rave_statistics_are_like_a_lone_trees():
    planner = UCT(trees=3, parallel="split", rave=300)
    top, lone = Coordinator(START, planner, 0, InlineRunner()), UCT(rave=300).start(START, 0)
    shares = []
    for search in (top, lone):
        visits = search.run_until(Budget(20_000)).visits
        amaf = search.memory.tree.amaf[search.context.root + 1 :][:7]
        assert all(visits < amaf["visits"]) and all(amaf["visits"] <= 20_001)
        shares.append([*amaf["visits"] / 20_000, *amaf["value"]])
    assert shares[0] == pytest.approx(shares[1], abs=0.15)


@pytest.mark.parametrize(
    "keys", [{}, {"rave": 300}, {"solver": True, "transpositions": True}], ids=str
)
def test_a_split_search_keeps_the_subtree_of_the_moves_played(keys):
    planner = UCT(trees=3, parallel="split", reuse=True, **keys)
    player, problem, kept = Player(planner, Budget(5000), 0), START, []
    for _ in range(4):
        root = (decision := player.choose(problem)).merged
        kept.append(sum(root.visits) - 5000)
        for move in (decision.move, 0):  # The second may lie far below the top.
            problem, _ = problem.after(move, seeded(0))
            player.observe(move, problem)
    assert kept[0] == 0 and min(kept[1:]) > 20


@pytest.mark.parametrize(
    "problem", [START, pytest.param(Go(size=5).start(0), marks=pytest.mark.lengthy)]
)
def test_parts_on_threads_give_what_they_give_in_turn(problem):
    """Go's simulator has a board for scratch space, which threads must not share."""

    def search(_):
        return split(problem, Budget(20_000), rave=100).merged

    assert [*InlineRunner().map(search, [0], cores=3)] == [search(0)]
