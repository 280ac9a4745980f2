"""Rewards as symbols: the evenly spaced values on which a model counts them."""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

from aixilab.foundation.portable_math import log2

MOST_STEPS = 2**23
_MOST_TOLD_APART = 32
_BINS = 16
_ROUNDING = 1e-6
"""Of a step. It allows for rewards in single precision."""


class RewardGrid(NamedTuple):
    low: float
    high: float
    step: float

    @property
    def size(self) -> int:
        return math.ceil((self.high - self.low) / self.step - 1e-9) + 1

    def symbol(self, reward: float) -> int:
        """Of the nearest value."""
        return min(max(round((reward - self.low) / self.step), 0), self.size - 1)

    def value(self, symbol: int) -> float:
        return self.low + symbol * self.step

    def holds(self, reward: float) -> bool:
        return abs(self.value(self.symbol(reward)) - reward) <= _ROUNDING * self.step


class GridFitter:
    """Keeps a grid that suits the rewards so far, however they are spaced and however large.

    Up to 32 different rewards each get a symbol of their own. More than that are taken for a
    measurement, and share 16 to 32 bins, since a reward that never repeats teaches a model nothing.

    >>> fitter = GridFitter((0, 1), step=None)
    >>> fitter.take(0.1)
    >>> fitter.grid
    RewardGrid(low=0, high=1, step=0.1)
    """

    def __init__(self, reward_range: tuple[float, float] | None, step: float | None) -> None:
        """What is None is fitted."""
        low, high = reward_range or (0.0, 1.0)
        self._step, self._seen = step, set[float]()
        self._extremes = (math.inf, -math.inf)
        self.grid = RewardGrid(low, high, step or _coarse_enough(1.0, high - low))
        self._binned = False

    def take(self, reward: float) -> None:
        if reward in self._seen:
            return
        if len(self._seen) <= _MOST_TOLD_APART:
            self._seen.add(reward)
        self._extremes = min(self._extremes[0], reward), max(self._extremes[1], reward)
        low, high, step = self.grid
        if not low <= reward <= high:
            low, high = min(low, math.floor(reward)), max(high, math.ceil(reward))
        step = self._step or self._fitted_step(RewardGrid(low, high, step), reward)
        self.grid = RewardGrid(low, high, _coarse_enough(step, high - low))

    def _fitted_step(self, grid: RewardGrid, reward: float) -> float:
        if len(self._seen) <= _MOST_TOLD_APART:
            fits = all(map(grid.holds, self._seen))
            return grid.step if fits else _step_between(sorted(self._seen), grid)
        # Whole numbers stay exact, however many they are.
        self._binned |= not (grid.step == 1 and grid.holds(reward))
        spread = self._extremes[1] - self._extremes[0]
        return _power_of_two(spread / _BINS) if self._binned else grid.step


def _step_between(rewards: list[float], grid: RewardGrid) -> float:
    """The widest that meets them all, if they are simple fractions; else a very fine one."""
    offsets = [Fraction(reward - grid.low).limit_denominator(10**5) for reward in rewards]
    exact = grid._replace(step=1 / math.lcm(*(offset.denominator for offset in offsets)))
    if exact.size < MOST_STEPS and all(map(exact.holds, rewards)):
        return exact.step
    points = sorted({grid.low, 0.0, *rewards})
    return _power_of_two(min(b - a for a, b in itertools.pairwise(points)) / 256)


def _power_of_two(at_most: float) -> float:
    return math.ldexp(1.0, math.floor(log2(at_most)))


def _coarse_enough(step: float, span: float) -> float:
    return step if span / step < MOST_STEPS - 1 else _power_of_two(4 * span / MOST_STEPS)
