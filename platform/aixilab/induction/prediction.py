"""What a mixture reports about a sequence."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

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


class Error(NamedTuple):
    position: int
    right: int


@dataclass(frozen=True, kw_only=True)
class Prediction:
    losses_bits: list[float]
    """-log2 P(symbol | those before it), for each symbol that the mixture explains."""
    log2_mass: float | None
    """log2 M(x), or None if M(x) is zero."""
    log2_mass_upper: float
    """What log2 M(x) could be at most with no limits on length, steps or survivors; 0 if unknown."""
    next: dict[int, float]
    """M(xa), normalised over the symbols a; of the integers, the likeliest few.

    Empty if no program goes on after x.
    """
    missing_mass: float | None
    """1 - sum_a M(xa) / M(x): the share of M(x) whose programs halt, or are dropped, here."""
    continuation: list[int]
    top_programs: list[TopProgram]
    errors: list[Error] = field(default_factory=list)
    """The terms that the best program takes to be wrong."""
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
