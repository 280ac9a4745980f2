import pytest

import aixilab as ax
from aixilab.agents.aiq import rewards
from aixilab.agents.environments.random_programs import ProgramEnvironment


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
    earned = rewards(ax.DefaultAgent(), ProgramEnvironment(",."), 1000, seed=0)
    assert sum(earned) / 1000 > 98


def test_a_program_holds_a_state_and_bears_noise():
    result = life(Parity(), 600, 2000)
    assert result.reward_per_cycle == pytest.approx(0.9, abs=0.03)
    assert "(mod 2)" in result.explanations[0].program


def test_what_is_learnt_of_one_part_carries_over():
    result = life(Dials(), 1000)
    assert result.reward_per_cycle == 1
    assert result.explanations[0].program == "the state is in part 3 of o[t-1]"


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1, -5), (1e12, 1e13)])
def test_rewards_may_be_any_real_numbers(scale, shift):
    result = life(Arms(scale, shift), 200)
    assert (result.reward_per_cycle - shift) / scale == pytest.approx(1.5, abs=0.06)


@pytest.mark.slow
def test_it_finds_a_reward_that_random_play_would_not():
    # Random play finds it in one life of a hundred.
    earned = ax.run_agent(Chain(), cycles=600, eval_cycles=300, repeats=10, points=1).by_repeat
    assert sum(each == pytest.approx((30 - 1.4) / 15, abs=0.1) for each in earned) >= 3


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


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        ("seed=0", ["settings: default", "_target_: value_iteration", "exploration: optimism"]),
        ("discount=0.9", ["settings: default", "_target_: value_iteration", "budget: null"]),
        ("model=ctw", ["settings: default", "_target_: value_iteration"]),
        ("horizon=3", ["settings: default", "_target_: uct", "exploration: optimism"]),
        ("half_life=9", ["_target_: value_iteration", "exploration: epsilon"]),
        ("settings=tuned", ["_target_: uct", "exploration: epsilon"]),
    ],
)
def test_a_key_changes_only_what_it_names_or_needs(command, words, shown):
    config = command("agent", "--cfg", words).out
    assert [each for each in shown if each not in config] == []


def test_the_summary_shows_the_life_beside_the_evaluation_and_names_the_agent():
    result = life(Arms(1, 0), 100)
    learning = [each.learning_reward_per_cycle for each in result.curve[1:]]
    assert result.life_reward_per_cycle == pytest.approx(sum(learning) / len(learning))
    assert "a cycle over its life" in result.text()
    assert "its model is universal, and its planner value_iteration" in result.text()


@pytest.mark.lengthy
def test_pacman_earns_more_than_it_loses(aixilab):
    assert (
        aixilab("agent environment=pacman repeats=2 points=1 cluster=local").result[
            "reward_per_cycle"
        ]
        > 0
    )


@pytest.mark.lengthy
@pytest.mark.parametrize(
    "words",
    [
        *(f"{name} cycles=2500" for name in ("coin_flip", "maze_1d", "cheese_maze")),
        *(f"{name} cycles=10000" for name in ("grid_4x4", "biased_rps", "kuhn_poker")),
        *("tiger", "extended_tiger", "tictactoe cycles=100000 repeats=2"),
    ],
)
@pytest.mark.parametrize("planner", ["planner=default", "planner=uct repeats=2"])
def test_one_setting_closes_95_percent_of_the_way_to_each_optimum(aixilab, words, planner):
    line = f"agent eval_cycles=40000 points=1 seed=3 environment={words}"
    result = aixilab(line, *planner.split(), "cluster=local").result
    floor = aixilab(line, "planner=random", "cycles=0", "repeats=2").result["reward_per_cycle"]
    assert (result["reward_per_cycle"] - floor) / (result["optimum"] - floor) > 0.95
