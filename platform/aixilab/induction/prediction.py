"""What every mixture offers, and what it reports about a sequence."""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aixilab.errors import InputError, check_range
from aixilab.machines.learner import Alphabet
from aixilab.randomness import Rng
from aixilab.work import INLINE, Runner

TOP_PROGRAMS = 10


@dataclass(frozen=True)
class TopProgram:
    program: str
    length: float
    """In bits; on the tape machine, in tokens."""
    posterior: float
    """Its share of M(x)."""
    bits: float
    """-log2 of its mass: its length, and what it still takes to tell the data."""
    machine: str


@dataclass(frozen=True, kw_only=True)
class Prediction:
    losses_bits: list[float]
    """-log2 P(symbol | those before it), for each symbol that the mixture explains."""
    log2_mass: float | None
    """log2 M(x), or None if M(x) is zero."""
    log2_mass_upper: float
    """What log2 M(x) could be at most with no limits on length, steps or survivors."""
    next: dict[int, float]
    """M(xa), normalised over the symbols a; of the integers, the likeliest few.

    Empty if no program goes on after x.
    """
    missing_mass: float | None
    """1 - sum_a M(xa) / M(x): the share of M(x) whose programs halt, or are dropped, here."""
    continuation: list[int]
    top_programs: list[TopProgram]
    details: dict[str, Any] = field(default_factory=dict)
    """What only this machine reports."""
    problem: str | None = None
    """Why there is no prediction, and what to do about it."""
    warnings: list[str] = field(default_factory=list)

    @property
    def prediction(self) -> int | None:
        return likeliest(self.next)

    @property
    def log_loss_bits(self) -> float | None:
        return None if self.log2_mass is None else math.fsum(self.losses_bits)


def likeliest(chances: dict[int, float]) -> int | None:
    """Of equals, the lowest."""
    return min(chances, key=lambda symbol: (-chances[symbol], symbol), default=None)


def finite_size(machine: str, alphabet: Alphabet) -> int:
    if alphabet == "integers":
        raise InputError(f"machine={machine} needs a finite alphabet, such as alphabet=10")
    return alphabet


def checked_symbols(symbols: Sequence[int], alphabet: Alphabet) -> list[int]:
    """As Python's integers. Kernels do not check their indices, so this must."""
    try:
        numbers = [_whole(symbol) for symbol in symbols]
        size = None if alphabet == "integers" else operator.index(alphabet)
    except TypeError:
        raise InputError(
            "symbols must be whole numbers, and the alphabet a size or 'integers'"
        ) from None
    check_range("alphabet", size, 2, 256)
    for place, number in enumerate(numbers if size else (), start=1):
        if not 0 <= number < (size or 0):
            raise InputError(f"symbol {number} at position {place} is outside alphabet={alphabet}")
    return numbers


def _whole(symbol: Any) -> int:
    exact = (
        isinstance(symbol, float | np.floating) and abs(float(symbol)) <= 2**53 and symbol % 1 == 0
    )
    return int(symbol) if exact or isinstance(symbol, np.bool_) else operator.index(symbol)


class Mixture(ABC):
    """A prior over programs. Subclasses are frozen dataclasses of its limits."""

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

        Formulas count n from the sequence's entry in `first_indices`, or else from 0.
        """

    @abstractmethod
    def estimate_seconds(self, sequence: Sequence[int], alphabet: Alphabet) -> float:
        """Roughly how long one core would take, from a short trial that compiles all it needs."""

    @abstractmethod
    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> tuple[str, list[int]]:
        """A program from the prior, and up to `length` symbols of its output."""

    def check(self, alphabet: Alphabet) -> None:  # noqa: B027
        """Refuse an alphabet that this mixture cannot print."""
