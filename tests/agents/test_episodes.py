"""The return per episode, in environments whose episodes do not depend on the agent."""

import itertools
import math

import pytest

import aixilab as ax
from aixilab.agents.environments.interface import End
from aixilab.agents.episodes import EpisodeTally

PRIZE = """
class Prize:
    actions, observations, terminates = 2, 1, True

    def __init__(self, length=300, episodes=10**9):
        self.time, self.length, self.episodes = 0, length, episodes

    def step(self, action, rng):
        self.time += 1
        ends = self.time % self.length == 0 and self.time <= self.length * self.episodes
        return 0, self.length if ends else -1, ends
"""
LINE = "agent environment=prize.py:Prize planner=random repeats=2"


@pytest.fixture(autouse=True)
def prize(tmp_path):
    (tmp_path / "prize.py").write_text(PRIZE)


class Numbered:
    """The nth episode has ten cycles, and returns n."""

    actions, observations = 2, 1

    def __init__(self):
        self.time = 0

    def step(self, action, rng):
        self.time += 1
        ends = self.time % 10 == 0
        return 0, self.time // 10 if ends else 0, ends


def test_where_every_episode_returns_1_so_does_every_point_of_the_curve(aixilab):
    result = aixilab(LINE, "cycles=500", "eval_cycles=1000", "points=4").result
    assert [point["return_per_episode"] for point in result["curve"]] == [1] * 5
    assert result["return_per_episode"] == 1
    assert result["reward_per_cycle"] == (4 * 300 - 996) / 1000
    assert result["warnings"] == []


def test_an_episode_is_finished_although_it_is_longer_than_the_evaluation(aixilab):
    result = aixilab(LINE, "cycles=7", "eval_cycles=5", "points=1").result
    assert (result["return_per_episode"], result["reward_per_cycle"]) == (1, -1)
    assert len(result["replay"]) == 5


def test_an_episode_is_waited_for_if_one_as_long_has_ended(aixilab):
    words = ["environment.length=1500", "cycles=1600", "eval_cycles=5", "points=1"]
    assert aixilab(LINE, *words).result["return_per_episode"] == 1


@pytest.mark.parametrize(
    ("cycles", "eval_cycles", "counted"),
    [(20, 20, [3, 4]), (20, 21, [3, 4, 5]), (25, 20, [4, 5]), (25, 2, [4])],
)
def test_the_episodes_that_count_are_those_that_begin_in_the_evaluation(
    cycles, eval_cycles, counted
):
    result = ax.run_agent(
        Numbered(), planner="random", cycles=cycles, eval_cycles=eval_cycles, repeats=1
    )
    assert result.return_per_episode == sum(counted) / len(counted)


@pytest.mark.parametrize("episodes", [0, 3])
def test_an_episode_that_never_ends_is_given_up_and_is_not_left_out(aixilab, episodes):
    words = [f"environment.episodes={episodes}", "environment.length=4", "eval_cycles=50"]
    result = aixilab(LINE, *words, "cycles=0").result
    assert result["return_per_episode"] is None
    assert (
        "2 of 2 agents were in an episode that had not ended after 1,000" in result["warnings"][0]
    )


@pytest.mark.parametrize("eval_cycles", [1, 2, 3, 5, 6])
def test_on_average_neither_short_nor_long_episodes_are_favoured(eval_cycles):
    """Over every sequence of episodes of three equally likely kinds."""
    kinds = {1: 0.0, 2: 9.0, 4: -3.0}
    estimates = []
    for lengths in itertools.product(kinds, repeat=eval_cycles):
        tally = EpisodeTally([], eval_cycles)
        for length in lengths:
            if not tally.is_complete:
                for _ in range(length - 1):
                    tally.add(0.0, End.NONE)
                tally.add(kinds[length], End.TERMINAL)
        estimates.append(tally.return_per_episode())
    assert math.fsum(estimates) / len(estimates) == pytest.approx(2)


def test_an_episode_that_gymnasium_truncates_is_whole():
    gymnasium = pytest.importorskip("gymnasium")

    class Wages(gymnasium.Env):
        action_space = observation_space = gymnasium.spaces.Discrete(2)

        def reset(self, *, seed=None, options=None):
            return 0, {}

        def step(self, action):
            return 0, 1.0, False, False, {}

    limited = gymnasium.wrappers.TimeLimit(Wages(), 7)
    result = ax.run_agent(limited, planner="random", cycles=10, eval_cycles=20, repeats=1)
    assert result.return_per_episode == 7
