"""The limits of the rules machine, and a sequence as its kernels take it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aixilab.arrays import Floats
from aixilab.errors import InputError, check_range
from aixilab.machines.ctw import CTWLearner
from aixilab.machines.learner import Alphabet, Learner, Prior
from aixilab.machines.literal import LiteralLearner
from aixilab.machines.rules.evaluation import LIMIT
from aixilab.machines.rules.language import SHORTEST_RULE, Rule, formula, length_of
from aixilab.machines.rules.readings import CONTEXT, CONTEXTS, READING_BITS, Data
from aixilab.portable_math import exp2_each, log2

MAX_LENGTH = 40
"""Each bit takes about 1.7 times the time and memory; this many take a worker 4 GB."""
CONTEXT_HANDICAP = 7
"""A rule read as a context takes far longer to score, so it must be this much shorter."""

_RAREST_LOG2 = -100.0
"""Kernels take a rarer symbol for this rare. No rule can hold it, so the difference factors out."""


class Program(NamedTuple):
    reading: int
    rule: Rule

    def text(self, alphabet: Alphabet) -> str:
        written = formula(self.rule)
        if self.reading == CONTEXT:
            return f"x[n] depends on {written} (mod {CONTEXTS})"
        return f"x[n] = {written}" + ("" if alphabet == "integers" else f" (mod {alphabet})")


@dataclass(frozen=True, kw_only=True)
class RulesMachine:
    max_length: int = 33
    """In bits. Longer rules are left out of the mixture."""
    noise: bool = True
    """If false, programs are bare rules, and one wrong symbol rules one out."""
    survivors: int = 64
    """How many programs of each reading go on beyond the window."""
    prior: Prior = "length"

    def __post_init__(self) -> None:
        check_range("max_length", self.max_length, SHORTEST_RULE, MAX_LENGTH)
        check_range("survivors", self.survivors, 1, 10_000)
        if self.prior == "shortest" and not self.noise:
            raise InputError(
                "prior=shortest needs noise=true, as one bare rule gives a single symbol all its mass"
            )

    def bits(self, program: Program) -> int:
        return length_of(program.rule) + READING_BITS * self.noise

    def log2_weight(self, rule_length: int) -> float:
        """For the speed prior, a rule takes a step a symbol for each of its bits."""
        slowness = log2(max(rule_length, 1)) if self.prior == "speed" else 0.0
        return -rule_length - READING_BITS * self.noise - slowness


def window(alphabet: Alphabet) -> int:
    """All rules are tried on this many symbols: one bit each of a 64-bit word, and for integers
    as many as keep the products of their probabilities within a float's range."""
    return 24 if alphabet == "integers" else 64


def new_base(alphabet: Alphabet) -> Learner:
    """The estimator q that readings fall back on."""
    return LiteralLearner(alphabet) if alphabet == "integers" else CTWLearner(alphabet)


class Encoder:
    """Builds `Data` as symbols arrive. After one that no rule can hold, every rule halts."""

    def __init__(self, alphabet: Alphabet, noisy: bool) -> None:
        self.base, self.known, self.end = new_base(alphabet), 0, math.inf
        self.log2_excess = 0.0
        """By how much kernels overrate the last symbol before the `end`."""
        self._ids: dict[int, int] = {}
        size = 0 if alphabet == "integers" else alphabet
        self.data = Data(
            np.zeros(0), np.zeros(0, np.int64), np.arange(float(size)), np.zeros(0), size, noisy
        )

    def reserve(self, positions: int) -> None:
        x, ids, symbols, base, size, noisy = self.data
        more = (0, positions - len(x))
        x, ids, base = np.pad(x, more), np.pad(ids, more), np.pad(base, more)
        self.data = Data(
            x,
            ids,
            symbols if size else np.pad(symbols, (0, positions - len(symbols))),
            base,
            size,
            noisy,
        )

    def extend(self, symbols: Sequence[int]) -> None:
        trace = self.base.extend(symbols)
        data = self.data
        place = slice(self.known, self.known + len(symbols))
        log2_chances: Floats = trace.kept - trace.offered
        if data.alphabet:
            data.x[place] = data.ids[place] = symbols
            data.base[place] = exp2_each(log2_chances)
        else:
            data.base[place] = exp2_each(np.maximum(log2_chances, _RAREST_LOG2))
            for t, symbol in enumerate(symbols, start=self.known):
                data.ids[t] = self._ids.setdefault(symbol, len(self._ids))
                data.x[t] = data.symbols[data.ids[t]] = symbol if abs(symbol) < LIMIT else LIMIT
                if abs(symbol) >= LIMIT and t < self.end:
                    self.end = t + 1
                    self.log2_excess = max(_RAREST_LOG2 - log2_chances[t - self.known], 0.0)
        self.known += len(symbols)
