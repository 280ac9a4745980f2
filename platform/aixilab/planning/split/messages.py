"""All that travels in a round. Arrays travel as bytes, which are quicker to pickle."""

from typing import Any, NamedTuple

import numpy as np

from aixilab.foundation.arrays import Records

MOST_DEPTH = 24
"""Of the coordinator's top."""

# So many `episodes` from the state that `moves` lead to, with chance drawn from the stream `chance`.
# If `described` is not negative, the edges of that state's node are wanted there in the answer.
CHUNK = np.dtype(
    [
        ("chance", "i8"),
        ("episodes", "i4"),
        ("depth", "i8"),
        ("described", "i4"),
        ("moves", "i4", (MOST_DEPTH,)),
    ]
)
# `total` sums the chunk's returns. `value`, `proof` and `visits` are those of the part's `node`.
REPORT = np.dtype(
    [("total", "f8"), ("value", "f8"), ("calls", "i8")]
    + [(name, "i4") for name in ("cut_short", "proof", "visits", "node")]
)
DESCRIBED_EDGE = np.dtype([("value", "f8"), ("bias", "f4"), ("visits", "i4"), ("proof", "i1")])


class Order(NamedTuple):
    chunks: bytes
    edges_wanted: int


class Answer(NamedTuple):
    reports: bytes
    edges: bytes
    span: float
    """From the lowest return that the part has seen to the highest."""
    is_full: bool


def unpacked(packed: bytes, kind: np.dtype[Any]) -> Records:
    """A copy, as a read-only array is another type to numba."""
    return np.frombuffer(bytearray(packed), dtype=kind)
