"""What every machine offers: a prior over programs that predicts, and that can be drawn from."""

import operator
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.portable_math import log2
from aixilab.foundation.randomness import Rng
from aixilab.foundation.settings import Settings
from aixilab.foundation.work import INLINE, Runner
from aixilab.induction.learner import Alphabet, Learner, Prior
from aixilab.induction.prediction import Prediction


class Suspect(NamedTuple):
    """With `value` at `position`, a sequence has about this mass."""

    position: int
    value: int
    log2_mass: float


class Mixture(Settings):
    """A prior over programs. Subclasses are frozen dataclasses of its limits."""

    name: ClassVar[str]
    needs_finite_alphabet: ClassVar[bool] = False
    effort_exponent: ClassVar[float] = 1.0
    """Among other machines, an effort over 1 is raised to this power, as far as time pays."""
    is_slow_on_bytes: ClassVar[bool] = False
    """Among other machines, it is then given up once it is far behind."""
    prior: Prior

    @classmethod
    def overridable(cls) -> set[str]:
        return {"check", "draw", "with_effort"}

    @abstractmethod
    def predict(
        self,
        sequences: Sequence[Sequence[int]],
        alphabet: Alphabet,
        runner: Runner = INLINE,
        continuation: int = 0,
        first_indices: Sequence[int] | None = None,
    ) -> list[Prediction]:
        """One for each sequence, with a `continuation` of up to that many symbols.

        Rules and recurrences count n from the sequence's entry in `first_indices`, or else from 0.
        """

    def predict_with_estimates(
        self,
        sequences: Sequence[Sequence[int]],
        alphabet: Alphabet,
        runner: Runner,
        continuation: int,
        first_indices: Sequence[int],
        seed: int,
    ) -> list[Prediction]:
        """With what it can find by sampling added to their `details`."""
        return self.predict(sequences, alphabet, runner, continuation, first_indices)

    @abstractmethod
    def estimate_seconds(self, sequence: Sequence[int], alphabet: Alphabet) -> float:
        """Roughly how long one core would take, from a short trial that compiles all it needs."""

    def estimate_search_seconds(self, sequence: Sequence[int], alphabet: Alphabet) -> float:
        """The part of that time which goes to shards."""
        return self.estimate_seconds(sequence, alphabet)

    @abstractmethod
    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> tuple[str, list[int]]:
        """A program from the prior, and up to `length` symbols of its output."""

    def suspects(
        self, x: Sequence[int], alphabet: Alphabet, places: range, log2_least: float
    ) -> list[Suspect]:
        """Changes of one term, at one of the `places`, after which a program prints all of x.

        A quick search for those that give it more than the least mass. It may miss some.
        """
        return []

    @abstractmethod
    def run_on(
        self,
        program: str,
        x: Sequence[int],
        alphabet: Alphabet,
        runner: Runner,
        count: int,
        first_index: int,
    ) -> list[int] | None:
        """Up to `count` symbols that one of the top programs prints after x. None if it is not one."""

    def trials(self, alphabet: Alphabet) -> list["Mixture"]:
        """Machines whose estimates together compile all that it needs."""
        return [self]

    def with_effort(self, effort: float) -> Self:
        """With limits that make its search take about `effort` times as long."""
        return self

    def prints(self, alphabet: Alphabet) -> bool:
        return not (self.needs_finite_alphabet and alphabet == "integers")

    def check(self, alphabet: Alphabet) -> None:
        """Refuse an alphabet that this mixture cannot print."""
        if self.needs_finite_alphabet:
            finite_size(self.name, alphabet)

    def over_fractions(self) -> Learner | None:
        """Those of its programs that can print fractions."""
        return None

    def has_even_growth(self) -> bool:
        """Whether `estimate_seconds` is good to a factor of three."""
        return False


def longer_for(effort: float, length: int, growth: float, least: int, most: int) -> int:
    """The limit on length that takes `effort` times as long, if each unit more takes `growth` times."""
    return min(max(length + round(log2(effort) / log2(growth)), least), most)


def finite_size(machine: str, alphabet: Alphabet) -> int:
    if alphabet == "integers":
        raise InputError(f"machine={machine} needs a finite alphabet, such as alphabet=10")
    return alphabet


def checked_symbols(symbols: Sequence[int], alphabet: Alphabet) -> list[int]:
    """As Python's integers. Kernels do not check their indices, so this must."""
    try:
        numbers = [symbol if type(symbol) is int else _whole(symbol) for symbol in symbols]
        size = None if alphabet == "integers" else operator.index(alphabet)
    except TypeError:
        raise InputError(
            "symbols must be whole numbers, and the alphabet a size or 'integers'"
        ) from None
    check_range("alphabet", size, 2, 256)
    if size and (outside := set(numbers).difference(range(size))):
        place, number = next(each for each in enumerate(numbers, start=1) if each[1] in outside)
        wider = number + 1 if 0 <= number < 256 else "integers"
        raise InputError(
            f"symbol {number} at position {place} is outside alphabet={alphabet}; pass alphabet={wider!r}"
        )
    return numbers


def _whole(symbol: Any) -> int:
    exact = (
        isinstance(symbol, float | np.floating) and abs(float(symbol)) <= 2**53 and symbol % 1 == 0
    )
    return int(symbol) if exact or isinstance(symbol, np.bool_) else operator.index(symbol)
