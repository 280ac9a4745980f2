"""Logarithms and powers that give the same bits on every processor.

NumPy and the C library choose their `log`, `exp` and `pow` by what the processor can do, and the
choices round differently. IEEE 754 fixes only + - * / and the square root, so these functions use
nothing else: a table brings the argument near a known point, and a short series does the rest.
Whatever goes into a result must use them, in place of `math`, NumPy and a float's `**`.
"""

import math
from collections.abc import Iterable
from decimal import Context, Decimal, localcontext

import numpy as np
from numpy.typing import ArrayLike

from aixilab.foundation.arrays import Floats
from aixilab.foundation.compiling import generic, kernel

_STEPS = 128
"""The tables have this many entries for each factor of two."""
_SMALLEST_MANTISSA = 0.75
_SCALED = 64
_SCALES = np.ldexp(1.0, np.arange(-_SCALED, _SCALED))


def _in_two_parts(values: Iterable[Decimal], bits: int) -> Floats:
    """Each value rounded to that many binary places, and what the rounding left over."""
    heads = [(value, round(value * 2**bits) / 2**bits) for value in values]
    return np.array([(head, float(value - Decimal(head))) for value, head in heads])


with localcontext(Context(prec=30)):
    _ln_2 = Decimal(2).ln()
    _logs = [(Decimal(step) / _STEPS).ln() for step in range(3 * _STEPS // 4, 3 * _STEPS // 2 + 1)]
    # Heads of few bits can be multiplied by an exponent, and added, with no rounding.
    _LN_2_HEAD, _LN_2_TAIL = _in_two_parts([_ln_2], 32)[0].tolist()
    _LOGS = _in_two_parts(_logs, 32)
    _LOG2S = _in_two_parts((value / _ln_2 for value in _logs), 32)
    _POWERS = _in_two_parts(((_ln_2 * step / _STEPS).exp() for step in range(_STEPS)), 52)
    _LN_2 = float(_ln_2)


@generic
def log(x: float) -> float:
    if not 0 < x < math.inf:
        return _log_at_the_edges(x)
    exponent, row, rest = _log_parts(x)
    head = exponent * _LN_2_HEAD + _LOGS[row, 0]
    return float(head + (rest + (exponent * _LN_2_TAIL + _LOGS[row, 1])))


@generic
def log2(x: float) -> float:
    """
    >>> log2(0.125), log2(0)
    (-3.0, -inf)
    """
    if not 0 < x < math.inf:
        return _log_at_the_edges(x)
    exponent, row, rest = _log_parts(x)
    return float((exponent + _LOG2S[row, 0]) + (rest / _LN_2 + _LOG2S[row, 1]))


@generic
def exp(x: float) -> float:
    if not -746 < x < 709.78:
        return _exp_at_the_edges(x)
    steps = math.floor(x * (_STEPS / _LN_2) + 0.5)
    return _exp_near(steps, (x - steps * (_LN_2_HEAD / _STEPS)) - steps * (_LN_2_TAIL / _STEPS))


@generic
def exp2(x: float) -> float:
    if not -1076 < x < 1024:
        return _exp_at_the_edges(x)
    steps = math.floor(x * _STEPS + 0.5)
    return _exp_near(steps, (x - steps / _STEPS) * _LN_2)


@generic
def power(base: float, exponent: float) -> float:
    """For a base that is not negative."""
    return exp2(exponent * log2(base)) if exponent else 1.0


@generic
def tanh(x: float) -> float:
    falling = exp(-2 * abs(x))
    return math.copysign((1 - falling) / (1 + falling), x)


@generic
def cos_of_turns(turns: float) -> float:
    """cos(2 pi turns), for turns from 0 to 1, as the sine of an angle of at most a right one."""
    angle = 2 * math.pi * (abs(turns - 0.5) - 0.25)
    series = 1.0
    for degree in range(23, 1, -2):
        series = 1 - series * angle * angle / (degree * (degree - 1))
    return angle * series


@generic
def log2_add(a: float, b: float) -> float:
    """log2(2**a + 2**b)."""
    high, low = max(a, b), min(a, b)
    return high + log2(1 + exp2(low - high)) if low > high - 60 else high


def log2_each(values: ArrayLike) -> Floats:
    logs = np.array(values, dtype=float, order="C")
    _log2_in_place(logs.reshape(-1))
    return logs


def exp2_each(values: ArrayLike) -> Floats:
    powers = np.array(values, dtype=float, order="C")
    _exp2_in_place(powers.reshape(-1))
    return powers


def log2_sum(logs: ArrayLike) -> float:
    """log2 of the sum of the numbers that have these logarithms."""
    return float(log2_column_sums(np.reshape(logs, (-1, 1)))[0])


def log2_column_sums(logs: ArrayLike) -> Floats:
    rows = np.array(logs, dtype=float, order="C")
    _add_rows(rows, sums := np.full(rows.shape[1], -np.inf))
    return sums


@generic
def _log_parts(x: float) -> tuple[int, int, float]:
    """x is 2**exponent, times a row of the tables, times a number near 1 whose log is the rest."""
    mantissa, exponent = math.frexp(x)
    if mantissa < _SMALLEST_MANTISSA:
        mantissa, exponent = 2 * mantissa, exponent - 1
    step = int(mantissa * _STEPS + 0.5)
    r = (mantissa * _STEPS - step) / step
    series = 1 / 2 - r * (1 / 3 - r * (1 / 4 - r * (1 / 5 - r * (1 / 6 - r * (1 / 7 - r / 8)))))
    return exponent, step - 3 * _STEPS // 4, r - r * r * series


@generic
def _exp_near(steps: int, r: float) -> float:
    """2 ** (steps / _STEPS) * exp(r), for a small r."""
    head, tail = _POWERS[steps % _STEPS, 0], _POWERS[steps % _STEPS, 1]
    excess = r + r * r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120))))
    mantissa, exponent = head + (tail + head * excess), steps // _STEPS
    if -_SCALED < exponent < _SCALED:  # As exact as ldexp, and no call into the C library.
        return float(mantissa * _SCALES[exponent + _SCALED])
    return math.ldexp(mantissa, exponent)


@generic
def _log_at_the_edges(x: float) -> float:
    return -math.inf if x == 0 else math.inf if x > 0 else math.nan


@generic
def _exp_at_the_edges(x: float) -> float:
    return 0.0 if x < 0 else math.inf if x > 0 else math.nan


@kernel
def _log2_in_place(values: Floats) -> None:
    for index, value in enumerate(values):
        values[index] = log2(value)


@kernel
def _exp2_in_place(values: Floats) -> None:
    for index, value in enumerate(values):
        values[index] = exp2(value)


@kernel
def _add_rows(logs: Floats, sums: Floats) -> None:
    for row in range(len(logs)):
        for column in range(len(sums)):
            sums[column] = log2_add(sums[column], logs[row, column])
