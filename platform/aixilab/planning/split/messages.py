"""All that travels in a round. Arrays travel as bytes, which are quicker to pickle."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from aixilab.domains.interface import Problem
from aixilab.foundation.arrays import Integers, Records

MOST_DEPTH = 24
"""Of the coordinator's top."""

# So many `episodes` from the state that `moves` lead to, with chance drawn from the stream `chance`.
# The order's parcels hold what is known of that state from `parcel_start` to `parcel_end`.
# If `described` is not negative, the edges of that state's node are wanted there in the answer.
# Under RAVE, the `amaf_count` edges of the nodes on the way have rows from `amaf_start` on.
CHUNK = np.dtype(
    [("chance", "i8"), ("depth", "i8")]
    + [(name, "i4") for name in ("episodes", "described", "parcel_start", "parcel_end")]
    + [("amaf_start", "i4"), ("amaf_count", "i4"), ("moves", "i4", (MOST_DEPTH,))]
)
# `total` sums the chunk's returns. `value` and `proof` are those of the part's `node`.
REPORT = np.dtype(
    [("total", "f8"), ("value", "f8"), ("calls", "i8")]
    + [(name, "i4") for name in ("cut_short", "proof", "node")]
)
# A tree's slot, which is a node or an edge, with its proof and what RAVE keeps.
SLOT = np.dtype(
    {
        "names": [
            "value",
            "stops",
            "bias",
            "visits",
            "width",
            "child",
            "proof",
            "amaf_value",
            "amaf_visits",
            "label",
        ],
        "formats": ["f8", "i4", "f4", "i4", "i4", "i4", "i1", "f4", "i4", "i2"],
        "offsets": [0, 8, 8, 12, 16, 16, 20, 21, 25, 29],
    }
)
# What a chunk adds to an edge's all-moves-as-first statistics.
AMAF_SHARE = np.dtype([("total", "f4"), ("visits", "i4")])


class Request(NamedTuple):
    """For a parcel from each of `nodes`, of the nodes below it that have `least_visits`."""

    nodes: list[int]
    least_visits: int


class Order(NamedTuple):
    chunks: bytes
    parcels: bytes
    edges_wanted: int


class Advance(NamedTuple):
    """The game has gone on by `move`, to `problem`."""

    move: int
    problem: Problem


class Answer(NamedTuple):
    reports: bytes
    edges: bytes
    amaf: bytes
    span: float
    """From the lowest return that the part has seen to the highest."""
    is_full: bool


def unpacked(packed: bytes, kind: np.dtype[Any]) -> Records:
    """A copy, as a read-only array is another type to numba."""
    return np.frombuffer(bytearray(packed), dtype=kind)


def spans(ends: Integers, kind: np.dtype[Any]) -> Iterator[tuple[int, int]]:
    """Where packed rows of records start and end, in bytes."""
    return pairwise([0, *(ends * kind.itemsize).tolist()])
