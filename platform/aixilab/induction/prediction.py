"""What every mixture reports about a sequence."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from aixilab.work import INLINE, Runner


@dataclass(frozen=True)
class Explanation:
    program: str
    length: int
    """In the machine's own tokens."""
    posterior: float
    """Its share of M(x)."""


@dataclass(frozen=True, kw_only=True)
class Prediction:
    losses_bits: list[float]
    """-log2 P(symbol | those before it), for each symbol that the mixture explains."""
    log2_mass: float | None
    """log2 M(x), or None if M(x) is zero."""
    next: dict[int, float]
    """M(xa), normalised over the symbols a. Empty if no program goes on after x."""
    missing_mass: float | None
    """1 - sum_a M(xa) / M(x): the share of M(x) whose programs print nothing more."""
    top_programs: list[Explanation]
    details: dict[str, Any] = field(default_factory=dict)
    """What only this machine reports."""
    problem: str | None = None
    """Why there is no prediction, and what to do about it."""

    @property
    def prediction(self) -> int | None:
        """The most probable next symbol; of equals, the lowest."""
        return min(self.next, key=lambda symbol: (-self.next[symbol], symbol), default=None)

    @property
    def log_loss_bits(self) -> float | None:
        return None if self.log2_mass is None else math.fsum(self.losses_bits)


class Mixture(ABC):
    """A prior over programs. Subclasses are frozen dataclasses of its limits."""

    @abstractmethod
    def predict(
        self, sequences: Sequence[Sequence[int]], alphabet: int, runner: Runner = INLINE
    ) -> list[Prediction]: ...

    @abstractmethod
    def estimate_seconds(self, sequence: Sequence[int], alphabet: int) -> float:
        """Roughly how long one core would take, from a short trial that compiles all it needs."""
