"""Memories: each form against a plain definition, and tasks that need one."""

import numpy as np
import pytest

import aixilab as ax
from aixilab.agents.views import memories
from aixilab.agents.views.candidates import candidates, streams_of
from aixilab.agents.views.memories import Memory, described
from aixilab.agents.views.rows import FIRST_MEMORY, new_past, write_row
from aixilab.foundation.randomness import seeded
from tests.agents import tasks
from tests.references.memories import value_of


def life(environment, cycles, eval_cycles=500, **keys):
    keys |= {"eval_cycles": eval_cycles, "repeats": 1, "points": 1}
    return ax.run_agent(environment, cycles=cycles, **keys)


def random_past(memory=None):
    """Three episodes of observations in two parts, with the memory's values if one is given."""
    past, rng = new_past((2, 3)), seeded(0)
    past = past._replace(rows=np.zeros((90, past.rows.shape[1]), np.int32))
    if memory is not None:
        past.memories[0] = tuple(memory)
    for time in range(90):
        write_row(past, time, rng.integers(2), rng.integers(6), rng.integers(3), time in (0, 7, 50))
    return past.rows


def test_every_form_of_memory_gives_the_values_of_its_definition():
    listed, rng = candidates(streams_of(random_past()))[0], seeded(1)
    assert set(listed["form"]) == set(range(memories.AUTOMATON + 1))
    for form in set(listed["form"]):
        for _ in range(25):
            memory = Memory(*rng.choice(listed[listed["form"] == form]).tolist())
            rows = random_past(memory).tolist()
            episodes = [rows[time - row[0] : time + 1] for time, row in enumerate(rows)]
            expected = [value_of(memory, episode) + 1 for episode in episodes]
            assert [row[FIRST_MEMORY] for row in rows] == expected, memory
            assert described(memory, str, lambda column, symbol: str(symbol))


def test_the_codes_of_memories_keep_krafts_inequality():
    _, bits = candidates(streams_of(random_past()))
    assert 0.5 < (2.0**-bits).sum() <= 1


@pytest.mark.parametrize("length", [10, 50])
def test_it_carries_a_cue_down_a_corridor(length):
    assert life(tasks.Corridor(length), 100 * length, 20 * length).return_per_episode == 1


@pytest.mark.parametrize(
    ("task", "words"),
    [
        (tasks.LongDelay(), "o[t-41]"),
        (tasks.CountOfOnes(), "how often o was 1 (mod 3)"),
        (tasks.Nesting(), "how often o was 0, less how often it was 1"),
        (tasks.WhatFollowed(), "the o just after the last time that o was what o is now"),
        (tasks.Shuffles(), "an automaton on o"),
    ],
    ids=lambda each: type(each).__name__,
)
def test_it_finds_the_memory_that_a_task_needs(task, words):
    result = life(task, 1500)
    assert result.reward_per_cycle > 0.98
    assert result.explanations[0].program == f"the state is in {words}"


@pytest.mark.parametrize(("task", "best"), [(tasks.TMaze(), 4), (tasks.KeyAndDoor(), 1)])
@pytest.mark.slow
def test_it_plans_with_what_it_remembers(task, best):
    assert life(task, 5000).return_per_episode == best


def test_it_follows_a_best_arm_that_changes_and_says_so():
    result = life(tasks.Switch(), 5000, 2000)
    assert result.life_reward_per_cycle > 0.82
    assert result.reward_per_cycle > 0.82
    assert "rewards change from time to time" in result.explanations[0].program
    shares = result.posterior_over_time
    assert (
        max(x for age, x in zip(shares["cycles"], shares["changing"], strict=True) if age < 500)
        < 0.01
    )
    assert shares["changing"][-1] > 0.99


@pytest.mark.slow
def test_it_looks_for_a_prize_that_has_moved():
    assert life(tasks.MovingPrize(), 3000, 2000).reward_per_cycle > 0.85


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("name", "of_ppo"),
    [
        ("RepeatPreviousEasy", 1.0),
        ("RepeatPreviousMedium", 0.79),
        ("RepeatPreviousHard", 0.19),
        ("RepeatFirstMedium", 1.0),
        ("CountRecallEasy", 0.51),
        ("AutoencodeEasy", -0.28),
        ("HigherLowerEasy", 0.53),
        ("MultiarmedBanditEasy", 0.63),
    ],
)
def test_it_comes_near_ppo_on_popgym(name, of_ppo):
    pytest.importorskip("popgym")
    result = life(ax.Gymnasium(id=f"popgym:popgym-{name}-v0"), 60_000, 20_000)
    assert result.return_per_episode > of_ppo - 0.05
