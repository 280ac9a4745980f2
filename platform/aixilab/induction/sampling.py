"""Drawing a program's output, whatever the machine."""

import math
from collections.abc import Callable, Iterable
from typing import TypeVar

from aixilab.foundation.errors import AixilabError
from aixilab.foundation.randomness import Rng
from aixilab.foundation.work import listening
from aixilab.induction.learner import Learner
from aixilab.induction.reading_out import draw_symbol

Sample = tuple[str, list[int]]
"""A program and its output."""

_MOST_DRAWS = 100_000


Choice = TypeVar("Choice")


def draw_one(rng: Rng, chances: Iterable[tuple[Choice, float]]) -> Choice | None:
    """None with the chance that the choices leave over."""
    remaining = rng.random()
    for choice, chance in chances:
        remaining -= chance
        if remaining < 0:
            return choice
    return None


def draw_long_enough(draw: Callable[[], Sample], length: int) -> Sample:
    """Draw until a program prints `length` symbols: the prior, given that much output."""
    with listening(None):
        for _ in range(_MOST_DRAWS):
            program, output = draw()
            if len(output) == length:
                return program, output
    raise AixilabError(f"none of {_MOST_DRAWS:,} programs printed {length} symbols; lower length=")


def output_of(learner: Learner, rng: Rng, length: int, limit: float = math.inf) -> Sample:
    """Run a stochastic program, by drawing each symbol from its own prediction.

    It stops after a symbol whose absolute value reaches `limit`.
    """
    output: list[int] = []
    while len(output) < length and (forecast := learner.forecast()).log2_mass > -math.inf:
        output.append(draw_symbol(forecast, output[-1] if output else 0, rng))
        learner.extend(output[-1:])
        if abs(output[-1]) >= limit:
            break
    return "".join(each.program for each in learner.explanations()), output
