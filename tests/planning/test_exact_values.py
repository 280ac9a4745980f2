import random

import numpy as np
import pytest

import aixilab as ax
from aixilab.domains.exact_solution import solve
from aixilab.domains.sailing import solved_lake
from aixilab.domains.tabular import table_of
from aixilab.domains.user_domain import UserDomain
from aixilab.foundation.live_code import LiveClass
from aixilab.planning.evaluation.grading import graded
from aixilab.planning.planners.value_iteration import ValueIteration
from tests.conftest import ROOT
from tests.fixtures.mdps import Gambler, Table
from tests.references.mdps import optimal_values, policy_values

PLAN = f"plan planner=value_iteration domain={ROOT}/tests/fixtures/mdps.py"


class Listed(Table):
    """For each state and move, a list of (chance, successor, reward). Play starts in state 0."""

    stochastic = True

    def __init__(self, *states, discount=1):
        self.states, self.discount = states, discount

    def start(self):
        return 0

    def move_count(self, state):
        return len(self.states[state])

    def transitions(self, state, move):
        return self.states[state][move]


def exactly(domain, seed=0):
    return ax.plan(domain, planner=ValueIteration(), seed=seed)


def solved(mdp, discount):
    entries = [
        (state, move, number, after, chance, reward)
        for state, moves in enumerate(mdp)
        for move, outcomes in enumerate(moves)
        for number, (chance, after, reward) in enumerate(outcomes)
    ]
    return solve(table_of(entries, len(mdp), discount), str)


def random_mdp(seed, rewards):
    rng, splits = random.Random(seed), [[1], [1], [0.5, 0.5], [0.25, 0.75], [2**-20, 1 - 2**-20]]

    def move():
        reward = rng.choice(rewards)
        return [(chance, rng.randrange(5), reward) for chance in rng.choice(splits)]

    return [[move() for _ in range(rng.randint(1, 3))] for _ in range(4)] + [[]]


def test_a_huge_value_does_not_blur_the_others(aixilab):
    values = aixilab(f"{PLAN}:Ferry").result["values"]
    assert values == pytest.approx({"toll": -30, "wait": -50, "swim": -1e12}, rel=1e-12)


def test_a_discount_near_one_is_solved(aixilab):
    result = aixilab(f"{PLAN}:Pump").result
    assert (result["action"], round(result["value"], 2)) == ("fix", 15_450.41)


def test_a_tie_goes_to_a_move_that_ends():
    assert {exactly(Gambler(), seed).action for seed in range(8)} == {1}


def test_tied_moves_that_all_end_are_still_chosen_at_random():
    short_and_long = Listed([[(1, 2, 1)], [(1, 1, 0)]], [[(1, 2, 1)]], [])
    assert {exactly(short_and_long, seed).action for seed in range(8)} == {0, 1}


@pytest.mark.parametrize(
    ("domain", "values"),
    [
        (Listed([[(0.5, 0, 1e-15), (0.5, 1, 1e-15)]], []), [2e-15]),
        (Listed([[(1 - 1e-12, 0, -1), (1e-12, 1, -1)]], []), [-1e12]),
        (Listed([[(1, 0, 0)], [(1, 1, -1)]], []), [0, -1]),
        (Listed([[(1, 0, 0)], [(1, 1, 1)]], [[(1, 2, -2)]], [[(1, 3, 0)]], []), [0, -1]),
        (Listed([[(1, 1, 1)], [(1, 2, 5)]], [[(1, 0, -1)]], []), [5, 5]),
        (Listed([[(0.1, 0, 7), (0.7, 0, -1), (0.2, 0, 0)], [(1, 1, 2)]], []), [2, 2]),
        (Listed([[(1, 1, 3), (0, 2, 0)]], [], [[(1, 2, -1)]]), [3]),
    ],
    ids=["tiny", "rare end", "resting", "bait", "level cycle", "fair bet", "impossible trap"],
)
def test_awkward_values_are_exact(domain, values):
    assert [*exactly(domain).action_values.values()] == pytest.approx(values, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("domain", "message"),
    [
        (Listed([[(1, 0, 1e-3)], [(1, 1, 1e12)]], []), "state 0, play can go on for ever and gain"),
        (Listed([[(1, 1, 0)]], [[(1, 1, -1e-13)]]), "state 0, play never ends"),
        (Listed([[(1, 1, 1)], [(1, 2, -5)]], [[(1, 0, -1)]], []), "sum never settles"),
        (Listed([[(1.5, 1, 1), (-0.5, 1, 0)]], []), "is negative"),
    ],
)
def test_values_that_do_not_exist_are_refused_with_the_reason(domain, message):
    with pytest.raises(ax.AixilabError, match=message):
        exactly(domain)


@pytest.mark.parametrize("discount", [0, 0.9, 1 - 2**-20, 1])
@pytest.mark.parametrize("rewards", [(0, 0, 0, -1, -2, 1), (-1, -3, 2**-30, -(2**40), 0)])
def test_random_mdps_have_the_values_of_their_best_policy(discount, rewards, seeds=range(12)):
    for seed in seeds:
        mdp = random_mdp(seed, rewards)
        truth = optimal_values(mdp, discount)
        if truth == "unbounded" or None in truth:
            with pytest.raises(ax.AixilabError, match="no exact values"):
                solved(mdp, discount)
            continue
        values, optimal = solved(mdp, discount)
        assert values.tolist() == pytest.approx([*map(float, truth)], rel=3e-9, abs=1e-18)
        for pick in (0, -1):
            policy = [
                moves and moves[np.flatnonzero(flags)[pick]]
                for moves, flags in zip(mdp, optimal, strict=True)
            ]
            attained = policy_values(policy, discount)
            assert [float(attained[state]) for state in range(5)] == pytest.approx(values.tolist())


def test_a_long_fair_walk_is_solved_by_its_equations():
    size = 1200
    inner = [[[(0.5, n - 1, -1), (0.5, n + 1, -1)]] for n in range(1, size)]
    values = solved([[], *inner, []], 1).values
    assert values.tolist() == pytest.approx([-n * (size - n) for n in range(size + 1)], rel=1e-12)


def test_a_reward_too_far_ahead_for_a_float_is_worth_nothing():
    chain = [[[(1, n + 1, n == 299)], [(1, n, 0)]] for n in range(300)]
    values = solved([*chain, []], 0.01).values
    assert (values[0], values[250]) == (0, pytest.approx(1e-98, rel=1e-9, abs=0))


def test_sweeps_are_enough_for_sailing():
    table, swept = solved_lake(6)
    assert solve(table, str).values.tolist() == swept.tolist()


@pytest.mark.parametrize("scale", [1e-11, 1, 1e11])
def test_grading_tells_a_loss_from_rounding_at_any_scale(scale):
    rewards = [(0.1 + 0.2) * scale, 0.3 * scale, 0.2 * scale]
    domain = UserDomain(LiveClass.of(Listed([[(1, 1, reward)] for reward in rewards], [])))
    assert graded(domain, 0, "").losses == [0, 0, pytest.approx(0.1 * scale, rel=1e-9, abs=0)]
