"""Users' classes that exit, print, overspend their budget, or take chance from elsewhere."""

import json
import random
import time
from pathlib import Path

import numpy as np
import pytest

import aixilab as ax
from aixilab import cli
from aixilab.foundation.errors import AixilabError
from tests.conftest import ROOT
from tests.fixtures import unruly

FILE = ROOT / "tests/fixtures/unruly.py"
ONE_EPISODE = f"planner={FILE}:Rollouts planner.count=1"
WALK = f"domain={FILE}:Walk"
LIFE = "planner=random repeats=1 points=1"
SEEDABLE = ["random", "numpy", "unseeded", "unseeded_random", "kept"]


@pytest.mark.parametrize(
    ("line", "where"),
    [
        (f"plan domain={FILE}:Quitter {ONE_EPISODE} domain.when=constructor,never", "__init__"),
        (f"plan domain={FILE}:Quitter {ONE_EPISODE} domain.when=early,never", "step"),
        (f"plan domain={FILE}:Quitter {ONE_EPISODE} domain.when=late,never", "step"),
        (f"plan {WALK} planner={FILE}:Quitter planner.when=constructor,never", "__init__"),
        (f"plan {WALK} planner={FILE}:Quitter planner.when=choose,never", "choose"),
        (f"plan {ONE_EPISODE} domain=quits.py:Game,{FILE}:Walk", "loading"),
        (f"agent {LIFE} cycles=4000 environment={FILE}:Exits environment.chance=0.001,0", "step"),
    ],
)  # fmt: skip
def test_an_exit_in_a_users_class_fails_its_point_and_the_sweep_goes_on(aixilab, line, where):
    Path("quits.py").write_text("import sys\nsys.exit(0)\n")
    ran = aixilab(line, "-m")
    assert (ran.status, len(ran.lines)) == (1, 1)
    assert f"failed in {where}" in ran.err
    assert "it called sys.exit(0)" in ran.err
    assert "1 of 2 points failed" in ran.err


def test_an_exit_is_an_error_in_the_library():
    with pytest.raises(AixilabError, match=r"Quitter \(unruly.py, line \d+\) failed in choose"):
        ax.plan(unruly.Walk(), planner=unruly.Quitter("choose"))


def test_what_a_class_prints_goes_to_standard_error(capfd):
    line = f"plan {WALK} planner={FILE}:Chatty tracking=off cluster=inline output=json"
    assert cli.run(line.split()) == 0
    out, err = capfd.readouterr()
    assert json.loads(out)["result"]["action"] == 0
    assert "by print\n" in err
    assert "by descriptor\n" in err


def test_an_interrupt_names_the_method_the_file_and_the_line(aixilab):
    ran = aixilab(f"plan {WALK} planner={FILE}:Interrupted")
    line = 1 + FILE.read_text().splitlines().index("        raise KeyboardInterrupt")
    assert ran.status == 130
    assert ran.err == (
        f"aixilab: interrupted in Interrupted.ponder (unruly.py, line {line}), "
        f"called from Interrupted.choose (unruly.py, line {line - 3})\n"
    )


@pytest.mark.parametrize(
    ("method", "source"),
    [
        *(("rollout_move", source) for source in [*SEEDABLE, "system"]),
        *((method, "random") for method in ("evaluate", "prior", "move_label")),
    ],
)
def test_a_domain_whose_method_is_not_repeatable_is_refused(aixilab, method, source):
    ran = aixilab(f"plan domain={FILE}:Chancy domain.method={method} domain.source={source}")
    assert ran.status == 2
    assert f"Chancy.{method} is not repeatable" in ran.err


def test_chance_that_lies_beyond_the_probe_is_reported_by_the_search(aixilab):
    ran = aixilab(f"plan domain={FILE}:LateChance domain.length=60 budget=5")
    assert "LateChance drew from Python's random" in ran.err


def test_a_method_that_seeds_its_own_chance_is_left_in_peace(aixilab):
    ran = aixilab(f"plan domain={FILE}:SeedsItself budget=20")
    assert (ran.status, ran.err) == (0, "")


@pytest.mark.parametrize("source", SEEDABLE)
@pytest.mark.parametrize(
    "line",
    [
        f"plan {WALK} planner={FILE}:Guesser planner.source=SOURCE",
        f"aiq count=2 cycles=30 planners=[{FILE}:Gambler:source=SOURCE]",
        f"agent {LIFE} cycles=5 eval_cycles=5 environment={FILE}:Weather environment.source=SOURCE",
    ],
)
def test_the_seed_fixes_the_chance_of_planners_agents_and_environments(aixilab, line, source):
    ran = aixilab(line.replace("SOURCE", source), "-m", "seed=1,2,1")
    first, other, again = (each["result"] for each in ran.lines)
    assert first == again != other
    assert not first["warnings"]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        (f"plan {WALK} planner={FILE}:Guesser planner.source=system", 0, "cannot be repeated"),
        (f"aiq planners=[{FILE}:Gambler:source=system]", 2, "acts differently in two lives"),
        (f"agent environment={FILE}:Weather environment.source=system", 2, "gives other percepts"),
    ],
)
def test_chance_that_no_seed_can_reach_is_told_of(aixilab, line, status, message):
    ran = aixilab(line)
    assert ran.status == status
    assert message in ran.err


