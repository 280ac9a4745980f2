"""95% intervals for a mean over independent groups, such as trees, states or pairs of games.

Runs on one tree succeed or fail together, so the group is the unit of evidence, not the run.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from aixilab.statistics.quantiles import beta_quantile, student_quantile

TAILS = 0.05


class Estimate(NamedTuple):
    mean: float
    low: float | None
    high: float | None
    """None where one group is all there is, and nothing bounds the mean."""


class Rate(NamedTuple):
    mean: float
    low: float
    high: float


def rate_estimate(rates: Sequence[float]) -> Rate:
    """For group means in [0, 1]. It stays honest when no group, or only one, has failed.

    This is Gaffke's (2005) bound: a quantile of the Bayesian bootstrap of the groups and one
    more at the worst case, here through the beta distribution of the same mean and variance.
    For groups that are all 0 or 1, it equals the Clopper-Pearson interval.

    >>> [round(bound, 3) for bound in rate_estimate([0.0] * 200)]
    [0.0, 0.0, 0.018]
    """
    mean = math.fsum(rates) / len(rates)
    low = _bootstrap_quantile([*rates, 0.0], TAILS / 2)
    high = _bootstrap_quantile([*rates, 1.0], 1 - TAILS / 2)
    return Rate(mean, min(low, mean), max(high, mean))


def error_estimate(errors: Sequence[float], slip: float) -> Estimate:
    """For errors that are mostly 0 and now and then large, where Student's t is too narrow.

    It is `rate_estimate`, whose one more group is as bad as the worst so far, and no better
    than a `slip`: the error of a typical second-best move.
    """
    mean, worst = math.fsum(errors) / len(errors), max(*errors, slip)
    if len(errors) < 2 or not worst:
        return mean_estimate(errors)
    _, low, high = rate_estimate([error / worst for error in errors])
    return Estimate(mean, min(low * worst, mean), max(high * worst, mean))


def mean_estimate(
    values: Sequence[float],
    at_least: float = -math.inf,
    at_most: float = math.inf,
    tails: float = TAILS,
) -> Estimate:
    """Student's t interval, cut to what is possible."""
    count = len(values)
    mean, variance = _moments(values)
    if count < 2:
        return Estimate(mean, None, None)
    half_width = student_quantile(count - 1, tails) * math.sqrt(variance / (count - 1))
    return Estimate(mean, max(mean - half_width, at_least), min(mean + half_width, at_most))


def _bootstrap_quantile(points: Sequence[float], level: float) -> float:
    mean, variance = _moments(points)
    if variance == 0:
        return mean
    concentration = mean * (1 - mean) * (len(points) + 1) / variance - 1
    return beta_quantile(mean * concentration, (1 - mean) * concentration, level)


def _moments(values: Sequence[float]) -> tuple[float, float]:
    mean = math.fsum(values) / len(values)
    return mean, math.fsum((value - mean) * (value - mean) for value in values) / len(values)
