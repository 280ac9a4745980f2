"""From a learner's masses to probabilities and to a `Prediction`."""

import math
from collections.abc import Sequence

import numpy as np

from aixilab.foundation.portable_math import exp2, log2_sum
from aixilab.foundation.randomness import Rng
from aixilab.foundation.work import listening
from aixilab.induction.learner import Explanation, Forecast, Learner, Trace
from aixilab.induction.literal import draw_integer, literal_log2_chance
from aixilab.induction.prediction import TOP_PROGRAMS, Error, Prediction, TopProgram, likeliest

ENDS_EARLY = "the continuation ends early, where the programs behind it stop"

_MOST_WRONG = 0.25
"""A program that misses a larger share of the terms is only a tendency, and names no errors."""
_AS_GOOD_BITS = 1
_INTEGERS_LISTED = 10
_NEARLY_ALL = 0.99
_TOO_LITTLE_TO_DECIDE = 2.0**-6
"""A share that seldom changes which symbol is the likeliest."""


def distribution(
    forecast: Forecast, previous: int, alphabet: int | str, negligible: float = 2.0**-40
) -> dict[int, float]:
    """P(next symbol): for all of a finite alphabet, or for the likeliest integers.

    A tail whose share is `negligible` is not asked.
    """
    if forecast.log2_mass == -math.inf:
        return {}
    if isinstance(alphabet, int):
        return {symbol: forecast.chances.get(symbol, 0.0) for symbol in range(alphabet)}
    chances = dict(forecast.chances)
    if alphabet == "integers":
        tails = [(share, tail) for share, tail in forecast.tails if share > negligible]
        likely = {symbol for _, tail in tails for symbol in tail.likely()}
        for symbol in {*chances, *likely, 0, previous}:
            spelt = forecast.literal_share * exp2(literal_log2_chance(symbol, previous))
            chances[symbol] = chances.get(symbol, 0.0) + spelt
        # A tail may search anew for each symbol, so it is asked only about the contenders.
        for symbol in {*_likeliest_few(chances), *likely}:
            chances[symbol] += sum(share * tail.chance(symbol) for share, tail in tails)
    return {symbol: chances[symbol] for symbol in _likeliest_few(chances) if chances[symbol]}


def _likeliest_few(chances: dict[int, float]) -> list[int]:
    return sorted(chances, key=lambda symbol: (-chances[symbol], symbol))[:_INTEGERS_LISTED]


def draw_symbol(forecast: Forecast, previous: int, rng: Rng) -> int:
    remaining = rng.random() * (forecast.literal_share + math.fsum(forecast.chances.values()))
    for symbol, chance in forecast.chances.items():
        remaining -= chance
        if remaining < 0:
            return symbol
    return draw_integer(rng, previous)


def losses_bits(trace: Trace) -> list[float]:
    """Up to the first symbol that no program printed."""
    explained = int(np.append(trace.kept == -np.inf, True).argmax())
    return list(np.maximum(trace.offered[:explained] - trace.kept[:explained], 0.0).tolist())


def top_programs(
    explanations: Sequence[Explanation], log2_mass: float, machine: str
) -> list[TopProgram]:
    """Of programs that read the same, only the shortest is listed."""
    listed: dict[str, TopProgram] = {}
    for each in explanations:
        posterior = min(exp2(each.log2_mass - log2_mass), 1.0)
        entry = TopProgram(
            each.program, each.length, posterior, -each.log2_mass, each.machine or machine
        )
        listed.setdefault(each.program, entry)
    return [*listed.values()][:TOP_PROGRAMS]


def prediction_from(
    learner: Learner,
    x: Sequence[int],
    alphabet: int | str,
    *,
    machine: str,
    best_only: bool,
    continuation: int,
    first_index: int = 0,
) -> Prediction:
    """Feed `x` to a new learner."""
    losses = losses_bits(learner.extend(x))
    alive, total, forecast = len(losses) == len(x), learner.log2_mass, learner.forecast()
    explanations = learner.explanations(first_index) if alive else []
    mass = max((each.log2_mass for each in explanations), default=total) if best_only else total
    chances = distribution(forecast, x[-1] if len(x) else 0, alphabet) if alive else {}
    where = (
        "none goes on" if alive else f"the last one died at symbol {len(losses) + 1} of {len(x)}"
    )
    problem = f"no program is left: {where}; raise machine.max_length, or use machine=universal"
    prediction = Prediction(
        losses_bits=losses,
        log2_mass=mass if alive else None,
        log2_mass_upper=min(log2_sum([total, learner.log2_left_out()]), 0.0),
        next=chances,
        missing_mass=_missing(forecast, mass) if alive else None,
        continuation=[],
        top_programs=top_programs(explanations, mass, machine),
        errors=_errors(explanations, len(x)),
        details=learner.details(),
        problem=None if chances else problem,
    )
    if chances and _missing(forecast, total) > _NEARLY_ALL:
        prediction.warnings.append(
            "the programs with over 99% of M(x) stop here, so the prediction rests on the others"
        )
    prediction.continuation.extend(continued(learner, chances, alphabet, continuation))
    if learner.details().get("rules_overflowed"):
        prediction.details["rules_overflowed"] = True
    if chances and len(prediction.continuation) < continuation:
        prediction.warnings.append(ENDS_EARLY)
    return prediction


def continued(
    learner: Learner, chances: dict[int, float], alphabet: int | str, count: int
) -> list[int]:
    """The likeliest symbol by `chances`, and then the learner's own, again and again."""
    symbols: list[int] = []
    while len(symbols) < count and (symbol := likeliest(chances)) is not None:
        symbols.append(symbol)
        with listening(None):
            learner.extend([symbol])
        forecast = learner.forecast()
        if len(symbols) < count and _missing(forecast, learner.log2_mass) <= _NEARLY_ALL:
            chances = distribution(forecast, symbol, alphabet, _TOO_LITTLE_TO_DECIDE)
        else:
            chances = {}
    return symbols


def continued_after(
    learner: Learner, x: Sequence[int], alphabet: int | str, count: int
) -> list[int]:
    """Of a learner that has read x."""
    chances = distribution(learner.forecast(), x[-1] if len(x) else 0, alphabet)
    return continued(learner, chances, alphabet, count)


def _errors(ranked: Sequence[Explanation], known: int) -> list[Error]:
    """Of the best program; or of one about as good, as the best may only spell those errors out."""
    rivals = (each for each in ranked if each.log2_mass > ranked[0].log2_mass - _AS_GOOD_BITS)
    errors = next(filter(None, (each.errors() for each in rivals)), dict[int, int]())
    return [Error(*each) for each in errors.items()] if len(errors) <= _MOST_WRONG * known else []


def _missing(forecast: Forecast, log2_mass: float) -> float:
    return 1 - exp2(min(forecast.log2_mass - log2_mass, 0))
