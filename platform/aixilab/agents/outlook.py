"""What a look-ahead in an agent's model is for."""

import functools
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from aixilab.foundation.arrays import Floats, Integers

LONGEST_LINE = 32
"""In cycles, where the learnt values stand for all that lies beyond."""


class Outlook(NamedTuple):
    allowed: Integers
    """The actions of the first cycle."""
    actions: int
    horizon: int
    discount: float
    has_learnt_values: bool
    """If not, nothing counts beyond the horizon."""
    flat_values: Floats
    """By depth: what stands in for them, up to the horizon."""


@functools.cache
def discounted_cycles_left(discount: float, horizon: int) -> Floats:
    """By depth, from 0 to the horizon."""
    weights = [float(Fraction(discount) ** depth) for depth in range(horizon)]
    return np.append(np.cumsum(weights)[::-1], 0)
