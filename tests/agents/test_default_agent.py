import numpy as np
import pytest

import aixilab as ax
from aixilab.agents.aiq import rewards
from aixilab.agents.environments.interface import End, Spaces
from aixilab.agents.environments.random_programs import ProgramEnvironment
from aixilab.agents.states.agent import DefaultAgent, StateAgent
from aixilab.agents.states.experience import PROGRAM, enlarged, new_experience, record
from aixilab.agents.states.programs import Program, RunningProgram, _distinct_rules
from aixilab.foundation.randomness import seeded
from aixilab.machines.rules.language import formula
from tests.references import rules as reference


def life(environment, cycles, eval_cycles=300):
    return ax.run_agent(environment, cycles=cycles, eval_cycles=eval_cycles, repeats=1)


class Parity:
    """Mostly pays for the parity of all bits shown, which no recent stretch of them tells."""

    actions = observations = 2
    parity = 0

    def step(self, action, rng):
        reward = (action == self.parity) != (rng.random() < 0.1)
        self.parity ^= (shown := rng.integers(2))
        return shown, reward


class Dials:
    """Shows four dials, and pays for the third. No setting of all four comes often."""

    actions, observations, parts = 6, 6**4, (6, 6, 6, 6)
    shown = 0

    def step(self, action, rng):
        reward, self.shown = action == self.shown // 6 % 6, rng.integers(6**4)
        return self.shown, reward


class Arms:
    """Every reward is new."""

    actions, observations = 3, 1

    def __init__(self, scale, shift):
        self.scale, self.shift = scale, shift

    def step(self, action, rng):
        return 0, self.shift + self.scale * ((action == 1) + rng.random())


class Chain:
    """Going on costs a little, and pays well only at the end. Anything else starts again."""

    actions, observations = 2, 15
    cell = 0

    def step(self, action, rng):
        on = action == self.cell % 2
        self.cell = (self.cell + 1) % 15 if on else 0
        return self.cell, 30 if on and self.cell == 0 else -0.1 * on


class Detour:
    """Staying costs as much a cycle as leaving, but only leaving ends the episode."""

    actions, observations, terminates = 2, 1, True

    def step(self, action, rng):
        return 0, -1, action == 1


def test_it_stops_exploring_where_the_reward_copies_the_action():
    earned = rewards(DefaultAgent(), ProgramEnvironment(",."), 1000, seed=0)
    assert sum(earned) / 1000 > 98


def test_a_program_holds_a_state_and_bears_noise():
    result = life(Parity(), 600, 2000)
    assert result.reward_per_cycle == pytest.approx(0.9, abs=0.03)
    assert "sum(o[t-1]) (mod 2)" in result.explanations[0].program


def test_a_program_is_dropped_when_an_episode_ends_with_a_new_reward():
    world, rng = Parity(), seeded(0)
    cycles = [(action := rng.integers(2), *world.step(action, rng)) for _ in range(400)]
    ends = [End.NONE] * 400
    cycles[300], ends[300] = (0, 0, 5.0), End.RESTART
    stepwise, at_once = (StateAgent(Spaces(2, 2, None)) for _ in range(2))
    for cycle, end in zip(cycles, ends, strict=True):
        stepwise.observe([cycle], ends=[end])
    at_once.observe(cycles, ends=ends)
    assert stepwise.explanations() == at_once.explanations()


def test_what_is_learnt_of_one_part_carries_over():
    result = life(Dials(), 1000)
    assert result.reward_per_cycle == 1
    assert result.explanations[0].program == "the state is in part 3 of o[t-1]"


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1, -5), (1e12, 1e13)])
def test_rewards_may_be_any_real_numbers(scale, shift):
    result = life(Arms(scale, shift), 200)
    assert (result.reward_per_cycle - shift) / scale == pytest.approx(1.5, abs=0.06)


def test_it_finds_a_reward_that_random_play_would_not():
    assert life(Chain(), 600).reward_per_cycle == pytest.approx((30 - 1.4) / 15, abs=0.1)


def test_where_episodes_end_it_seeks_their_return():
    assert life(Detour(), 50).return_per_episode == -1


@pytest.mark.parametrize("exploration", ["optimism", "thompson", "bayesexp", "knowledge"])
def test_each_way_of_exploring_learns_the_cheese_maze(aixilab, exploration):
    line = "agent environment=cheese_maze cycles=4000 eval_cycles=3000 repeats=1 points=1"
    result = aixilab(line, f"exploration={exploration}").result
    assert result["reward_per_cycle"] > 0.85 * result["optimum"]


@pytest.mark.parametrize("environment", ["tiger", "recall", "pacman"])
def test_a_life_does_not_depend_on_where_it_was_stopped(aixilab, environment):
    line = f"agent environment={environment} eval_cycles=50 repeats=1"
    unbroken = aixilab(line, "cycles=300", "points=1").result
    aixilab(line, "cycles=131", "points=2", "save=half")
    resumed = aixilab(line, "cycles=300", "points=4", "load=half").result
    assert [resumed[key] for key in ("replay", "explanations")] == [
        unbroken[key] for key in ("replay", "explanations")
    ]


def test_programs_give_the_values_of_their_rules_however_they_are_caught_up():
    rng, experience = seeded(0), new_experience(())
    for _ in range(5):
        experience = enlarged(experience)
    for cycle, action in enumerate(actions := [rng.integers(7) for _ in range(30)]):
        record(experience, cycle, action, 0, 0.0, 0, True)
    for rule in _distinct_rules():
        running = RunningProgram(Program("a", rule, 5))
        for count in (3, 4, 30):
            running.catch_up(experience, count)
        expected = np.array(reference.values(formula(rule), [*actions, 0], 31)) % 5
        assert (experience.rows[:31, PROGRAM] - 1 == expected).all(), formula(rule)


def test_a_key_of_the_searching_agent_implies_its_tuned_settings(command):
    for words, settings in (([], "default"), (["horizon=3"], "tuned"), (["model=ctw"], "tuned")):
        assert f"settings: {settings}" in command("agent", "--cfg", *words).out
    assert "takes no horizon=" in command("agent", "settings=default", "horizon=3").err


@pytest.mark.lengthy
@pytest.mark.parametrize(
    "words",
    [
        *(f"{name} cycles=2500" for name in ("coin_flip", "maze_1d", "cheese_maze")),
        *(f"{name} cycles=10000" for name in ("grid_4x4", "biased_rps", "kuhn_poker")),
        *("tiger", "extended_tiger", "tictactoe cycles=100000 repeats=2"),
    ],
)
def test_one_setting_closes_95_percent_of_the_way_to_each_optimum(aixilab, words):
    line = f"agent eval_cycles=40000 points=1 seed=3 environment={words}"
    result = aixilab(line, "cluster=local").result
    floor = aixilab(line, "planner=random", "cycles=0", "repeats=2").result["reward_per_cycle"]
    assert (result["reward_per_cycle"] - floor) / (result["optimum"] - floor) > 0.95
