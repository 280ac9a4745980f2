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
    USED,
    Tree,
    refile,
)

DEFAULT_MEMORY_MB = 1024.0
MAX_MEMORY_MB = 40_000
"""Slots are numbered in 32 bits."""

_FIRST_SLOTS = 2**13


class TreeMemory:
    def __init__(
        self, memory_mb: float, keyed: bool, solver: bool = False, rave: bool = False
    ) -> None:
        self._keyed, self._solver, self._rave = keyed, solver, rave
        self.slot_bytes = (
            NODE.itemsize
            + (4 // SLOTS_PER_BUCKET if keyed else 0)
            + (1 if solver else 0)
            + (AMAF.itemsize if rave else 0)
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
        self.tree.proofs[:used] = old.proofs[:used]
        self.tree.amaf[:used] = old.amaf[:used]
        if self._keyed:
            refile(self.tree, old.buckets)

    def _allocate(self, tally: Any) -> Tree:
        slots = self.most_slots >> self._halvings
        pool = np.zeros(slots * NODE.itemsize, dtype=np.uint8)
        buckets = np.zeros(1 + slots // SLOTS_PER_BUCKET if self._keyed else 1, dtype=np.int32)
        tally[AT_CAP] = self.at_cap
        proofs = np.zeros(slots if self._solver else 0, dtype=np.int8)
        return Tree(
            pool.view(NODE),
            pool.view(EDGE),
            pool.view(OUTCOME),
            pool.view(ENTRY),
            buckets,
            proofs,
            np.zeros(slots if self._rave else 0, dtype=AMAF),
            tally,
        )

    def __getstate__(self) -> dict[str, Any]:
        # Pickling would copy the four views apart, and the unused slots with them.
        tree = self.tree
        used = slice(self.used_slots)
        pool = tree.nodes[used].view(np.uint8)
        return vars(self) | {
            "tree": (pool, tree.buckets, tree.proofs[used], tree.amaf[used], tree.tally)
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        used, buckets, proofs, amaf, tally = state["tree"]
        self.tree = self._allocate(tally.copy())
        self.tree.nodes.view(np.uint8)[: len(used)] = used
        self.tree.buckets[:] = buckets
        self.tree.proofs[: len(proofs)] = proofs
        self.tree.amaf[: len(amaf)] = amaf
