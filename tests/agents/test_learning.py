import pytest


def test_the_default_agent_reaches_the_optimum_of_rock_paper_scissors(aixilab):
    result = aixilab("agent environment=biased_rps repeats=2 points=2 eval_cycles=3000").result
    assert result["curve"][0]["reward_per_cycle"] < 0.15
    assert result["reward_per_cycle"] == pytest.approx(0.25, abs=0.04)


@pytest.mark.parametrize(
    ("words", "reward"),
    [
        ("planner=random", 0.5),
        ("planner=qlearning planner.rate=0.02 planner.discount=0 cycles=2000 half_life=2000", 0.8),
        pytest.param("planner=mc", 0.8, marks=pytest.mark.slow),
        ("planner=expectimax model=ctw", 0.8),
        ("planner.trees=3", 0.8),
        ("exploration=thompson", 0.8),
        ("model=oracle cycles=0 budget=100", 0.8),
    ],
)
def test_each_way_of_choosing_earns_what_it_should_on_a_coin(aixilab, words, reward):
    result = aixilab(
        f"agent environment=coin_flip settings=tuned repeats=1 points=1 eval_cycles=800 {words}"
    ).result
    assert result["reward_per_cycle"] == pytest.approx(reward, abs=0.05)


@pytest.mark.parametrize("environment", ["maze_1d", "cheese_maze"])
def test_the_oracle_earns_the_optimum(aixilab, environment):
    result = aixilab(f"agent environment={environment} model=oracle cycles=0 repeats=1").result
    assert result["reward_per_cycle"] == pytest.approx(result["optimum"], rel=0.04)


@pytest.mark.lengthy
def test_the_agent_learns_to_count_what_it_hears_of_the_tiger(aixilab):
    # One that opens after any two equal sounds earns 0.7, against the optimum's 1.08.
    result = aixilab("agent environment=tiger points=1 cluster=local").result
    assert result["reward_per_cycle"] > 0.9


def test_programs_learn_a_long_memory_in_a_tenth_of_ctws_cycles(aixilab):
    line = "agent environment=recall settings=tuned repeats=2 points=1"
    learnt = aixilab(line, "model=programs", "cycles=40").result
    assert learnt["by_repeat"] == [1, 1]
    assert learnt["explanations"][0]["program"] == "the state is in o[t-6]"
    assert aixilab(line, "model=ctw", "cycles=400").result["reward_per_cycle"] < 0.9


@pytest.mark.parametrize(
    "words",
    [
        pytest.param("model=universal", marks=pytest.mark.slow),
        pytest.param("exploration=thompson", marks=pytest.mark.slow),
        "planner=qlearning",
    ],
)
def test_a_saved_agent_goes_on_as_if_it_had_never_stopped(aixilab, tmp_path, words):
    line = f"agent environment=cheese_maze settings=tuned budget=30 half_life=50 {words}"
    line += " eval_cycles=40 repeats=2 model.max_length=12"
    unbroken = aixilab(line, "cycles=150", "points=1", "save=whole").result
    aixilab(line, "cycles=70", "points=3", "save=half")
    resumed = aixilab(line, "cycles=150", "points=5", "load=half", "save=resumed").result
    assert (resumed["by_repeat"], resumed["explanations"]) == (
        unbroken["by_repeat"],
        unbroken["explanations"],
    )
    assert (tmp_path / "resumed").read_bytes() == (tmp_path / "whole").read_bytes()


def test_a_saved_agent_that_does_not_fit_is_refused(aixilab, tmp_path):
    line = "agent environment=coin_flip cycles=20 eval_cycles=1 repeats=1 points=1"
    aixilab(line, "save=agent")
    assert (
        "another environment: coin_flip heads=0.8"
        in aixilab(line, "load=agent", "environment.heads=0.3").err
    )
    assert "cycles= is the total" in aixilab(line, "load=agent", "cycles=5").err
    (tmp_path / "agent").write_bytes((tmp_path / "agent").read_bytes()[:-3])
    assert "agent is damaged" in aixilab(line, "load=agent").err


def test_too_many_beliefs_leave_the_optimum_unknown_and_the_oracle_refused(aixilab, monkeypatch):
    monkeypatch.setattr("aixilab.agents.environments.beliefs._MOST_BELIEFS", 0)
    # A coin that no other test uses, as the beliefs of each environment are cached.
    line = "agent environment=coin_flip environment.heads=0.123 cycles=0 eval_cycles=1 repeats=1"
    assert aixilab(line).result["optimum"] is None
    assert "they are too many" in aixilab(line, "model=oracle").err
