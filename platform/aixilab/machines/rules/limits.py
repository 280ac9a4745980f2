"""The limits of the rules machine, and a sequence as its kernels take it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from aixilab.foundation.arrays import Floats
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.portable_math import exp2_each, log2
from aixilab.induction.learner import Alphabet, Learner, Prior
from aixilab.induction.literal import LiteralLearner
from aixilab.machines.contexts.machine import ContextLearner
from aixilab.machines.ctw import CTWLearner
from aixilab.machines.rules.language import SHORTEST_RULE, Rule, formula, length_of
from aixilab.machines.rules.numbers import LIMIT
from aixilab.machines.rules.readings import CONTEXT, CONTEXTS, GUESS, READING_BITS, Data

MAX_LENGTH = 40
"""Each bit takes about 1.7 times the time and memory; this many take a worker 4 GB."""
CONTEXT_HANDICAP = 7
"""A rule read as a context takes far longer to score, so it must be this much shorter."""

_RAREST_LOG2 = -100.0
"""Kernels take a rarer symbol for this rare, and are told the difference."""


class Program(NamedTuple):
    reading: int
    rule: Rule

    def text(self, alphabet: Alphabet, first_index: int = 0) -> str:
        written = formula(self.rule, first_index)
        if self.reading == CONTEXT:
            return f"x[n] depends on {written} (mod {CONTEXTS})"
        return f"x[n] = {written}" + ("" if alphabet == "integers" else f" (mod {alphabet})")


@dataclass(frozen=True, kw_only=True)
class RuleLimits:
    max_length: int = 33
    """In bits. Longer rules are left out of the mixture."""
    noise: bool = True
    """If false, programs are bare rules, and one wrong symbol rules one out."""
    survivors: int = 64
    """How many programs of each reading go on beyond the window."""
    estimator: Literal["contexts", "ctw"] = "contexts"
    """The context tree that predicts where no rule does."""
    prior: Prior = "length"
    """How programs are weighted: by length, the shortest alone, or by length and speed."""

    def __post_init__(self) -> None:
        check_range("max_length", self.max_length, SHORTEST_RULE, MAX_LENGTH)
        check_range("survivors", self.survivors, 1, 10_000)
        if self.prior == "shortest" and not self.noise:
            raise InputError(
                "prior=shortest needs noise=true, as one bare rule gives a single symbol all its mass"
            )

    def new_base(self, alphabet: Alphabet) -> Learner:
        """The estimator q that readings fall back on."""
        if alphabet == "integers":
            return LiteralLearner(alphabet)
        return (CTWLearner if self.estimator == "ctw" else ContextLearner)(alphabet)

    def bits(self, program: Program) -> int:
        return length_of(program.rule) + self._reading_bits

    def longest_by_reading(self) -> dict[int, int]:
        """Contexts come first, as in the search, so that `prior=shortest` breaks a tie the same way."""
        contexts = {CONTEXT: self.max_length - CONTEXT_HANDICAP} if self.noise else {}
        return contexts | {GUESS: self.max_length}

    @property
    def _reading_bits(self) -> int:
        return READING_BITS if self.noise else 0

    def log2_weight(self, rule_length: int) -> float:
        """For the speed prior, a rule takes a step a symbol for each of its bits."""
        slowness = log2(max(rule_length, 1)) if self.prior == "speed" else 0.0
        return -rule_length - self._reading_bits - slowness


def window(alphabet: Alphabet) -> int:
    """All rules are tried on this many symbols: one bit each of a 64-bit word, and for integers
    as many as keep the products of their probabilities within a float's range."""
    return 24 if alphabet == "integers" else 64


class Encoder:
    """Builds `Data` as symbols arrive."""

    def __init__(self, alphabet: Alphabet, limits: RuleLimits) -> None:
        self.base = limits.new_base(alphabet)
        self.history: list[int] = []
        self._ids: dict[int, int] = {}
        self._codes: dict[int, float] = {}
        self._large: dict[float, int] = {}
        size = 0 if alphabet == "integers" else alphabet
        x, chances, excess = np.zeros((3, 0))
        self.data = Data(
            x, np.zeros(0, np.int64), np.arange(float(size)), chances, excess, size, limits.noise
        )

    @property
    def known(self) -> int:
        return len(self.history)

    def reserve(self, positions: int) -> None:
        growing = ["x", "ids", "base", "excess_bits", *([] if self.data.alphabet else ["symbols"])]
        more = (0, positions - len(self.data.x))
        longer: dict[str, Any] = {name: np.pad(getattr(self.data, name), more) for name in growing}
        self.data = self.data._replace(**longer)

    def extend(self, symbols: Sequence[int]) -> None:
        trace = self.base.extend(symbols)
        data = self.data
        place = slice(self.known, self.known + len(symbols))
        log2_chances: Floats = trace.kept - trace.offered
        data.base[place] = exp2_each(np.maximum(log2_chances, _RAREST_LOG2))
        data.excess_bits[place] = np.maximum(_RAREST_LOG2 - log2_chances, 0.0)
        if data.alphabet:
            data.x[place] = data.ids[place] = symbols
        else:
            for t, symbol in enumerate(symbols, start=self.known):
                data.ids[t] = self._ids.setdefault(symbol, len(self._ids))
                data.x[t] = data.symbols[data.ids[t]] = self.as_float(symbol)
        self.history += symbols

    def as_float(self, value: int) -> float:
        """A float that both readings take as they would `value`, however large that is."""
        if self.data.alphabet:
            return value % (CONTEXTS * self.data.alphabet)
        if abs(value) < LIMIT:
            return value
        code = self._codes.setdefault(value, LIMIT + CONTEXTS * len(self._codes) + value % CONTEXTS)
        self._large[code] = value
        return code

    def as_symbol(self, code: float) -> int:
        return self._large.get(code, int(code))
