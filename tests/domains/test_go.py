import pytest

from aixilab.domains.go.game import Go
from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import seeded

KO = "B3 D4 C4 D2 C2 E3 A1 C3 D3"
"""Black has just taken at C3."""


@pytest.mark.slow
def test_a_ko_is_retaken_only_after_a_threat():
    assert "C3" not in Go(size=5).at(KO, 0).actions
    assert "C3" in Go(size=5).at(f"{KO} A5 A4", 0).actions


def test_suicide_is_refused():
    with pytest.raises(InputError, match=r"move 4 .* is A1"):
        Go(size=5).at("A2 E5 B1 A1", 0)


@pytest.mark.parametrize(("komi", "reward"), [(4.5, 1), (5, 0), (5.5, -1)])
def test_stones_and_the_points_that_they_alone_reach_are_counted(komi, reward):
    walls = "C1 D1 C2 D2 C3 D3 C4 D4 C5 D5"
    assert Go(size=5, komi=komi).at(f"{walls} pass pass", 0).earned == reward


def test_no_position_comes_twice_in_a_long_game():
    problem, rng, seen = Go(size=5).start(0), seeded(0), set()
    for _ in range(2000):
        move = rng.integers(max(problem.move_count - 1, 1))
        passes = move == problem.move_count - 1
        problem = problem.skipping_turn() if passes else problem.after(move, rng)[0]
        assert passes or (problem.state.black, problem.state.white) not in seen
        seen.add((problem.state.black, problem.state.white))
    assert len(seen) > 1000


@pytest.mark.parametrize("replies", [True, False])
def test_rollouts_keep_their_own_eyes(replies):
    black = "A2 B2 B1 C2 D2 D1 E2"
    problem = Go(size=5, replies=replies).at(black.replace(" ", " pass ") + " pass", 0)
    moves = [problem.simulator.rollout_move(problem.state, seeded(seed)) for seed in range(300)]
    assert {problem.actions[move] for move in moves}.isdisjoint({"A1", "C1", "E1", "pass"})
