"""An agent's life in an environment, a stage at a time.

A life is its seed and its cycles. The agent and the environment are rebuilt from those, which
takes little time as it needs no planning. So a stage is a pure unit of work, and a saved agent
is a list of numbers that will open in any version.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from aixilab.agents.environments.interface import End, Environment, EpisodicWorld
from aixilab.agents.episodes import EpisodeTally
from aixilab.agents.interface import AgentDesign, Cycle
from aixilab.foundation.errors import AixilabError
from aixilab.foundation.randomness import derive_seed, hash_pair, seeded
from aixilab.foundation.work import INLINE, Runner, part, report_progress

_REPLAYED_CYCLES = 60


@dataclass(frozen=True)
class Life:
    seed: int
    cycles: list[Cycle] = field(default_factory=list)


@dataclass(frozen=True)
class Stage:
    """Learn until there are `cycles` in all, and then be evaluated for `eval_cycles`."""

    cycles: int
    eval_cycles: int
    patience_cycles: int = 0
    """How long an episode may be, for the evaluation to go on to its end. With 0 it never does."""

    def waits_for(self, tally: EpisodeTally) -> bool:
        """An episode may always be twice as long as one that has ended."""
        if tally.is_complete or not self.patience_cycles:
            return False
        return tally.under_way < max(self.patience_cycles, 2 * tally.longest)


@dataclass(frozen=True)
class Step:
    """A cycle of evaluation. `observation` is what it saw after acting."""

    action: int
    expected_reward: float | None
    reward: float
    observation: int
    ends_episode: bool


@dataclass(frozen=True)
class Report:
    new_cycles: list[Cycle]
    reward_per_cycle: float
    explanations: list[tuple[str, float]]
    return_per_episode: float | None = None
    replay: list[Step] = field(default_factory=list)
    has_episodes: bool = False
    unfinished_cycles: int = 0
    """Of the episode that was under way when the evaluation stopped."""


def live(
    settings: AgentDesign,
    environment: Environment,
    lives: list[Life],
    stages: Sequence[Stage],
    runner: Runner = INLINE,
) -> Iterator[list[Report]]:
    """Take `lives` through the stages, adding to their cycles, and report on each stage.

    Several lives run side by side. A single life uses the runner for its trees and programs.
    """
    done = 0
    whole = sum(stage.eval_cycles for stage in stages) + stages[-1].cycles - len(lives[0].cycles)
    for stage in stages:
        work = stage.cycles - len(lives[0].cycles) + stage.eval_cycles
        with part(done / whole, (done := done + work) / whole):
            if len(lives) == 1 and settings.is_root_parallel:
                reports = [run_stage(settings, environment, stage, lives[0], runner)]
            else:
                reports = list(runner.map(partial(run_stage, settings, environment, stage), lives))
        for life, report in zip(lives, reports, strict=True):
            life.cycles.extend(report.new_cycles)
        yield reports


def run_stage(
    settings: AgentDesign,
    environment: Environment,
    stage: Stage,
    life: Life,
    runner: Runner = INLINE,
) -> Report:
    with environment.seeded(life.seed):
        return _run_stage(settings, environment, stage, life, runner)


def _run_stage(
    settings: AgentDesign, environment: Environment, stage: Stage, life: Life, runner: Runner
) -> Report:
    """The evaluation does not explore, does not learn, and is not part of the life."""
    agent, actions = settings.start(environment, runner), environment.spaces.actions
    world = environment.start_episodes(seeded(life.seed, "world"))
    ends = _relive(world, life)
    agent.observe(life.cycles, ends=ends)
    key = derive_seed(life.seed, "choices")
    first, last = len(life.cycles), stage.cycles + stage.eval_cycles

    new_cycles = []
    for number in range(first, stage.cycles):
        action = settings.explore(agent, actions, key, number)
        observation, reward, end = world(action)
        agent.observe([(action, observation, reward)], True, [end])
        new_cycles.append((action, observation, reward))
        ends.append(end)
        report_progress((number - first) / (last - first))

    tally, replay = EpisodeTally(ends, stage.eval_cycles), []

    def evaluate(number: int) -> float:
        action = agent.choose(hash_pair(key, number))
        observation, reward, end = world(action)
        if number < min(stage.cycles + _REPLAYED_CYCLES, last):
            expected = agent.expected_reward(action)
            replay.append(Step(action, expected, reward, observation, bool(end)))
        agent.observe([(action, observation, reward)], False, [end])
        tally.add(reward, end)
        report_progress((min(number, last) - first) / (last - first))
        return reward

    earned = math.fsum(evaluate(number) for number in range(stage.cycles, last))
    explanations = agent.explanations()
    has_episodes = environment.spaces.terminates or tally.longest > 0
    beyond = itertools.count(last)
    while has_episodes and stage.waits_for(tally):
        evaluate(next(beyond))
    return Report(
        new_cycles=new_cycles,
        reward_per_cycle=earned / stage.eval_cycles,
        explanations=explanations,
        return_per_episode=tally.return_per_episode(),
        replay=replay,
        has_episodes=has_episodes,
        unfinished_cycles=tally.under_way,
    )


def _relive(world: EpisodicWorld, life: Life) -> list[End]:
    """Bring the world to where the life stands, and return the ends that it tells of."""
    ends = []
    for number, (action, observation, reward) in enumerate(life.cycles):
        *percept, end = world(action)
        if percept != [observation, reward]:
            raise AixilabError(
                f"the environment does not repeat cycle {number + 1}; it must take all chance from its rng"
            )
        ends.append(End(end))
    return ends
