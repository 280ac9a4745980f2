"""An agent's life in an environment, a stage at a time.

A life is its seed and its cycles. The agent and the environment are rebuilt from those, which
takes little time as it needs no planning. So a stage is a pure unit of work, and a saved agent
is a list of numbers that will open in any version.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from aixilab.agents.agent import AgentSettings
from aixilab.agents.environments.interface import Environment
from aixilab.agents.interface import Cycle
from aixilab.foundation.errors import AixilabError
from aixilab.foundation.randomness import derive_seed, hash_pair, seeded, to_unit_interval
from aixilab.foundation.work import INLINE, Runner, part, report_progress


@dataclass(frozen=True)
class Life:
    seed: int
    cycles: list[Cycle] = field(default_factory=list)


@dataclass(frozen=True)
class Stage:
    """Learn until there are `cycles` in all, and then be evaluated for `eval_cycles`."""

    cycles: int
    eval_cycles: int


@dataclass(frozen=True)
class Report:
    new_cycles: list[Cycle]
    reward_per_cycle: float
    explanations: list[tuple[str, float]]


def live(
    settings: AgentSettings,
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
    settings: AgentSettings,
    environment: Environment,
    stage: Stage,
    life: Life,
    runner: Runner = INLINE,
) -> Report:
    """The evaluation does not explore, does not learn, and is not part of the life."""
    agent = settings.start(environment, runner)
    world = environment.start(seeded(life.seed, "world"))
    for number, (action, *percept) in enumerate(life.cycles):
        if list(world(action)) != percept:
            raise AixilabError(
                f"the environment does not repeat cycle {number + 1}; it must take all chance from its rng"
            )
    agent.observe(life.cycles)
    first, cycles, key = len(life.cycles), [], derive_seed(life.seed, "choices")
    for number in range(first, stage.cycles + stage.eval_cycles):
        learning, seed = number < stage.cycles, hash_pair(key, number)
        if learning and to_unit_interval(seed) < settings.random_action_chance(number):
            action = hash_pair(seed, 0) % environment.spaces.actions
        else:
            # Thompson sampling keeps to one draw from the posterior for a whole horizon.
            sampling = learning and settings.exploration == "thompson"
            action = agent.choose(
                seed, hash_pair(~key, number // settings.horizon) if sampling else 0
            )
        cycles.append((action, *world(action)))
        agent.observe(cycles[-1:], learning)
        report_progress((number - first) / (stage.cycles + stage.eval_cycles - first))
    earned = math.fsum(reward for _, _, reward in cycles[-stage.eval_cycles :])
    return Report(cycles[: -stage.eval_cycles], earned / stage.eval_cycles, agent.explanations())
