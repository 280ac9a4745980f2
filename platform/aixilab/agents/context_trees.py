"""Action-conditional, factored context-tree weighting (after Veness et al. 2011).

The reward has one tree and the observation another, and actions are context only. A context is
the whole symbols before it: for an observation, the reward just received, the action, the last
observation, and so on. Each node predicts (count + a / size) / (total + a), where a is small,
as most contexts have few outcomes.

A context that has been seen once has no nodes below it. It keeps the position of that visit,
from which they can be read, so a cycle adds a few nodes and not one for each level.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.agents.history import ACTION, OBSERVATION, Symbols
from aixilab.compiling import kernel
from aixilab.randomness import scramble

# `key` is the parent and the symbol. `odds` is P(the tree stops here) / P(it splits).
NODE = np.dtype([("key", "i8"), ("odds", "f8"), ("total", "i4"), ("first", "i4"), ("visit", "i4")])
COUNT = np.dtype([("symbol", "i4"), ("times", "i4"), ("next", "i4")])

NONE = 0
"""Nodes REWARD and OBSERVATION are the roots."""
NODES, COUNTS = range(2)
"""What `Trees.used` holds."""

_COUNTS_A_NODE, _SLOTS_A_NODE = 2, 2
BYTES_A_NODE = NODE.itemsize + _COUNTS_A_NODE * COUNT.itemsize + 4 * _SLOTS_A_NODE
_MOST_ODDS = 1e250


class Trees(NamedTuple):
    nodes: NDArray[Any]
    counts: NDArray[Any]
    table: NDArray[np.int32]
    used: NDArray[np.int64]
    sizes: tuple[int, int, int]
    """By kind of symbol."""
    depth: int
    pseudocount: float


def new_trees(sizes: tuple[int, int, int], depth: int, pseudocount: float, nodes: int) -> Trees:
    trees = Trees(
        np.zeros(nodes, dtype=NODE),
        np.zeros(_COUNTS_A_NODE * nodes, dtype=COUNT),
        np.zeros(_SLOTS_A_NODE * nodes, dtype=np.int32),
        np.array([OBSERVATION + 1, 1]),
        sizes,
        depth,
        float(pseudocount),
    )
    trees.nodes["odds"][: OBSERVATION + 1] = 1
    return trees


def enlarged(old: Trees, nodes: int) -> Trees:
    trees = new_trees(old.sizes, old.depth, old.pseudocount, nodes)
    trees.nodes[: len(old.nodes)], trees.counts[: len(old.counts)], trees.used[:] = (
        old.nodes,
        old.counts,
        old.used,
    )
    _refile(trees)
    return trees


@kernel
def child(trees: Trees, node: int, symbol: int) -> int:
    return int(trees.table[_slot(trees, node << 24 | symbol)])


@kernel
def descend(trees: Trees, history: Symbols, node: int, level: int, symbol: int) -> int:
    """What holds the counts one level below `node`, for the context `symbol`; NONE if unseen."""
    if trees.nodes[node].total == 1:
        return node if history[trees.nodes[node].visit - level - 1] == symbol else NONE
    return child(trees, node, symbol)


@kernel
def stop_chance(trees: Trees, node: int, level: int) -> float:
    """The posterior probability that the tree has a leaf here, given that it reaches here."""
    odds = trees.nodes[node].odds
    return 1.0 if level == trees.depth else float(odds / (odds + 1))


@kernel
def distribution(
    trees: Trees, history: Symbols, context: Symbols, position: int, chances: NDArray[np.float64]
) -> None:
    """Add to `chances` the probability of each symbol at `position` in `context`."""
    node, reaching, flat = position % 3, 1.0, 0.0
    for level in range(trees.depth + 1):
        stopping = reaching * stop_chance(trees, node, level)
        each, entry = (
            stopping / (trees.nodes[node].total + trees.pseudocount),
            trees.nodes[node].first,
        )
        reaching, flat = reaching - stopping, flat + each * trees.pseudocount
        while entry != NONE:
            chances[trees.counts[entry].symbol] += each * trees.counts[entry].times
            entry = trees.counts[entry].next
        node = descend(trees, history, node, level, context[position - level - 1])
        if node == NONE:
            break
    for symbol in range(len(chances)):
        chances[symbol] += (flat + reaching) / len(chances)


@kernel
def learn(
    trees: Trees,
    history: Symbols,
    start: int,
    end: int,
    may_grow: bool,
    path: Symbols,
    log2_masses: NDArray[np.float64],
) -> int:
    """Take in the percepts from `start` to `end`. Return where it stopped for want of room."""
    for position in range(start, end):
        kind, spare = position % 3, trees.depth + 2
        roomy = trees.used[NODES] + 2 * spare <= len(trees.nodes) and trees.used[
            COUNTS
        ] + 2 * spare <= len(trees.counts)
        if not roomy and may_grow:
            return position
        if kind != ACTION and trees.sizes[kind] > 1:
            length = _find_path(trees, history, position, roomy, path)
            log2_masses[kind] += math.log2(
                _update(trees, path[:length], position, history[position], roomy)
            )
    return end


@kernel
def _find_path(trees: Trees, history: Symbols, position: int, roomy: bool, path: Symbols) -> int:
    """The nodes of the context, down to the first that is new. Without room, those that exist."""
    node = path[0] = position % 3
    for level in range(trees.depth):
        record = trees.nodes[node]
        if record.total == 0:
            return level + 1
        if record.total == 1 and roomy:
            below = _add_node(trees, node, history[record.visit - level - 1])
            _count(trees, below, record.visit, history[record.visit], True)
        parent, node = node, child(trees, node, history[position - level - 1])
        if node == NONE and not roomy:
            return level + 1
        node = path[level + 1] = (
            node if node != NONE else _add_node(trees, parent, history[position - level - 1])
        )
    return trees.depth + 1


@kernel
def _update(trees: Trees, path: Symbols, position: int, symbol: int, roomy: bool) -> float:
    """From the deepest context up, each node mixes its own estimate with its child's."""
    share = mixed = 1 / trees.sizes[position % 3]
    for level in range(len(path) - 1, -1, -1):
        record = trees.nodes[path[level]]
        total = record.total + trees.pseudocount
        own = (
            _count(trees, path[level], position, symbol, roomy) + trees.pseudocount * share
        ) / total
        deeper = own if level == trees.depth else mixed
        mixed = (record.odds * own + deeper) / (record.odds + 1)
        record.odds = min(max(record.odds * own / deeper, 1 / _MOST_ODDS), _MOST_ODDS)
    return mixed


