import json
from dataclasses import replace

import pytest

from aixilab.domains.connect_four.game import ConnectFour
from aixilab.domains.tictactoe import TicTacToe
from aixilab.foundation.randomness import seeded
from aixilab.planning.evaluation.matches import Entrant, Match, match_score
from aixilab.planning.interface import Budget, Effort, RootStatistics
from aixilab.planning.parallel.merge import decide, merge
from aixilab.planning.parallel.workers import Player, plan
from aixilab.planning.planners.alphabeta import AlphaBeta
from aixilab.planning.planners.uct import UCT
from tests.conftest import ROOT


def root(visits, values, exact=(False,) * 3):
    return RootStatistics(list(visits), list(values), list(exact), Effort(sum(visits)))


THREE_MOVES = TicTacToe().at("123546", 0)
TREES = [
    root([90, 0, 10], [0.1, None, 0.6]),
    root([4, 5, 1], [0.1, 0.2, -0.5]),
    root([4, 5, 1], [0.1, 0.2, 0.5]),
]


def test_merged_values_are_weighted_by_visits():
    merged = merge(TREES)
    assert (merged.visits, merged.effort.iterations) == ([98, 10, 12], 120)
    assert merged.values == pytest.approx([0.1, 0.2, 0.5])


@pytest.mark.parametrize(("rule", "move"), [("visits", 0), ("vote", 1), ("value", 2)])
def test_each_rule_has_its_own_winner(rule, move):
    assert decide(THREE_MOVES, TREES, rule, seed=0).move == move


@pytest.mark.parametrize(
    ("proof", "move"),
    [
        (replace(root([0, 0, 1], [None, None, 1.0], [0, 0, 1]), outcomes={2: "win"}), 2),
        (replace(root([1, 0, 0], [-1.0, None, None], [1, 0, 0]), outcomes={0: "loss"}), 2),
        (replace(root([1, 0, 0], [-0.9, None, None], [0, 0, 0]), outcomes={0: "loss"}), 2),
    ],
)
def test_one_trees_proof_outweighs_the_others_visits(proof, move):
    assert decide(THREE_MOVES, [*TREES, proof], "visits", seed=0).move == move


@pytest.mark.parametrize("share_every", [None, 3, 100])
def test_trees_differ_and_spend_the_budget_between_them(share_every):
    [decision] = plan(UCT(trees=3, share_every=share_every), ConnectFour().start(0), [Budget(1001)])
    assert [sum(tree.visits) for tree in decision.by_tree] == [334, 334, 333]
    assert decision.by_tree[0].values != decision.by_tree[1].values
    assert all(
        value is None or -1.001 <= value <= 1.001
        for tree in decision.by_tree
        for value in tree.values
    )


def test_sharing_spares_each_tree_from_refuting_the_same_moves():
    def wasted(**settings):
        [decision] = plan(UCT(trees=8, **settings), ConnectFour().at("12121", 0), [Budget(16_000)])
        return 16_000 - decision.merged.visits[0]

    assert wasted(share_every=50) < 0.7 * wasted()


def test_a_player_that_reuses_its_tree_starts_ahead():
    problem = ConnectFour().start(0)
    player = Player(UCT(reuse=True), Budget(2000), seed=0)
    for move in (player.choose(problem).move, 3):
        problem, _ = problem.after(move, seeded(0))
        player.observe(move, problem)
    assert sum(player.choose(problem).merged.visits) > 2000


def test_a_perfect_player_never_loses_from_either_side():
    entrants = Entrant(AlphaBeta(), Budget(float("inf"))), Entrant(UCT(), Budget(5))
    games = Match(TicTacToe(), entrants).play(rotations=20)
    assert [game.starter for game in games] == [0, 1] * 20
    assert min(game.score for game in games) == 0.5
    assert match_score(games).low > 0.6


def test_both_games_of_a_pair_have_the_same_opening():
    games = Match(ConnectFour(), (Entrant(UCT(), Budget(10)),) * 2, opening_moves=4).play(
        rotations=5
    )
    openings = [tuple(game.actions[:4]) for game in games]
    assert openings[::2] == openings[1::2]
    assert len(set(openings)) == 5


def test_the_trees_report_keeps_every_row_of_a_users_own_sweep(aixilab, tmp_path):
    (tmp_path / "own.yaml").write_text(
        "command: compare\nreport: trees\nsizes:\n  only:\n"
        "    - domain.depth=4 instances=3 repeats=1 budgets=[8,16,32] planner.trees=1,2\n"
    )
    planners = f"planners=[{ROOT}/docs/examples/halving.py:Halving]"
    ran = aixilab("sweep own.yaml out=here figures=false", planners)
    assert ran.status == 0, ran.err
    stored = json.loads((tmp_path / "here/result.json").read_text())
    assert [row["trees"] for row in stored["result"]["rows"]] == [1, 2] * 3
