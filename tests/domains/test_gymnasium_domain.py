"""Gymnasium's environments as domains."""

import random

import pytest

import aixilab as ax
from aixilab.foundation.compiling import is_compiled

gymnasium = pytest.importorskip("gymnasium")


def is_listed(domain):
    return is_compiled(domain.start(0).simulator)


def test_the_exact_value_of_frozen_lake_is_what_its_policy_earns_in_gymnasium_itself():
    lake, real, wins = ax.GymnasiumDomain(), gymnasium.make("FrozenLake-v1"), 0
    start = lake.start(0)
    for episode in range(1000):
        (cell, _), steps, is_over = real.reset(seed=episode), 0, False
        while not is_over:
            values = lake.exact_values(type(start)(lake, start.simulator, (cell, steps)))
            cell, reward, ended, cut, _ = real.step(values.index(max(values)))
            steps, is_over, wins = steps + 1, ended or cut, wins + reward
    value = max(lake.exact_values(start))
    assert wins / 1000 == pytest.approx(value, abs=0.04)
    [row] = ax.play(lake, ["value_iteration"], [1], episodes=300).rows
    assert row.ci_low < value < row.ci_high


def test_returns_have_a_range_where_only_the_end_is_rewarded():
    assert ax.GymnasiumDomain().traits.return_range == (0, 1)
    assert ax.GymnasiumDomain(id="CliffWalking-v1").traits.return_range is None


def test_a_task_with_no_limit_on_steps_is_solved():
    [row] = ax.play("gymnasium:id=CliffWalking-v1", ["value_iteration"], [1], episodes=2).rows
    assert row.by_episode == [-13, -13]


def test_a_list_of_transitions_is_not_trusted_where_steps_depart_from_it():
    assert is_listed(ax.GymnasiumDomain(id="Taxi-v4"))
    assert not is_listed(ax.GymnasiumDomain(id="Taxi-v4", options={"fickle_passenger": True}))
    doubled = gymnasium.wrappers.TransformReward(
        gymnasium.make("FrozenLake-v1", desc=["SG"], is_slippery=False), lambda reward: 2 * reward
    )
    assert ax.plan(doubled, planner="mc", budget=40).action_values["2"] == 2


def test_a_search_of_copies_balances_a_pole_and_leaves_the_original_alone():
    pole = gymnasium.make("CartPole-v1", max_episode_steps=40)
    pole.reset(seed=0)
    before = pole.unwrapped.state.copy()
    blind, searching = ax.play(pole, ["mc"], [0, 16], episodes=3).rows
    assert blind.mean_return < searching.mean_return == 40
    assert (pole.unwrapped.state == before).all()


@pytest.mark.parametrize("wrap", [lambda lake: lake, gymnasium.wrappers.RecordEpisodeStatistics])
def test_an_environment_as_the_state_is_taken_where_it_is(wrap):
    lake = wrap(gymnasium.make("FrozenLake-v1", desc=["SF", "HG"], is_slippery=False))
    lake.reset(seed=0)
    lake.step(2)  # To the right, from where down leads to the goal and not into the hole.
    with pytest.warns(UserWarning, match="was reset; to plan from where it is"):
        assert ax.plan(lake, planner="mc", budget=200).action_values["1"] == 0
    assert ax.plan(lake, state=lake, planner="mc", budget=200).action_values["1"] == 1
    assert lake.unwrapped.s == 1


class Counter(gymnasium.Env):
    action_space, observation_space = gymnasium.spaces.Discrete(2), gymnasium.spaces.Discrete(99)
    count = 0

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.count = 0
        return 0, {}

    def step(self, action):
        self.count += 1
        return self.count, 0.0, self.count == 9, False, {}


class MadeAnew(Counter):
    def __reduce__(self):
        return MadeAnew, ()


class Unseeded(Counter):
    def step(self, action):
        return 0, random.random(), True, False, {}


@pytest.mark.parametrize(
    ("domain", "message"),
    [
        (MadeAnew(), "does not go on as the original does"),
        (Unseeded(), "all chance from np_random"),
        ("gymnasium:id=Pendulum-v1", "needs Discrete"),
        ("gymnasium:id=Absent-v0", "cannot make Absent-v0"),
    ],
)
def test_what_cannot_be_planned_in_is_refused(domain, message):
    with pytest.raises(ax.InputError, match=message):
        ax.plan(domain, budget=5)


@pytest.mark.lengthy
def test_on_frozen_lake_a_larger_budget_earns_more_and_ray_changes_nothing(aixilab):
    line = "play domain=gymnasium budgets=[1,1000] episodes=100"
    result = aixilab(line).result
    for small, large in (result["rows"][:2], result["rows"][2:]):
        assert small["mean_return"] < large["ci_low"]
    assert aixilab(line, "cluster=local").result == result
