import statistics

import pytest
from scipy import stats

from aixilab.agents.aiq import take_test
from aixilab.agents.environments.interface import Spaces
from aixilab.agents.environments.random_programs import (
    ProgramEnvironment,
    draw_program,
    is_interactive,
    sample_program,
)
from aixilab.agents.tabular import HLQ, Freq, QLambda
from aixilab.foundation.randomness import seeded
from tests.conftest import ROOT
from tests.references.aiq import Machine


def test_sampled_programs_run_as_on_a_plain_machine():
    for index in range(60):
        program, chooser = sample_program(0, index), seeded(index)
        ours, plain = ProgramEnvironment(program).start(seeded(1)), Machine(program, seeded(1))
        actions = [chooser.integers(5) for _ in range(40)]
        assert [*map(ours, actions)] == [*map(plain.cycle, actions)], program


def test_drawn_programs_are_balanced_and_reduced():
    rng = seeded(0)
    programs = [draw_program(rng) for _ in range(3000)]
    assert all(each.count("[") == each.count("]") for each in programs)
    assert not any(pair in each for each in programs for pair in ("+-", "-+", "<>", "><", "[]"))
    # `]` comes first with a chance of 1/5, and a few more cancel out.
    assert 0.2 < programs.count("") / len(programs) < 0.24


@pytest.mark.parametrize(
    ("program", "kept"), [(",.", True), ("+.", False), (",>+.<", False), (",.+[>+]", False)]
)
def test_passive_and_endless_programs_are_rejected(program, kept):
    assert is_interactive(program, seeded(0)) == kept


def test_the_baselines_make_the_updates_of_their_papers():
    class Two(ProgramEnvironment):
        spaces = Spaces(2, 2, None)

    cycles = [(0, 1, 10.0), (1, 0, 4.0)]
    agents = [each.start(Two("")) for each in (Freq(), QLambda(), HLQ())]
    for agent in agents:
        for cycle in cycles:
            agent.observe(cycle)
    assert agents[0].values.tolist() == [[5, 2]]
    # The second error is 4 + 0.6 x 5, and the first pair's trace is then 0.6 x 0.5.
    assert agents[1].values.ravel() == pytest.approx([5 + 0.5 * 0.3 * 7, 0, 0, 0.5 * 7])
    # The rate is N(s') / (N(s') - discount x E(s')) / N(s), with counts that fade by lambda.
    boost, error = 1.9 / (1.9 - 0.7 * 0.665), 4 + 0.7 * 5
    expected = [5 + boost / 1.9 * 0.665 * error, 0, 0, boost / 1.95 * error]
    assert agents[2].values.ravel() == pytest.approx(expected)


def test_a_score_on_the_way_is_that_of_a_shorter_life():
    [[early, _]], [[short]] = (take_test([HLQ()], ages, 0, 3).scores for ages in ([50, 99], [50]))
    assert early == short


def test_the_command_pairs_its_agents_and_random_play_scores_nothing(aixilab):
    sticky = f"{ROOT}/docs/examples/sticky.py:Sticky:enough=50"
    result = aixilab("aiq count=12 cycles=200", f"planners=[default,hlq,random,{sticky}]").result
    scores = {row["planner"]: row["aiq"] for row in result["rows"]}
    assert scores["default"] > scores["hlq"] > scores["random"] == 0 < scores[sticky]
    ours, theirs = (result["by_program"][name] for name in ("default", "hlq"))
    assert scores["default"] == pytest.approx(statistics.mean(ours))
    gap = result["differences"][0]
    assert (gap["planner"], gap["other"]) == ("default", "hlq")
    assert (gap["ci_low"], gap["ci_high"]) == pytest.approx(
        stats.ttest_rel(ours, theirs).confidence_interval()
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("planners=[hlq,hlq]", "each agent once"),
        ("planners=[hql]", "does not exist"),
        ("planners=[hlq:epsilon=2]", "epsilon"),
        ("count=0", "count"),
    ],
)
def test_bad_input_is_named(aixilab, words, message):
    ran = aixilab(f"aiq {words}")
    assert (ran.status, message in ran.err) == (2, True), ran.err


@pytest.mark.lengthy
def test_the_default_agent_beats_hlq_by_four_points(aixilab):
    result = aixilab("aiq planners=[default,hlq] count=200 seed=5 cluster=local").result
    assert result["differences"][0]["ci_low"] > 4


def test_the_model_and_the_planner_are_separate_choices(aixilab):
    line = "aiq planners=[uct,default,value_iteration] count=3 cycles=100"
    usual, plain = (
        aixilab(line, f"model={name}").result["by_program"] for name in ("default", "ctw")
    )
    assert usual["value_iteration"] == usual["default"] != usual["uct"]
    assert usual["default"] != plain["default"]
