import numpy as np
import pytest

import aixilab as ax
from aixilab.agents.environments.finite_spaces import (
    flags_by_number,
    nth_member,
    numbering,
    space_size,
)

gymnasium = pytest.importorskip("gymnasium")
spaces = gymnasium.spaces

FINITE = [
    (spaces.Discrete(3, start=-1), 3),
    (spaces.MultiDiscrete([[2, 3]], start=[[5, -1]]), 6),
    (spaces.MultiBinary([2, 2]), 16),
    (spaces.Box(-1, 1, (2,), np.int8), 9),
    (spaces.Box(0, 1, (2,), np.bool_), 4),
    (spaces.Text(2, min_length=1, charset="ab"), 6),
    (spaces.OneOf([spaces.Discrete(2), spaces.MultiBinary(2)]), 6),
    (
        spaces.Dict(
            a=spaces.Tuple([spaces.Discrete(2), spaces.MultiBinary(1)]), b=spaces.Discrete(3)
        ),
        12,
    ),
]


class Echo(gymnasium.Env):
    """Shows the action, and pays for the last one of its space."""

    def __init__(self, space):
        self.action_space = self.observation_space = space

    def reset(self, *, seed=None, options=None):
        return nth_member(self.action_space, 0), {}

    def step(self, action):
        assert action in self.action_space
        best = numbering(self.action_space)(action) == space_size(self.action_space) - 1
        return action, 2.5 * best, False, False, {}


@pytest.mark.parametrize(("space", "size"), FINITE, ids=str)
def test_every_finite_space_serves_for_actions_and_observations(space, size):
    members = [nth_member(space, index) for index in range(size)]
    assert space_size(space) == size
    assert all(member in space for member in members)
    assert [*map(numbering(space), members)] == [*range(size)]
    result = ax.run_agent(Echo(space), cycles=200, eval_cycles=10, repeats=1, horizon=1, budget=40)
    assert result["reward_per_cycle"] == 2.5


def test_the_members_of_a_vast_space_are_numbered_as_they_occur():
    number = numbering(spaces.Box(0, 255, (8, 8), np.uint8))
    assert [number(np.full((8, 8), shade)) for shade in (200, 3, 200)] == [0, 1, 0]


def test_an_environment_needs_no_range_of_rewards():
    made = gymnasium.make("CliffWalking-v1")
    result = ax.run_agent(made, cycles=100, eval_cycles=10, repeats=1, horizon=2, budget=20)
    assert -100 <= result["reward_per_cycle"] <= -1


def expected_return(name, combine):
    """By value iteration on Gymnasium's own table, up to the time limit."""
    made = gymnasium.make(name)
    table, values = made.unwrapped.P, np.zeros(made.observation_space.n)
    for _ in range(made.spec.max_episode_steps or 500):
        values = [
            combine(
                [
                    sum(
                        p * (reward + (not ends) * values[after]) for p, after, reward, ends in each
                    )
                    for each in table[state].values()
                ]
            )
            for state in range(len(values))
        ]
    return made.unwrapped.initial_state_distrib @ values


def test_with_only_its_id_the_agent_walks_the_cliffs_edge(aixilab):
    line = "agent environment=gymnasium environment.id=CliffWalking-v1 repeats=1 points=1"
    result = aixilab(line, "cycles=1500", "eval_cycles=130").result
    assert result["return_per_episode"] == pytest.approx(
        expected_return("CliffWalking-v1", max), abs=1.5
    )


@pytest.mark.lengthy
@pytest.mark.parametrize("name", ["FrozenLake-v1", "CliffWalking-v1", "Taxi-v4"])
def test_with_only_its_id_the_agent_closes_90_percent_of_the_way_to_the_optimum(aixilab, name):
    line = f"agent environment=gymnasium environment.id={name} cycles=50000 eval_cycles=20000"
    earned = aixilab(line, "points=1", "cluster=local").result["return_per_episode"]
    floor, optimum = (expected_return(name, combine) for combine in (np.mean, max))
    assert (earned - floor) / (optimum - floor) > 0.9


@pytest.mark.parametrize(
    ("space", "mask", "allowed"),
    [
        (spaces.Discrete(3), np.array([1, 0, 1], np.int8), [0, 2]),
        (spaces.MultiDiscrete([2, 3]), (np.array([0, 1]), np.array([1, 0, 1])), [3, 5]),
        (spaces.MultiDiscrete([2, 3]), [0, 1, 1, 0, 1], [3, 5]),
        (spaces.MultiDiscrete([2, 3]), np.array([[0, 1, 0], [0, 0, 1]]), [1, 5]),
        (spaces.Discrete(3), [1, 0], None),
        (spaces.Discrete(3), "all", None),
    ],
)
def test_a_mask_is_read_in_each_of_its_usual_forms(space, mask, allowed):
    flags = flags_by_number(space, mask)
    assert (flags if flags is None else np.flatnonzero(flags).tolist()) == allowed
