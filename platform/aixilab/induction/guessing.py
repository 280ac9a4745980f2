"""Likely values of one term, from the terms on both sides of it. They only say what to try."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from aixilab.foundation.portable_math import power
from aixilab.induction.learner import Alphabet

_MOST_GUESSES = 28
_SMALL = range(5)
_WIDEST_GAP = 16


def replaced(x: Sequence[int], position: int, value: int) -> list[int]:
    return [*x[:position], value, *x[position + 1 :]]


def guesses_at(x: Sequence[int], position: int, alphabet: Alphabet) -> list[int]:
    """The likeliest first. The term that is there may be a little off.

    >>> guesses_at([1, 8, 27, 0, 125, 216, 343], 3, "integers")[0]
    64
    """
    others = [*x[:position], *x[position + 1 :]]
    common = [term for term, _ in Counter(others).most_common(_MOST_GUESSES // 4)]
    if alphabet != "integers":
        return [*dict.fromkeys([*common, *range(alphabet)])][:_MOST_GUESSES]
    before, after = x[:position], x[position + 1 :]
    smooth = [*_smooth(x, position)]
    low, high = sorted([before[-1] if before else 0, after[0] if after else 0])
    between = range(low, high + 1) if high - low <= _WIDEST_GAP else ()
    near = (each + step for step in (1, -1, 2, -2) for each in smooth[:2])
    recurring = (term for term in common if others.count(term) > 1)
    slips = (x[position] + step for step in (1, -1, 2, -2))
    guesses = [*smooth, *slips, *between, *_SMALL, *recurring, *near, -1]
    return [*dict.fromkeys(guesses)][:_MOST_GUESSES]


def _smooth(x: Sequence[int], position: int) -> Iterator[int]:
    """Those that make a difference of the terms vanish, or a difference of their logarithms."""
    for order in (4, 3, 2):
        first = min(max(position - order // 2, 0), len(x) - order - 1)
        if first < 0:
            continue
        weights = {first + i: (-1) ** i * math.comb(order, i) for i in range(order + 1)}
        own = weights.pop(position)
        yield _nearest(-sum(weight * x[n] for n, weight in weights.items()), own)
        if order > 2 and all(0 < x[n] < 2**64 for n in weights):
            top = math.prod(x[n] ** abs(each) for n, each in weights.items() if each * own < 0)
            bottom = math.prod(x[n] ** abs(each) for n, each in weights.items() if each * own > 0)
            yield round(power(top / bottom, 1 / abs(own)))


def _nearest(top: int, bottom: int) -> int:
    return (2 * top + bottom) // (2 * bottom)
