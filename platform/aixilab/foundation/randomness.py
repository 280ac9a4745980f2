"""Seeds and random numbers that are the same in compiled code, in Python and on every machine.

The generator is SplitMix64 (Steele, Lea and Flood 2014). Its whole state is one integer, so a
search can be rewound, stored or sent to another worker.
"""

import hashlib
import math
from typing import NamedTuple

import numpy as np

from aixilab.foundation.arrays import Integers
from aixilab.foundation.compiling import compiled, generic, kernel
from aixilab.foundation.portable_math import cos_of_turns, log, power

_GOLDEN_GAMMA = 0x9E3779B97F4A7C15 - 2**64
_LARGEST = 2**63 - 1
_MOST_SCALED = 2**24
"""Up to this count, 39 random bits times the count fit 63 bits."""


def derive_seed(*labels: int | str) -> int:
    """A 63-bit seed for the piece of work that `labels` name, unrelated to any other's."""
    name = "/".join(map(str, labels)).encode()
    return int.from_bytes(hashlib.blake2b(name, digest_size=8).digest(), "little") >> 1


@kernel
def scramble(number: int) -> int:
    """A bijection on 64-bit integers whose output looks random."""
    bits = np.uint64(number)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ (bits >> np.uint64(31)))  # type: ignore[return-value]


@kernel
def hash_pair(key: int, index: int) -> int:
    """The hash of the `index`th thing under `key`."""
    return scramble(key + (index + 1) * _GOLDEN_GAMMA)


@kernel
def to_unit_interval(bits: int) -> float:
    """Map 64 random bits to [0, 1)."""
    return (bits & (2**53 - 1)) * 2.0**-53


@kernel
def gamma_variate(shape: float, seed: int) -> float:
    """A gamma variate that depends on `seed` alone (Marsaglia and Tsang 2000)."""
    d = shape + (shape < 1) - 1 / 3
    boost = power(1 - to_unit_interval(hash_pair(seed, 3)), 1 / shape) if shape < 1 else 1.0
    while True:
        radius = math.sqrt(-2 * log(1 - to_unit_interval(hash_pair(seed, 0))))
        normal = radius * cos_of_turns(to_unit_interval(hash_pair(seed, 1)))
        root = 1 + normal / math.sqrt(9 * d)
        cube = root * root * root
        uniform = 1 - to_unit_interval(hash_pair(seed, 2))
        if cube > 0 and log(uniform) < normal * normal / 2 + d - d * cube + d * log(cube):
            return float(max(d * cube * boost, 1e-300))
        seed = hash_pair(seed, 4)


@kernel
def _draw(counter: Integers) -> int:
    counter[0] += _GOLDEN_GAMMA
    return scramble(counter[0])


@generic
def _draw_below(counter: Integers, count: int) -> int:
    if not 0 < count <= _LARGEST:
        raise ValueError("rng.integers needs a count from 1 to 2**63 - 1")
    count = int(count)
    while True:
        bits = _draw(counter) & _LARGEST
        # The last run of `count` numbers is cut short, and would favour the small ones.
        if bits - bits % count <= _LARGEST - count + 1:
            return bits % count


@compiled
class Rng(NamedTuple):
    """A stream of random numbers.

    >>> rng = seeded(7)
    >>> 0 <= rng.random() < 1 and rng.integers(6) in range(6)
    True
    """

    counter: Integers

    def random(self) -> float:
        """A uniform number in [0, 1)."""
        return to_unit_interval(_draw(self.counter))

    def integers(self, count: int) -> int:
        """A uniform integer in [0, count)."""
        if not 0 < count <= _MOST_SCALED:
            return _draw_below(self.counter, count)
        return ((_draw(self.counter) & (2**39 - 1)) * count) >> 39


def seeded(*labels: int | str) -> Rng:
    """The stream of random numbers that belongs to `labels`."""
    return Rng(np.array([derive_seed(*labels)], dtype=np.int64))
