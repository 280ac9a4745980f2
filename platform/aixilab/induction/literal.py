"""The literal copy: the program that spells its output out, and so can print anything."""

from collections.abc import Sequence

import numpy as np

from aixilab.foundation.arrays import Floats
from aixilab.foundation.portable_math import log2
from aixilab.foundation.randomness import Rng
from aixilab.induction.learner import Alphabet, Explanation, Forecast, Learner, Trace, chained


def gamma_bits(number: int) -> int:
    """The length of Elias's gamma code for a positive integer."""
    return 2 * number.bit_length() - 1


def integer_bits(number: int) -> int:
    """The length of a complete prefix code for all integers: Elias's delta code, zigzagged.

    >>> [integer_bits(number) for number in (0, 1, -1, 2, 1000)]
    [1, 4, 4, 5, 17]
    """
    digits = (2 * abs(number) + (number <= 0)).bit_length()
    return gamma_bits(digits) + digits - 1


def literal_log2_chance(symbol: int, previous: int) -> float:
    """One bit says whether an integer is written as itself, or as a step from the one before."""
    short, long = sorted((integer_bits(symbol), integer_bits(symbol - previous)))
    return log2(1 + 2.0 ** (short - long)) - short - 1


def draw_integer(rng: Rng, previous: int, most_digits: int = 2**11) -> int:
    """A symbol of the literal code. The one in 2,000 that is too long to hold is drawn again."""
    while (digits := draw_gamma(rng)) > most_digits:
        pass
    zigzag = _with_random_bits(digits, rng)
    return previous * rng.integers(2) + (zigzag // 2 if zigzag % 2 == 0 else -(zigzag // 2))


def draw_gamma(rng: Rng) -> int:
    digits = 1
    while rng.integers(2):
        digits += 1
    return _with_random_bits(digits, rng)


def _with_random_bits(digits: int, rng: Rng) -> int:
    number = 1
    for _ in range(digits - 1):
        number = 2 * number + rng.integers(2)
    return number


class LiteralLearner(Learner):
    def __init__(self, alphabet: Alphabet) -> None:
        self._alphabet, self._previous, self._log2_mass = alphabet, 0, 0.0

    @property
    def log2_mass(self) -> float:
        return self._log2_mass

    def extend(self, symbols: Sequence[int]) -> Trace:
        trace = chained(self._log2_mass, self._log2_chances(symbols))
        if len(symbols):
            self._previous, self._log2_mass = symbols[-1], float(trace.kept[-1])
        return trace

    def forecast(self) -> Forecast:
        if self._alphabet == "integers":
            return Forecast(self._log2_mass, literal_share=1.0)
        return Forecast(self._log2_mass, dict.fromkeys(range(self._alphabet), 1 / self._alphabet))

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        return [Explanation("a literal copy", 0, self._log2_mass)]

    def _log2_chances(self, symbols: Sequence[int]) -> Floats:
        if self._alphabet != "integers":
            return np.full(len(symbols), -log2(self._alphabet))
        pairs = zip(symbols, [self._previous, *symbols], strict=False)
        return np.array([literal_log2_chance(symbol, previous) for symbol, previous in pairs])


class LiteralFractions(LiteralLearner):
    """Spells out the numerator and the denominator of each `Fraction`."""

    def __init__(self) -> None:
        super().__init__("integers")

    def _log2_chances(self, symbols: Sequence[int]) -> Floats:
        pairs = zip(symbols, [self._previous, *symbols], strict=False)
        return np.array(
            [
                literal_log2_chance(symbol.numerator, previous.numerator)
                + literal_log2_chance(symbol.denominator, previous.denominator)
                for symbol, previous in pairs
            ]
        )
