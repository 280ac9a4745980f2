"""Sequences of fractions, predicted through the simplest of three ways to read them."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from aixilab.foundation.portable_math import exp2, log2_sum
from aixilab.foundation.work import Runner
from aixilab.induction.learner import Learner
from aixilab.induction.literal import gamma_bits
from aixilab.induction.mixture import Mixture
from aixilab.induction.prediction import TOP_PROGRAMS, Prediction
from aixilab.induction.reading_out import prediction_from

INTEGER_RUNS = 3
"""How many sequences of integers one of fractions takes."""
_RECURRENCE_BITS = 3


class Ratio(NamedTuple):
    """A fraction as it is written, which may not be in lowest terms."""

    numerator: int
    denominator: int


def predict_fractions(
    mixture: Mixture, terms: Sequence[Ratio], runner: Runner, continuation: int, first_index: int
) -> Prediction:
    """Its symbols are `Ratio`s. `next` mixes the readings, and all else is the likeliest one's."""
    values = [Fraction(*term) for term in terms]
    scale = math.lcm(*(value.denominator for value in values))
    runs = [[int(value * scale) for value in values], *map(list, zip(*terms, strict=True))]
    scaled, tops, bottoms = mixture.predict(
        runs, "integers", runner, continuation, [first_index] * INTEGER_RUNS
    )
    readings = [_over_one_denominator(scaled, scale), _part_by_part(tops, bottoms)]
    if learner := mixture.over_fractions():
        readings.append(_as_they_are(mixture, learner, values, continuation, first_index))
    best = max(readings, key=lambda each: (bool(each.next), _log2_mass(each)))
    if not best.next:
        return best
    total = log2_sum([_log2_mass(each) for each in readings if each.next])
    votes = [
        (ratio, chance * exp2(_log2_mass(each) - total))
        for each in readings
        for ratio, chance in each.next.items()
    ]
    return replace(best, next=_likeliest_numbers(votes))


def _log2_mass(prediction: Prediction) -> float:
    return -math.inf if prediction.log2_mass is None else prediction.log2_mass


def _likeliest_numbers(votes: list[tuple[Any, float]]) -> dict[Any, float]:
    """Ways to write one number share its probability, under the likeliest of them."""
    written: dict[Fraction, Ratio] = {}
    chances: dict[Ratio, float] = {}
    for ratio, chance in sorted(votes, key=lambda vote: -vote[1]):
        ratio = written.setdefault(Fraction(*ratio), ratio)
        chances[ratio] = chances.get(ratio, 0.0) + chance
    return dict(sorted(chances.items(), key=lambda pair: -pair[1])[:TOP_PROGRAMS])


def _over_one_denominator(scaled: Prediction, scale: int) -> Prediction:
    about = f"x[n] counts steps of 1/{scale}"
    return _converted(scaled, scale, gamma_bits(scale), about)


def _as_they_are(
    mixture: Mixture, learner: Learner, values: list[Any], continuation: int, first_index: int
) -> Prediction:
    prediction = prediction_from(
        learner,
        values,
        "fractions",
        machine="recurrence",
        best_only=mixture.prior == "shortest",
        continuation=continuation,
        first_index=first_index,
    )
    return _converted(prediction, 1, _RECURRENCE_BITS, "x[n] is the fraction itself")


def _converted(prediction: Prediction, scale: int, bits: int, about: str) -> Prediction:
    def ratio(symbol: int | Fraction) -> Any:
        return Ratio(*Fraction(symbol, scale).as_integer_ratio())

    return replace(
        prediction,
        log2_mass=None if prediction.log2_mass is None else prediction.log2_mass - bits,
        next={ratio(symbol): chance for symbol, chance in prediction.next.items()},
        continuation=[*map(ratio, prediction.continuation)],
        top_programs=[replace(each, bits=each.bits + bits) for each in prediction.top_programs],
        details=prediction.details | {"reading": about},
    )


def _part_by_part(tops: Prediction, bottoms: Prediction) -> Prediction:
    """The numerators and the denominators are taken to be independent."""
    if tops.log2_mass is None or bottoms.log2_mass is None:
        return tops if tops.log2_mass is None else bottoms
    pairs = itertools.product(tops.next.items(), bottoms.next.items())
    votes = [(Ratio(top, bottom), p * q) for (top, p), (bottom, q) in pairs if bottom]
    following: list[Any] = [*map(Ratio, tops.continuation, bottoms.continuation)]
    programs = [
        replace(
            top,
            program=f"numerator {top.program}; denominator {bottom.program}",
            length=top.length + bottom.length,
            posterior=top.posterior * bottom.posterior,
            bits=top.bits + bottom.bits,
        )
        for top, bottom in itertools.product(tops.top_programs, bottoms.top_programs)
    ]
    return Prediction(
        losses_bits=[a + b for a, b in zip(tops.losses_bits, bottoms.losses_bits, strict=True)],
        log2_mass=tops.log2_mass + bottoms.log2_mass,
        log2_mass_upper=tops.log2_mass_upper + bottoms.log2_mass_upper,
        next=_likeliest_numbers(votes),
        missing_mass=1 - (1 - (tops.missing_mass or 0)) * (1 - (bottoms.missing_mass or 0)),
        continuation=[*itertools.takewhile(lambda ratio: ratio.denominator, following)],
        top_programs=sorted(programs, key=lambda each: each.bits)[:TOP_PROGRAMS],
        details={"reading": "numerators and denominators, each on their own"},
        problem=tops.problem or bottoms.problem,
        warnings=[*dict.fromkeys(tops.warnings + bottoms.warnings)],
    )
