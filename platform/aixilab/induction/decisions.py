"""Decisions from beliefs: Sunehag and Hutter (2011), sections 2.1 and 3.

Beliefs are weights on outcomes. They need not sum to 1, as scaling them changes no decision.
Sums are exact, so that a tie is a tie.
"""

import math
import reprlib
from collections.abc import Collection, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np

from aixilab.foundation.errors import InputError

Numbers = Sequence[float | Fraction]

BetVerdict = Literal["accept", "reject", "either"]


class Choice(NamedTuple):
    best: int
    """Of equally good rows, the first."""
    expected: list[float]
    """For each row."""


def least_loss(losses: Sequence[Numbers], beliefs: Numbers) -> Choice:
    """argmin over actions a of sum_b losses[a][b] * beliefs[b].

    >>> least_loss([[0, 5], [1, 1]], beliefs=[0.75, 0.25])
    Choice(best=1, expected=[1.25, 1.0])
    """
    expected = _expectations(losses, beliefs)
    return Choice(expected.index(min(expected)), [*map(float, expected)])


def most_reward(rewards: Sequence[Numbers], beliefs: Numbers) -> Choice:
    """argmax over i of sum_j R[i][j] * p[j]."""
    expected = _expectations(rewards, beliefs)
    return Choice(expected.index(max(expected)), [*map(float, expected)])


def judge_bet(rewards: Numbers, beliefs: Numbers) -> BetVerdict:
    """The function z of the paper's definition 2, against abstaining for nothing."""
    [gain] = _expectations([rewards], beliefs)
    return "accept" if gain > 0 else "reject" if gain < 0 else "either"


def check_matrix(rows: Sequence[Numbers], outcomes: int) -> None:
    if not len(rows):
        raise InputError("the matrix has no rows; give one for each action")
    for number, row in enumerate(rows, start=1):
        if len(row) != outcomes:
            raise InputError(
                f"row {number} has {len(row)} entries, but there are {outcomes} outcomes"
            )
        if not all(map(math.isfinite, row)):
            raise InputError(f"row {number} has an entry that is not finite")


def check_beliefs(beliefs: Numbers) -> None:
    if not all(0 <= belief < math.inf for belief in beliefs) or not any(beliefs):
        raise InputError("beliefs must be finite, not negative, and not all zero")


def _expectations(rows: Sequence[Numbers], beliefs: Numbers) -> list[Fraction]:
    rows = getattr(rows, "to_numpy", lambda: rows)()  # A DataFrame would give its headings.
    _check_listed(rows)
    for numbers in (beliefs, *rows):
        _check_listed(numbers)
        if not all(isinstance(each, Real | Decimal | np.bool_) for each in numbers):
            raise InputError(f"{reprlib.repr(numbers)} must hold only numbers")
    check_beliefs(beliefs)
    check_matrix(rows, len(beliefs))
    weights = [*map(_exact, beliefs)]
    return [
        sum(
            (_exact(entry) * weight for entry, weight in zip(row, weights, strict=True)), Fraction()
        )
        for row in rows
    ]


def _check_listed(numbers: Any) -> None:
    """Iterating would give a mapping's keys, and a set in no order."""
    if isinstance(numbers, Mapping | Set | str) or not isinstance(numbers, Collection):
        raise InputError(
            f"beliefs, losses and rewards must be lists in the order of the outcomes, "
            f"and not a {type(numbers).__name__}"
        )


def _exact(number: float | Fraction) -> Fraction:
    """As it is written, so that 0.1 + 0.2 is 0.3."""
    return Fraction(int(number)) if number == int(number) else Fraction(str(number))
