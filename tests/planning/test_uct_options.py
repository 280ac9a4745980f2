"""RAVE, sequential halving, and a domain's own rollouts."""

import pytest

from aixilab.domains.connect_four.game import ConnectFour
from aixilab.domains.go.game import Go
from aixilab.planning.evaluation.matches import Entrant, Match, match_score
from aixilab.planning.interface import Budget
from aixilab.planning.parallel.workers import plan
from aixilab.planning.planners.uct import UCT


def test_halving_gives_each_phase_an_equal_part_and_drops_the_worse_half():
    [decision] = plan(UCT(halving=True), ConnectFour().at("121212", 0), [Budget(840)])
    # Three phases of 280: over 7 moves, over 4, and over 2.
    assert sorted(decision.merged.visits) == [40, 40, 40, 110, 110, 250, 250]
    assert decision.move == 0


@pytest.mark.lengthy
def test_rave_wins_at_go_on_a_small_budget():
    entrants = Entrant(UCT(rave=2000, exploration=0.02), Budget(200)), Entrant(UCT(), Budget(200))
    assert match_score(Match(Go(size=6), entrants, opening_moves=2).play(rotations=10)).low > 0.5


def test_rollouts_follow_the_domains_policy_unless_told_otherwise(aixilab, tmp_path):
    (tmp_path / "greedy.py").write_text(
        "class Greedy:\n"
        "    def start(self): return 0\n"
        "    def move_count(self, state): return 2 * (state < 11)\n"
        "    def step(self, state, move, rng): return state + 1, float(move)\n"
        "    def rollout_move(self, state, rng): return 1\n"
    )
    line = "plan domain=greedy.py:Greedy planner=mc budget=2000"
    assert aixilab(line).result["values"] == {"0": 10, "1": 11}
    uniform = aixilab(line, "planner.rollout=uniform").result["values"]
    assert uniform == pytest.approx({"0": 5, "1": 6}, abs=0.2)
