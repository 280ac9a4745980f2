"""The memory behind a `Tree`: it grows when a search needs room, up to a cap."""

from typing import Any

import numpy as np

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
_BY_EDGE: dict[str, np.dtype[Any]] = {"proofs": np.dtype("i1"), "amaf": AMAF, "spreads": SPREAD}
"""The arrays that options add."""


class TreeMemory:
    def __init__(
        self,
        memory_mb: float,
        keyed: bool,
        solver: bool = False,
        rave: bool = False,
        variance: bool = False,
    ) -> None:
        self._keyed = keyed
        self._kept = {"proofs": solver, "amaf": rave, "spreads": variance}
        self.slot_bytes = (
            NODE.itemsize
            + (4 // SLOTS_PER_BUCKET if keyed else 0)
            + sum(kind.itemsize for name, kind in _BY_EDGE.items() if self._kept[name])
        )
        self.most_slots = int(memory_mb * 1e6) // self.slot_bytes
        # Sizes are the cap halved again and again. Fresh pages cost nothing until written,
        # so even while the last copy is made, the resident memory stays under the cap.
        self._halvings = (self.most_slots // _FIRST_SLOTS).bit_length()
        tally = np.zeros(FULL + 1, dtype=np.int64)
        tally[USED] = 1
        self.tree = self._allocate(tally)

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
        self.tree = self._allocate(old.tally)
        self.tree.nodes[:used].view(np.uint8)[:] = old.nodes[:used].view(np.uint8)
        for name in _BY_EDGE:
            getattr(self.tree, name)[:used] = getattr(old, name)[:used]
        if self._keyed:
            refile(self.tree, old.buckets)

    def _allocate(self, tally: Any) -> Tree:
        slots = self.most_slots >> self._halvings
        pool = np.zeros(slots * NODE.itemsize, dtype=np.uint8)
        buckets = np.zeros(1 + slots // SLOTS_PER_BUCKET if self._keyed else 1, dtype=np.int32)
        tally[AT_CAP] = self.at_cap
        by_edge = {
            name: np.zeros(slots if self._kept[name] else 0, dtype=kind)
            for name, kind in _BY_EDGE.items()
        }
        views = pool.view(NODE), pool.view(EDGE), pool.view(OUTCOME), pool.view(ENTRY)
        return Tree(*views, buckets, **by_edge, tally=tally)

    def __getstate__(self) -> dict[str, Any]:
        # Pickling would copy the four views apart, and the unused slots with them.
        tree, used = self.tree, slice(self.used_slots)
        pool = tree.nodes[used].view(np.uint8)
        by_edge = {name: getattr(tree, name)[used] for name in _BY_EDGE}
        return vars(self) | {"tree": (pool, tree.buckets, by_edge, tree.tally)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        used, buckets, by_edge, tally = state["tree"]
        self.tree = self._allocate(tally.copy())
        self.tree.nodes.view(np.uint8)[: len(used)] = used
        self.tree.buckets[:] = buckets
        for name, values in by_edge.items():
            getattr(self.tree, name)[: len(values)] = values
