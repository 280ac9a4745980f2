"""The AIQ test (Legg and Veness 2011): agents live in the same random programs, with either sign."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from aixilab.agents.environments.random_programs import ProgramEnvironment, sample_program
from aixilab.agents.interface import AgentDesign
from aixilab.agents.lives import Living
from aixilab.foundation.compiling import work_clock
from aixilab.foundation.randomness import derive_seed


@dataclass(frozen=True)
class Trial:
    program: str
    scores: list[list[float]]
    """[agent][age]: the mean reward a cycle from birth to that age, over both signs."""
    seconds: list[float] = field(default_factory=list, compare=False)
    """[agent]: of both lives."""


def take_test(designs: Sequence[AgentDesign], ages: Sequence[int], seed: int, index: int) -> Trial:
    """In the `index`th program. All lives there share their chance, so that differences are paired."""
    program, life = sample_program(seed, index), derive_seed(seed, "aiq life", index)
    scores, seconds = [], []
    for design in designs:
        started = work_clock()
        plain, negated = (
            rewards(design, ProgramEnvironment(program, negated), ages[-1], life)
            for negated in (False, True)
        )
        scores.append([math.fsum(plain[:age] + negated[:age]) / (2 * age) for age in ages])
        seconds.append(work_clock() - started)
    return Trial(program, scores, seconds)


def rewards(
    design: AgentDesign, environment: ProgramEnvironment, cycles: int, seed: int
) -> list[float]:
    """Of one life, exploration included."""
    with design.seeded(seed):
        living = Living(design, environment, seed)
        for _ in range(cycles):
            living.learn()
    return [reward for _, _, reward in living.cycles]
