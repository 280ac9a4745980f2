"""Context-tree weighting (Willems, Shtarkov and Tjalkens 1995) for any finite alphabet.

A symbol is a few binary decisions, most significant first. Each decision has a tree of its own
over the symbols before it, and mixes over every pruning of that tree. Zeros precede the data.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from aixilab.foundation.arrays import Floats, Integers, Records
from aixilab.foundation.compiling import kernel
from aixilab.foundation.errors import check_range
from aixilab.foundation.hash_tables import Slots, file_rows, slot_of
from aixilab.foundation.portable_math import log2
from aixilab.induction.learner import (
    Alphabet,
    Explanation,
    Forecast,
    Learner,
    Trace,
    chained_in_pieces,
)
from aixilab.induction.mixture import finite_size
from aixilab.machines.contexts.machine import ContextMixture, default_depth

NODE = np.dtype([("key", "i8"), ("odds", "f8"), ("zeros", "i4"), ("ones", "i4")])
"""`key` is 256 * parent + symbol. `odds` is P(the tree stops here) / P(it splits), given the data."""

_ROOTS = 256
"""Node d is the root for decision d, which is 1 followed by the symbol's bits so far."""
_UNSEEN = 0
_MOST_ODDS = 1e250
_SYMBOLS_A_CALL = 20_000


class _Trees(NamedTuple):
    nodes: Records
    table: Slots
    used: Integers
    context: Integers
    """The last `depth` symbols, the latest first."""
    path: Integers
    alphabet: int
    bits: int
    pseudocount: float


def default_pseudocount(alphabet: int) -> float:
    """Krichevsky and Trofimov's for bits. Most decisions within a larger symbol are certain."""
    return 0.5 if alphabet == 2 else 1 / 16


@dataclass(frozen=True, kw_only=True)
class CTW(ContextMixture):
    name: ClassVar[str] = "ctw"
    is_slow_on_bytes: ClassVar[bool] = True

    pseudocount: float | None = None
    """By default 1/2 for bits, and 1/16 for larger alphabets."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("pseudocount", self.pseudocount, 1e-6, 1e6)

    def programs(self, alphabet: Alphabet, total: None) -> Learner:
        return CTWLearner(finite_size(self.name, alphabet), self.depth, self.pseudocount)


class CTWLearner(Learner):
    def __init__(
        self, alphabet: int, depth: int | None = None, pseudocount: float | None = None
    ) -> None:
        self._depth = default_depth(alphabet) if depth is None else depth
        self._log2_mass = 0.0
        nodes = np.zeros(_ROOTS, dtype=NODE)
        nodes["odds"] = 1
        self._trees = _Trees(
            nodes=nodes,
            table=np.zeros(1, dtype=np.int32),
            used=np.array([_ROOTS]),
            context=np.zeros(self._depth, dtype=np.int64),
            path=np.zeros(self._depth + 1, dtype=np.int64),
            alphabet=alphabet,
            bits=(alphabet - 1).bit_length(),
            pseudocount=float(pseudocount or default_pseudocount(alphabet)),
        )

    @property
    def log2_mass(self) -> float:
        return self._log2_mass

    def extend(self, symbols: Sequence[int]) -> Trace:
        trace = chained_in_pieces(self._log2_mass, symbols, _SYMBOLS_A_CALL, self._follow)
        self._log2_mass = float(trace.kept[-1]) if len(symbols) else self._log2_mass
        return trace

    def forecast(self) -> Forecast:
        _distribution(self._trees, chances := np.empty(self._trees.alphabet))
        return Forecast(self._log2_mass, dict(enumerate(chances.tolist())))

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        return [Explanation(f"context trees to depth {self._depth}", 0, self._log2_mass)]

    def _follow(self, data: Integers, log2_chances: Floats) -> None:
        self._make_room(len(data) * self._trees.bits * self._depth)
        _learn(self._trees, data, log2_chances)

    def _make_room(self, more: int) -> None:
        old, used = self._trees, int(self._trees.used[0])
        if used + more > len(old.nodes):
            nodes = np.zeros(2 * (used + more), dtype=NODE)
            nodes[:used] = old.nodes[:used]
            self._trees = old._replace(
                nodes=nodes, table=np.zeros(3 * len(nodes) // 2, dtype=np.int32)
            )
            file_rows(self._trees.table, nodes, _ROOTS, used)


@kernel
def _learn(trees: _Trees, symbols: Integers, log2_chances: Floats) -> None:
    for index, symbol in enumerate(symbols):
        log2_chances[index] = log2(_symbol_chance(trees, symbol, True))
        for back in range(len(trees.context) - 1, -1, -1):
            trees.context[back] = trees.context[back - 1] if back else symbol


@kernel
def _distribution(trees: _Trees, chances: Floats) -> None:
    for symbol in range(trees.alphabet):
        chances[symbol] = _symbol_chance(trees, symbol, False)


@kernel
def _symbol_chance(trees: _Trees, symbol: int, learning: bool) -> float:
    chance = 1.0
    for place in range(trees.bits - 1, -1, -1):
        # A decision is no decision if a one there would leave the alphabet.
        if (symbol >> place | 1) << place < trees.alphabet:
            _find_path(trees, (symbol | 1 << trees.bits) >> place + 1, learning)
            chance *= _bit_chance(trees, symbol >> place & 1, learning)
    return chance


@kernel
def _find_path(trees: _Trees, root: int, creating: bool) -> None:
    node = trees.path[0] = root
    for back, symbol in enumerate(trees.context):
        if node != _UNSEEN:
            key = 256 * node + symbol
            slot = slot_of(trees.table, trees.nodes, key)
            if trees.table[slot] == _UNSEEN and creating:
                trees.table[slot] = trees.used[0]
                trees.nodes[trees.used[0]].key = key
                trees.nodes[trees.used[0]].odds = 1.0
                trees.used[0] += 1
            node = trees.table[slot]
        trees.path[back + 1] = node


@kernel
def _bit_chance(trees: _Trees, bit: int, learning: bool) -> float:
    """From the deepest context up: each node mixes its own estimate with its child's."""
    mixed = 0.0
    for level in range(len(trees.path) - 1, -1, -1):
        node = trees.nodes[trees.path[level]]
        seen = node.ones if bit else node.zeros
        own = (seen + trees.pseudocount) / (node.zeros + node.ones + 2 * trees.pseudocount)
        deeper = own if level == len(trees.path) - 1 else mixed
        mixed = (node.odds * own + deeper) / (node.odds + 1)
        if learning:
            node.odds = min(max(node.odds * own / deeper, 1 / _MOST_ODDS), _MOST_ODDS)
            node.ones += bit
            node.zeros += 1 - bit
    return mixed
