import pytest

from aixilab.agents.environments.finite import FiniteEnvironment, numbered
from aixilab.agents.environments.games import BiasedRPS, CoinFlip, KuhnPoker, TicTacToeEnvironment
from aixilab.agents.environments.mazes import CheeseMaze, Grid4x4, Maze1D
from aixilab.agents.environments.pacman import Game
from aixilab.agents.environments.puzzles import Contrarian, Recall
from aixilab.agents.environments.tigers import ExtendedTiger, Tiger
from aixilab.foundation.randomness import seeded
from tests.conftest import ROOT

# From a separate implementation of the rules of Veness et al. (2011).
OPTIMA = {
    CoinFlip(): 0.8,
    Maze1D(): 0.5,
    CheeseMaze(): 1.558,
    Tiger(): 1.084,
    ExtendedTiger(): 4.78,
    Grid4x4(): 0.242,
    TicTacToeEnvironment(): 0.629,
    BiasedRPS(): 0.25,
    KuhnPoker(): 1 / 18,
    Recall(): 1,
    Contrarian(delay=4): 1,
}


@pytest.mark.parametrize("environment", OPTIMA)
def test_the_optimum_is_the_reference_value_and_outcomes_keep_to_the_spaces(environment):
    assert FiniteEnvironment.optimum(environment) == pytest.approx(OPTIMA[environment], abs=7e-4)
    for outcomes in (outcomes for by_action in numbered(environment) for outcomes in by_action):
        assert sum(each.chance for each in outcomes) == pytest.approx(1)
        assert all(
            environment.spaces.checked(each.observation, each.reward, "it") for each in outcomes
        )


def test_a_running_environment_draws_with_the_written_chances():
    world = BiasedRPS().start(seeded(0))
    action, total = 2, 0
    for _ in range(20_000):
        _, reward = world(action)
        action, total = 1 if (action, reward) == (2, -1) else 2, total + reward
    assert total / 20_000 == pytest.approx(0.25, abs=0.015)


@pytest.mark.slow
def test_a_users_environment_is_learnt_in_its_own_units(aixilab):
    corridor = f"{ROOT}/docs/examples/corridor.py:Corridor"
    line = f"agent environment={corridor} environment.length=3 horizon=5 repeats=1 points=1"
    assert aixilab(line).result["reward_per_cycle"] == pytest.approx(5 * 0.9 / 3, abs=0.08)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("observation=2", "observation 2, outside"),
        ("observation=0.5", "observation 0.5"),
        ("reward=1.5", "reward 1.5, outside its reward_range"),
        ("reward=nan", "reward nan"),
    ],
)
def test_a_percept_outside_the_declared_spaces_is_named(aixilab, fault, message):
    ran = aixilab(f"agent environment={ROOT}/tests/fixtures/domains.py:Liar environment.{fault}")
    assert ran.status == 1
    assert f"Liar gave the {message}" in ran.err


def test_a_gymnasium_environment_is_learnt(aixilab):
    pytest.importorskip("gymnasium", reason="the extra `gymnasium` is not installed")
    lake = "environment.options={is_slippery:false,desc:[SF,HG]}"
    result = aixilab(
        f"agent environment=gymnasium {lake} cycles=400 eval_cycles=50 horizon=3 budget=100 repeats=1 points=2"
    ).result
    assert result["return_per_episode"] == 1
    assert result["reward_per_cycle"] > 0.4  # The shortest way earns 0.5.


def test_pacman_sees_walls_pays_for_food_and_is_caught():
    game = Game(seeded(0))
    game.pacman, game.ghosts, game.food = (16, 0), [(0, 16)] * 4, {(16, 1), (16, 9)}
    # Walls to the south and west, food to the east, and the smell of it at all three distances.
    assert f"{game.observation():016b}" == "0011" + "0000" + "0100" + "111" + "0"
    assert [game.play(action) for action in (2, 1)] == [(-11, False), (9, False)]
    game.ghosts[0] = (16, 2)
    assert game.play(1) == (-51, True)
    game.pacman, game.ghosts[0] = (15, 0), (14, 0)
    assert (game.play(0), game.power, game.ghosts[0]) == ((-1, False), 15, (8, 7))
    game.pacman = (16, 8)
    assert game.play(1) == (109, True)
