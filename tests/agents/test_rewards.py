"""Rewards work as they come, and a baseline is what its name says."""

import math

import numpy as np
import pytest

import aixilab as ax


class TwoArms:
    actions, observations = 2, 1

    def __init__(self, rewards, reward_range=None, noise=0.0):
        self.rewards, self.noise = rewards, noise
        if reward_range:
            self.reward_range = reward_range

    def step(self, action, rng):
        return 0, self.rewards[action] + self.noise * (rng.random() - 0.5)


@pytest.mark.parametrize(
    "arms",
    [
        TwoArms((0.1, 0.4), (0, 1)),
        TwoArms((0.4, 0.1), (0, 0.5)),
        TwoArms((np.float32(0.1), np.float32(0.4)), (0, 1)),
        TwoArms((1 / math.e, 1 / math.pi), (0, 1)),
        TwoArms((2e-4, 7e-4), (0, 1e-3)),
        TwoArms((0.3, 0.45), (0, 1), noise=0.2),
        TwoArms((-250, -30.5)),
        TwoArms((1e9, 3e9), (0, 1e10)),
    ],
    ids=lambda arms: str(arms.rewards),
)
def test_an_agent_finds_the_better_arm(arms):
    result = ax.run_agent(arms, cycles=300, eval_cycles=100, repeats=2, horizon=2, budget=60)
    low, high = sorted(arms.rewards)
    assert result["reward_per_cycle"] > high - 0.15 * (high - low)


def test_evaluation_leaves_what_the_agent_expects_as_it_was():
    agent = ax.Agent(2, 1, planner="uct", horizon=3, model="ctw:depth=0")
    for cycle in range(20):
        agent.observe(cycle % 2, 0, cycle % 3)
    before = agent.predict(1)
    for _ in range(50):
        agent.observe(1, 0, 7.0, learn=False)
    assert agent.predict(1) == before


@pytest.mark.slow
def test_monte_carlo_looks_as_far_as_the_horizon(aixilab):
    line = "agent environment=cheese_maze model=oracle settings=tuned cycles=0 eval_cycles=300 repeats=2 points=1"
    assert aixilab(line, "planner=mc").result["reward_per_cycle"] > 1.2
    assert "and not horizon=8" in aixilab(line, "planner=sparse", "budget=4").err