@kernel
def _count(trees: Trees, node: int, position: int, symbol: int, roomy: bool) -> int:
    """Count `symbol` at `node`, and return its count before."""
    record = trees.nodes[node]
    entry = record.first
    while entry != NONE and trees.counts[entry].symbol != symbol:
        entry = trees.counts[entry].next
    if entry == NONE:
        if not roomy:
            return 0
        entry, trees.used[COUNTS] = trees.used[COUNTS], trees.used[COUNTS] + 1
        trees.counts[entry].symbol, trees.counts[entry].next, record.first = (
            symbol,
            record.first,
            entry,
        )
    record.total, record.visit = record.total + 1, position
    trees.counts[entry].times += 1
    return int(trees.counts[entry].times) - 1


@kernel
def _add_node(trees: Trees, parent: int, symbol: int) -> int:
    node: int = trees.used[NODES]
    trees.used[NODES] += 1
    trees.nodes[node].key, trees.nodes[node].odds = parent << 24 | symbol, 1.0
    trees.table[_slot(trees, parent << 24 | symbol)] = node
    return node


@kernel
def _slot(trees: Trees, key: int) -> int:
    slot = ((scramble(key) & (2**31 - 1)) * len(trees.table)) >> 31
    while trees.table[slot] != NONE and trees.nodes[trees.table[slot]].key != key:
        slot = slot + 1 if slot + 1 < len(trees.table) else 0
    return slot


@kernel
def _refile(trees: Trees) -> None:
    for node in range(OBSERVATION + 1, trees.used[NODES]):
        trees.table[_slot(trees, trees.nodes[node].key)] = node
