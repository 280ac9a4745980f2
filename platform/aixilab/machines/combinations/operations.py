"""The sum over the operations on two parts, of one length, by walking two sorted tables side by side.

A group is an operation and two runs of parts, each of which agree on the terms so far. One
evaluation thus serves all the pairs of a group, and each further term splits it or rules it out.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.compiling import generic, kernel
from aixilab.machines.combinations.parts import (
    BAND_BITS,
    BANDS,
    Parts,
    expression,
    first_of,
    parts_of,
)
from aixilab.machines.formulas.language.code import Code
from aixilab.machines.formulas.language.tokens import OPS, Op
from aixilab.machines.formulas.language.trees import Tree, filled, parsed
from aixilab.machines.formulas.running.arithmetic import Sieve, new_sieve
from aixilab.machines.formulas.running.pointwise import of_two
from aixilab.machines.formulas.search.shard import Found, Shard

OPERATIONS = {
    "add": 4,
    "subtract": 3,
    "multiply": 3,
    "divide": 3,
    "modulo": 3,
    "power": 4,
    "binomial": 5,
    "gcd": 5,
    "lcm": 5,
    "reduced": 5,
    "and_bits": 5,
    "xor_bits": 5,
    "joined": 5,
    "kronecker": 6,
    "order": 7,
}
"""With the bits of each one's code. Those that are slow to work out have more."""
FRAME_BITS = 3
SHORTEST = FRAME_BITS + min(OPERATIONS.values()) + 2 * BAND_BITS
MAX_LENGTH = SHORTEST + 2 * (BANDS - 1)

_MOST_GROUPS = 2**19
"""Of a shard, after each term. The rest are dropped, which bounds the time on terms such as 0 and 1."""
_FIELD = 1 << BANDS
_FUEL = 200
"""The steps that one operation may take."""


@dataclass(frozen=True)
class OperationShard(Shard):
    frame: str
    bands: int
    length: int
    """In bits."""

    def prepare(self, code: Code, modulus: int) -> None:
        parts_of(code, self.frame, self.bands)

    def weigh(
        self, code: Code, modulus: int, x: tuple[int, ...], groups: Integers | None = None
    ) -> tuple[Floats, Integers, Floats]:
        parts, sieve = parts_of(code, self.frame, self.bands), new_sieve()
        groups = self._whole_bands(parts) if groups is None else groups
        known = int(_unpacked(groups[0])[0]) if len(groups) else 0
        counts, spare = np.zeros(len(x) + 1), np.empty(_MOST_GROUPS, np.int64)
        counts[: known + 1] = _sizes(parts, groups).sum()
        for t in range(known, len(x)):
            if not len(groups):
                break
            groups = spare[: _narrow(parts, groups, x[t], sieve, spare)].copy()
            counts[t + 1] = _sizes(parts, groups).sum()
        weight = 2.0**-self.length
        return weight * counts, groups, np.column_stack([weight * _sizes(parts, groups)] * 2)

    def best(self, code: Code, modulus: int, x: tuple[int, ...], group: int) -> list[Found]:
        """Its first pair."""
        parts, (_, op, a, b) = parts_of(code, self.frame, self.bands), _unpacked(group)
        name = Op(op).name.lower()  # type: ignore[call-arg]
        found = program(self.frame, name, expression(code, parts, a), expression(code, parts, b))
        return [Found(found, self.length, 2.0**-self.length)]

    def _whole_bands(self, parts: Parts) -> Integers:
        firsts = {
            band: first for band in range(self.bands) if (first := first_of(band)) < len(parts.rows)
        }
        groups = [
            _packed(0, OPS[name].value, firsts[a], firsts[b])
            for name, bits in OPERATIONS.items()
            for a in firsts
            if (b := self.length - FRAME_BITS - bits - 2 * BAND_BITS - a) in firsts
        ]
        return np.array(groups, np.int64)


def program(frame: str, operation: str, a: Tree, b: Tree) -> Tree:
    return ("formula", filled(parsed(frame), [(operation, a, b)]))


def _sizes(parts: Parts, groups: Integers) -> Integers:
    """How many pairs each holds."""
    t, _, a, b = _unpacked(groups)
    return np.asarray((parts.ends[t, a] - a) * (parts.ends[t, b] - b))


@generic
def _packed(t: int, op: int, a: int, b: int) -> int:
    """The group that has printed t terms, with the runs that start at parts a and b."""
    return ((t * _FIELD + op) * _FIELD + a) * _FIELD + b


@generic
def _unpacked(group: Any) -> tuple[Any, Any, Any, Any]:
    """For one group, or for an array of them."""
    return group // _FIELD**3, group // _FIELD**2 % _FIELD, group // _FIELD % _FIELD, group % _FIELD


@kernel
def _narrow(parts: Parts, groups: Integers, wanted: int, sieve: Sieve, out: Integers) -> int:
    """Fill `out` with what the groups split into that prints `wanted` next, and count those."""
    kept = 0
    for group in groups:
        t, op, a, first_b = _unpacked(group)
        terms, ends = parts.terms[t], parts.ends[t + 1]
        end_a, end_b = parts.ends[t, a], parts.ends[t, first_b]
        while a < end_a:
            b = first_b
            while b < end_b:
                sieve.fuel[0] = _FUEL
                if of_two(op, terms[a], terms[b], sieve) == wanted and sieve.fuel[0] >= 0:
                    out[kept], kept = _packed(t + 1, op, a, b), kept + 1
                    if kept == len(out):
                        return kept
                b = ends[b]
            a = ends[a]
    return kept
