"""The memory behind a `Tree`: it grows when a search needs room, up to a cap."""

from typing import Any, NamedTuple

import numpy as np

from aixilab.foundation.arrays import apart
from aixilab.planning.tree.slots import (
    AMAF,
    AT_CAP,
    EDGE,
    ENTRY,
    FULL,
    NODE,
    OUTCOME,
    SLOTS_PER_BUCKET,
    SPREAD,
    USED,
    Tree,
    refile,
)

DEFAULT_MEMORY_MB = 1024.0
MAX_MEMORY_MB = 40_000
"""Slots are numbered in 32 bits."""

_FIRST_SLOTS = 2**13


class Extras(NamedTuple):
    """What options add to each edge."""

    proofs: bool = False
    amaf: bool = False
    spreads: bool = False
    own: int = 0

    def arrays(self, slots: int) -> dict[str, Any]:
        return {
            "proofs": np.zeros(slots if self.proofs else 0, dtype=np.int8),
            "amaf": np.zeros(slots if self.amaf else 0, dtype=AMAF),
            "spreads": np.zeros(slots if self.spreads else 0, dtype=SPREAD),
            "own": np.zeros((slots, self.own)),
        }


class TreeMemory:
    def __init__(self, memory_mb: float, keyed: bool, extras: Extras = Extras()) -> None:  # noqa: B008
        self._keyed, self._extras = keyed, extras
        self.slot_bytes = (
            NODE.itemsize
            + (4 // SLOTS_PER_BUCKET if keyed else 0)
            + sum(array.nbytes for array in extras.arrays(1).values())
        )
        self.most_slots = int(memory_mb * 1e6) // self.slot_bytes
        # Sizes are the cap halved again and again. Fresh pages cost nothing until written,
        # so even while the last copy is made, the resident memory stays under the cap.
        self._halvings = (self.most_slots // _FIRST_SLOTS).bit_length()
        tally = np.zeros(FULL + 1, dtype=np.int64)
        tally[USED] = 1
        self.tree = self._allocate(apart(tally), apart(np.array([np.inf, -np.inf, 0.0])))

    @property
    def used_slots(self) -> int:
        return int(self.tree.tally[USED])

    @property
    def at_cap(self) -> bool:
        return not self._halvings

    def grow(self) -> None:
        old, used = self.tree, self.used_slots
        # Long strides save copying, but a hash table would touch all of its pages at once.
        self._halvings = max(self._halvings - (1 if self._keyed else 3), 0)
        self.tree = self._allocate(old.tally, old.returns)
        self.tree.nodes[:used].view(np.uint8)[:] = old.nodes[:used].view(np.uint8)
        for name in Extras._fields:
            getattr(self.tree, name)[:used] = getattr(old, name)[:used]
        if self._keyed:
            refile(self.tree, old.buckets)

    def _allocate(self, tally: Any, returns: Any) -> Tree:
        slots = self.most_slots >> self._halvings
        pool = np.zeros(slots * NODE.itemsize, dtype=np.uint8)
        buckets = np.zeros(1 + slots // SLOTS_PER_BUCKET if self._keyed else 1, dtype=np.int32)
        tally[AT_CAP] = self.at_cap
        by_edge = self._extras.arrays(slots)
        views = pool.view(NODE), pool.view(EDGE), pool.view(OUTCOME), pool.view(ENTRY)
        return Tree(*views, buckets, **by_edge, tally=tally, returns=returns)

    def __getstate__(self) -> dict[str, Any]:
        # Pickling would copy the four views apart, and the unused slots with them.
        tree, used = self.tree, slice(self.used_slots)
        pool = tree.nodes[used].view(np.uint8)
        by_edge = {name: getattr(tree, name)[used] for name in Extras._fields}
        return vars(self) | {"tree": (pool, tree.buckets, by_edge, tree.tally, tree.returns)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        used, buckets, by_edge, tally, returns = state["tree"]
        self.tree = self._allocate(tally.copy(), returns.copy())
        self.tree.nodes.view(np.uint8)[: len(used)] = used
        self.tree.buckets[:] = buckets
        for name, values in by_edge.items():
            getattr(self.tree, name)[: len(values)] = values