def test_a_constructor_draws_the_same_numbers_each_time_and_the_user_is_told(aixilab):
    line = f"plan domain={FILE}:Lottery domain.source=unseeded budget=9"
    first, again = aixilab(line), aixilab(line)
    assert first.result == again.result
    assert "the constructor of Lottery draws random numbers" in first.err


def test_a_constructor_goes_on_from_a_seed_at_the_top_of_its_file(aixilab):
    Path("seeded.py").write_text(f"{FILE.read_text()}\nrandom.seed(7)\n")
    result = aixilab("plan domain=seeded.py:Lottery domain.source=random budget=3").result
    expected = random.Random(7)
    assert list(result["values"].values()) == [expected.random() for _ in range(3)]


def test_the_library_leaves_its_callers_generators_as_it_found_them():
    before = random.getstate(), unruly.KEPT.bit_generator.state
    for source in ("random", "kept"):
        first, again = (ax.plan(unruly.Walk(), planner=unruly.Guesser(source)) for _ in range(2))
        assert first.action_values == again.action_values
    assert (random.getstate(), unruly.KEPT.bit_generator.state) == before
    assert np.random.default_rng().random() != np.random.default_rng().random()


def test_the_seed_fixes_a_map_that_gymnasium_draws_in_a_constructor(aixilab):
    pytest.importorskip("gymnasium")
    line = "agent environment=gymnasium environment.options={map_name:null} planner=random"
    ran = aixilab(line, "cycles=100", "eval_cycles=100", "repeats=1", "-m", "seed=1,2,1")
    first, other, again = (each["result"] for each in ran.lines)
    assert first == again != other


@pytest.mark.parametrize(
    ("budget", "unit", "factor"),
    [(8, "calls", "50.0"), (400, "calls", None), (2, "iterations", "50.0"), (500, "iterations", None)],
)  # fmt: skip
def test_a_planners_effort_is_counted_and_an_overrun_is_reported(aixilab, budget, unit, factor):
    line = f"plan {WALK} planner={FILE}:Rollouts planner.count=100 budget={budget}"
    result = aixilab(line, f"budget_unit={unit}").result
    assert (result["iterations"], result["simulator_calls"]) == (100, 400)
    expected = [f"Rollouts spent {factor} times its budget"] if factor else []
    assert [text.partition(",")[0] for text in result["warnings"]] == expected


def test_an_overrun_of_time_is_reported():
    class Slow:
        def choose(self, problem, budget, rng):
            time.sleep(0.1 * (budget.unit == "seconds"))
            return 0

    with pytest.warns(UserWarning, match="Slow spent .* times its budget"):
        ax.plan(unruly.Walk(), planner=Slow(), budget=0.001, budget_unit="seconds")


def test_iterations_are_counted_on_a_compiled_domain():
    result = ax.plan(ax.PGame(depth=4), planner=unruly.Rollouts(7), budget=28, budget_unit="calls")
    assert (result.iterations, result.simulator_calls) == (7, 28)


@pytest.mark.parametrize(
    "line",
    [
        f"compare {WALK} instances=2 repeats=1 budgets=[2,1000] planners=[PLANNER]",
        f"match domain={FILE}:Duel games=2 budget=2 planners=[PLANNER,mc]",
        f"tournament domain={FILE}:Duel games=2 budgets=[2] planners=[PLANNER,mc]",
    ],
)
def test_every_command_that_compares_planners_reports_an_overrun(aixilab, line):
    ran = aixilab(line.replace("PLANNER", f"{FILE}:Rollouts:count=20"), "budget_unit=calls")
    assert sum("times its budget" in text for text in ran.result["warnings"]) == 1


@pytest.mark.slow
def test_a_line_of_play_that_passes_into_a_users_compiled_function_is_one_iteration():
    import numba

    @numba.njit
    def play_on(simulator, state, rng):
        while simulator.move_count(state):
            state, _ = simulator.step(state, rng.integers(simulator.move_count(state)), rng)

    class Mixed:
        def choose(self, problem, budget, rng):
            for _ in range(int(budget.amount)):
                play_on(problem.simulator, problem.simulator.step(problem.state, 0, rng)[0], rng)
            return 0

    result = ax.plan(ax.PGame(depth=4), planner=Mixed(), budget=10)
    assert (result.iterations, result.simulator_calls) == (10, 40)
