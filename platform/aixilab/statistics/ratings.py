"""Elo ratings from games, by the Bradley-Terry model: a lead of 400 gives odds of ten to one.

A draw is half a win. Each player also gets one imagined draw, spread over its opponents, so that
one who wins every game still has a finite rating.
"""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from aixilab.foundation.portable_math import exp, log
from aixilab.statistics.intervals import Groups, Labels, Rate

_ELO = 400 / log(10.0)
_NORMAL_95 = 1.959964
_SETTLED, _LONGEST_STEP = 1e-10, 1.0


class Pairing(NamedTuple):
    first: int
    second: int
    scores: Sequence[float]
    """The first's mean score in each pair of games."""


def elo_lead(score: float) -> float:
    """
    >>> round(elo_lead(0.75))
    191
    """
    return _ELO * log(score / (1 - score))


def ratings(players: int, pairings: Sequence[Pairing], labels: Sequence[Labels] = ()) -> list[Rate]:
    """With 95% intervals. The ratings average 0, and the pairings must connect all players.

    Each pairing may have `labels`, which are equal for pairs that are copies of each other.
    """
    imagined = players / (2 * len(pairings))
    strengths = [0.0] * players
    evidence = [
        (first, second, Groups.of(scores, own))
        for (first, second, scores), own in zip_longest(pairings, labels)
    ]
    while True:
        surprises = [0.0] * players
        information = [[1.0] * players for _ in range(players)]  # The ones fix the average.
        for first, second, pairs in evidence:
            games, expected = 2 * pairs.worth + imagined, _chance(strengths, first, second)
            won = math.fsum(score * weight for score, weight in zip(*pairs, strict=True))
            surprise = 2 * won + imagined / 2 - games * expected
            for own, other, sign in ((first, second, 1), (second, first, -1)):
                surprises[own] += sign * surprise
                information[own][own] += games * expected * (1 - expected)
                information[own][other] -= games * expected * (1 - expected)
        inverse = _inverse(information)
        steps = [math.fsum(a * b for a, b in zip(row, surprises, strict=True)) for row in inverse]
        if (longest := max(map(abs, steps))) < _SETTLED:
            break
        share = min(1.0, _LONGEST_STEP / longest)
        strengths = [old + share * step for old, step in zip(strengths, steps, strict=True)]
    variances = [
        _variance(pairs, _chance(strengths, first, second), imagined)
        for first, second, pairs in evidence
    ]
    rated = []
    for strength, row in zip(strengths, inverse, strict=True):
        weights = [row[first] - row[second] for first, second, _ in evidence]
        variance = math.fsum(w * w * own for w, own in zip(weights, variances, strict=True))
        margin = _NORMAL_95 * math.sqrt(variance)
        rated.append(Rate(_ELO * strength, _ELO * (strength - margin), _ELO * (strength + margin)))
    return rated


def _chance(strengths: Sequence[float], first: int, second: int) -> float:
    return 1 / (1 + exp(strengths[second] - strengths[first]))


def _variance(pairs: Groups, expected: float, imagined: float) -> float:
    """Of a pairing's total: the model's, or more if the two games of a pair tend to end alike."""
    seen = math.fsum(
        4 * weight * (score - expected) * (score - expected)
        for score, weight in zip(*pairs, strict=True)
    )
    return max(seen, (2 * pairs.worth + imagined) * expected * (1 - expected))


def _inverse(matrix: list[list[float]]) -> list[list[float]]:
    """Of a positive definite matrix. NumPy's rounds differently from one processor to another."""
    size = len(matrix)
    rows = [row + [float(i == j) for j in range(size)] for i, row in enumerate(matrix)]
    for pivot in range(size):
        lead = [cell / rows[pivot][pivot] for cell in rows[pivot]]
        rows = [[a - row[pivot] * b for a, b in zip(row, lead, strict=True)] for row in rows]
        rows[pivot] = lead
    return [row[size:] for row in rows]
