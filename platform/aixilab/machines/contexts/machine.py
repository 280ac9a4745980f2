"""The context tree as a machine: there is one action, and a context is the symbols before."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.errors import check_range
from aixilab.foundation.portable_math import log2
from aixilab.induction.learner import (
    Alphabet,
    Explanation,
    Forecast,
    Learner,
    Prior,
    Trace,
    chained_in_pieces,
)
from aixilab.induction.machine import LearntMixture
from aixilab.induction.mixture import finite_size
from aixilab.machines.contexts.reading import AGE, Contexts
from aixilab.machines.contexts.tree import ContextTree, Events

_LAST_SYMBOL = AGE + 1
_MOST_KEPT = 2**21
_SYMBOLS_A_CALL = 20_000


def default_depth(alphabet: int) -> int:
    return min(16, 48 // (alphabet - 1).bit_length())


@dataclass(frozen=True, kw_only=True)
class ContextMixture(LearntMixture):
    name: ClassVar[str] = "contexts"
    needs_finite_alphabet: ClassVar[bool] = True

    depth: int | None = None
    """In symbols. By default 16, or as many as make 48 bits."""
    prior: Prior = "length"
    """The whole tree counts as one program, so on its own the priors do not differ."""

    def __post_init__(self) -> None:
        check_range("depth", self.depth, 0, 64)

    def programs(self, alphabet: Alphabet, total: None) -> Learner:
        return ContextLearner(finite_size(self.name, alphabet), self.depth)

    def slowness_bits(self, alphabet: Alphabet) -> float:
        usual = default_depth(finite_size(self.name, alphabet))
        steps = (usual if self.depth is None else self.depth) + 1
        return log2(steps) if self.prior == "speed" else 0.0


class ContextLearner(Learner):
    def __init__(self, alphabet: int, depth: int | None = None) -> None:
        self._alphabet, self._known, self._log2_mass = alphabet, 0, 0.0
        lags = np.arange(default_depth(alphabet) if depth is None else depth)
        self._contexts = Contexts(
            np.zeros((1, 2), np.int32), lags, np.full(len(lags), _LAST_SYMBOL)
        )
        self._tree = ContextTree(len(lags), _MOST_KEPT)

    @property
    def log2_mass(self) -> float:
        return self._log2_mass

    def extend(self, symbols: Sequence[int]) -> Trace:
        trace = chained_in_pieces(self._log2_mass, symbols, _SYMBOLS_A_CALL, self._follow)
        self._log2_mass = float(trace.kept[-1]) if len(symbols) else self._log2_mass
        return trace

    def forecast(self) -> Forecast:
        events = self._events(np.full(self._alphabet, self._known), np.arange(self._alphabet))
        chances = self._tree.chances(self._contexts, events)
        return Forecast(self._log2_mass, dict(enumerate(chances.tolist())))

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        depth = len(self._contexts.lags)
        return [Explanation(f"context trees to depth {depth}", 0, self._log2_mass)]

    def _follow(self, symbols: Integers, log2_chances: Floats) -> None:
        times, rows = self._known + np.arange(len(symbols)), self._contexts.rows
        self._known += len(symbols)
        if self._known >= len(rows):
            rows = np.pad(rows, ((0, self._known), (0, 0)))
        rows[times + 1, AGE], rows[times + 1, _LAST_SYMBOL] = times + 1, symbols + 1
        self._contexts = self._contexts._replace(rows=rows)
        log2_chances[:] = self._tree.learn(self._contexts, self._events(times, symbols))

    def _events(self, times: Integers, symbols: Integers) -> Events:
        return Events(times, np.zeros_like(times), symbols, 1 / self._alphabet)
