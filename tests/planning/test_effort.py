"""The iterations and simulator calls in a result are those that were made."""

import pytest

import aixilab as ax
from aixilab.domains.user_domain import UserDomain
from aixilab.foundation.live_code import LiveClass
from aixilab.planning.interface import Budget
from aixilab.planning.parallel.workers import plan
from aixilab.planning.planners.sparse_sampling import SparseSampling


class Stones:
    """Take 1 or 2; the last one wins."""

    steps = 0
    return_range = (-1, 1)

    def __init__(self, stones):
        self.stones = stones

    def start(self):
        return self.stones, 0

    def player(self, state):
        return state[1]

    def move_count(self, state):
        return min(state[0], 2)

    def step(self, state, move, rng):
        Stones.steps += 1
        left = state[0] - move - 1
        return (left, 1 - state[1]), 0 if left else 1 - 2 * state[1]


def effort_and_steps(planner, stones, budget):
    problem = UserDomain(LiveClass.of(Stones(stones))).start(0)
    Stones.steps = 0
    return plan(planner, problem, [budget])[0].merged.effort, Stones.steps


@pytest.mark.parametrize("stones", [2, 7])
@pytest.mark.parametrize(
    "planner",
    [
        ax.UCT(),
        ax.UCT(solver=True),
        ax.UCT(trees=3, share_every=20),
        ax.UCT(halving=True),
        ax.UCT(parallel="split", trees=2, rounds=2),
        ax.UCT(parallel="split", trees=2, rounds=2, solver=True),
        ax.MonteCarlo(trees=3),
        SparseSampling(),
    ],
)
def test_the_calls_are_the_steps_that_the_domain_took(planner, stones):
    effort, steps = effort_and_steps(planner, stones, Budget(400))
    assert effort.iterations <= effort.simulator_calls == steps


@pytest.mark.parametrize("planner", [ax.AlphaBeta(), ax.Deepening()])
def test_alphabeta_counts_the_positions_that_it_searched(planner):
    effort, steps = effort_and_steps(planner, 4, Budget(400))
    assert 0 < effort.iterations <= effort.simulator_calls <= steps


def test_a_split_search_does_not_count_a_known_win_again_and_again():
    planner = ax.UCT(trees=4, parallel="split", solver=True)
    with pytest.warns(UserWarning, match="were not simulated"):
        result = ax.plan(ax.ConnectFour(), "121212", planner=planner, budget=2_000_000)
    assert (result.action, sum(result.visits.values())) == (1, 2_000_000)
    assert result.iterations <= result.simulator_calls < 20_000
