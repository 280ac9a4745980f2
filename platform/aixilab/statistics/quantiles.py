"""Quantiles of the beta distribution and of Student's t, with the same bits on every processor.

SciPy has both, but takes its logarithms from the C library; see `portable_math`.
"""

import math

from aixilab.foundation.compiling import generic, kernel
from aixilab.foundation.portable_math import exp, log

_TINY = 1e-300


def student_quantile(freedom: float, tails: float) -> float:
    """The t whose size is passed with the chance `tails`.

    >>> round(student_quantile(10, 0.05), 3)
    2.228
    """
    share = beta_quantile(freedom / 2, 0.5, tails)
    return math.sqrt(freedom * (1 - share) / share)


@kernel
def beta_quantile(a: float, b: float, level: float) -> float:
    """By bisection, until no float lies between the ends."""
    log_beta = _log_gamma(a) + _log_gamma(b) - _log_gamma(a + b)
    low, middle, high = 0.0, 0.5, 1.0
    while low < middle < high:
        if _beta_below(a, b, middle, log_beta) < level:
            low = middle
        else:
            high = middle
        middle = (low + high) / 2
    return middle


@generic
def _beta_below(a: float, b: float, x: float, log_beta: float) -> float:
    """The distribution function, from whichever end its continued fraction converges quickly."""
    mirrored = x > (a + 1) / (a + b + 2)
    scale = exp(a * log(x) + b * log(1 - x) - log_beta)
    if mirrored:
        a, b, x = b, a, 1 - x
    tail = scale / (a * _continued_fraction(a, b, x))
    return 1 - tail if mirrored else tail


@generic
def _continued_fraction(a: float, b: float, x: float) -> float:
    """1 + d1 / (1 + d2 / ...) of Abramowitz and Stegun's 26.5.8, by Lentz's method."""
    value, upper, lower = 1.0, 1.0, 0.0
    for index in range(1, 100_000):
        m = index // 2
        numerator = -(a + m) * (a + b + m) if index % 2 else m * (b - m)
        term = numerator * x / ((a + index - 1) * (a + index))
        upper, lower = _off_zero(1 + term / upper), 1 / _off_zero(1 + term * lower)
        value *= upper * lower
        if index % 2 and abs(upper * lower - 1) < 1e-15:
            break
    return value


@generic
def _off_zero(number: float) -> float:
    return number if abs(number) > _TINY else _TINY


@generic
def _log_gamma(x: float) -> float:
    """Stirling's series, after moving x up to where that is accurate."""
    product = 1.0
    while x < 15:
        product, x = product * x, x + 1
    s = 1 / (x * x)
    series = (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188)))) / x
    return (x - 0.5) * log(x) - x + log(math.sqrt(2 * math.pi) / product) + series
