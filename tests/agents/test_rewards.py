"""Rewards work as they come, and a baseline is what its name says."""

import math

import numpy as np
import pytest

import aixilab as ax
from aixilab.agents.agent import SearcherDesign
from aixilab.agents.environments.games import CoinFlip
from aixilab.agents.environments.interface import Spaces
from aixilab.agents.format1.models import MixtureModel, UniversalModel
from aixilab.foundation.randomness import seeded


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


def test_a_model_is_the_same_however_its_rewards_were_batched():
    rng = seeded(0)
    cycles = [(n % 2, 0, n % 2 / 4 if n < 20 else 3 * rng.random()) for n in range(80)]
    at_once, in_turn = (
        MixtureModel(UniversalModel(max_length=12), Spaces(2, 1, None)) for _ in range(2)
    )
    at_once.observe(cycles)
    for cycle in cycles:
        in_turn.observe([cycle])
    assert at_once.percepts(1) == in_turn.percepts(1)


def test_evaluation_leaves_what_the_agent_expects_as_it_was():
    agent = SearcherDesign(model=UniversalModel(max_length=0), planner=ax.UCT()).start(CoinFlip())
    agent.observe([(1, 1, 1.0)] * 20)
    before = agent.problem().simulator.inner.outlook.leaf_values.tolist()
    agent.observe([(1, 1, 1.0)] * 50, learning=False)
    assert (
        agent.problem().simulator.inner.outlook.leaf_values.tolist() == before != [0] * len(before)
    )


def test_monte_carlo_looks_as_far_as_the_horizon(aixilab):
    line = "agent environment=cheese_maze model=oracle cycles=0 eval_cycles=300 repeats=2 points=1"
    assert aixilab(line, "planner=mc").result["reward_per_cycle"] > 1.2
    assert "and not horizon=8" in aixilab(line, "planner=sparse", "budget=4").err
