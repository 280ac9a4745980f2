"""Progressive widening of chance."""

import math
from collections import Counter

import pytest

import aixilab as ax
from aixilab.domains.interface import Problem
from aixilab.planning.interface import Budget
from aixilab.planning.parallel.workers import plan


class Bet:
    """Take 0.3, or draw a number and then say whether it is over a half, for 1 or -1."""

    def start(self):
        return "start", 0.0

    def move_count(self, state):
        return 0 if state[0] == "over" else 2

    def step(self, state, move, rng):
        if state[0] == "start":
            return (("drawn", rng.random()), 0) if move else (("over", 0.0), 0.3)
        return ("over", 0.0), 1 if move == (state[1] > 0.5) else -1


def test_only_a_widened_search_learns_what_to_do_after_a_continuous_draw():
    def action(**keys):
        return ax.plan(Bet(), planner=ax.UCT(exploration=1, **keys), budget=600).action

    assert (action(), action(widening=0.3)) == (0, 1)


@pytest.mark.parametrize(("exponent", "factor"), [(0.5, 1), (0.25, 3), (1, 1)])
def test_a_move_has_as_many_outcomes_as_its_visits_allow(exponent, factor):
    class Die:
        def move_count(self, state):
            return int(state is None)

        def step(self, state, move, rng):
            seen[draw := rng.random()] += 1
            return draw, 0.0

        def key(self, state):
            return hash(state)

    seen, problem = Counter(), Problem(ax.Sailing(), Die(), None)
    planner = ax.UCT(preset="standard", widening=exponent, widening_factor=factor)
    plan(planner, problem, [Budget(400)])
    assert len(seen) == math.ceil(factor * 400**exponent)


@pytest.mark.parametrize(
    ("domain", "keys", "message"),
    [
        ("tictactoe", {"widening": 0.5}, "there is none"),
        ("sailing", {"widening": 2}, "widening"),
        ("sailing", {"widening_factor": 2}, "needs widening"),
        ("sailing", {"widening": 0.5, "parallel": "split"}, "cannot be combined with widening"),
    ],
)
def test_what_cannot_be_widened_is_refused(domain, keys, message):
    with pytest.raises(ax.InputError, match=message):
        ax.plan(domain, planner=ax.UCT(**keys))
