"""Seeds and random numbers that are the same in compiled code, in Python and on every machine.

The generator is SplitMix64 (Steele, Lea and Flood 2014). Its whole state is one integer, so a
search can be rewound, stored or sent to another worker.
"""

import hashlib
import math
from typing import Any, NamedTuple

import numpy as np

from aixilab.foundation.arrays import Integers
from aixilab.foundation.compiling import allocating, compiled, generic, kernel
from aixilab.foundation.portable_math import cos_of_turns, log, power

_GOLDEN_GAMMA = 0x9E3779B97F4A7C15 - 2**64
_LARGEST = 2**63 - 1
_FEW_EVENTS = 16
"""So many are counted one by one."""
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


@allocating
def _shuffle(items: Any, rng: "Rng") -> None:
    before = items.copy()  # An array's rows are views, which a swap would spoil.
    for last in range(len(items)):
        other = rng.integers(last + 1)
        items[last] = items[other]
        items[other] = before[last]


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

    def uniform(self, low: float = 0.0, high: float = 1.0) -> float:
        return low + (high - low) * self.random()

    def normal(self, loc: float = 0.0, scale: float = 1.0) -> float:
        """By the method of Box and Muller."""
        if not scale >= 0:
            raise ValueError("rng.normal needs a scale of at least 0")
        radius = math.sqrt(-2 * log(1 - self.random()))
        return loc + scale * radius * cos_of_turns(self.random())

    def gamma(self, shape: float, scale: float = 1.0) -> float:
        if not (0 < shape < math.inf and scale >= 0):
            raise ValueError(
                "rng.gamma and rng.beta need finite shapes above 0, and no negative scale"
            )
        return scale * gamma_variate(float(shape), _draw(self.counter))

    def beta(self, a: float, b: float) -> float:
        first = self.gamma(a)
        return first / (first + self.gamma(b))

    def binomial(self, n: int, p: float) -> int:
        """Of many trials, the median one is drawn, which settles half of them (Devroye 1986)."""
        if not (n >= 0 and 0 <= p <= 1):
            raise ValueError("rng.binomial needs n of at least 0, and p from 0 to 1")
        successes, left, chance = 0, int(n), float(p)
        while left > _FEW_EVENTS:
            half = (left + 1) // 2
            median = self.beta(half, left + 1 - half)
            if median <= chance:
                successes, left = successes + half, left - half
                chance = (chance - median) / (1 - median)
            else:
                left, chance = half - 1, chance / median
        for _ in range(left):
            successes += self.random() < chance
        return successes

    def poisson(self, lam: float = 1.0) -> int:
        """The events of a process of rate 1 within the time `lam`, many at a stride at first."""
        if not 0 <= lam <= 1e18:
            raise ValueError("rng.poisson needs a mean from 0 to 1e18")
        events, time_left = 0, float(lam)
        while time_left > _FEW_EVENTS:
            stride = int(0.875 * time_left)
            waited = self.gamma(stride)
            if waited > time_left:
                return events + self.binomial(stride - 1, time_left / waited)
            events, time_left = events + stride, time_left - waited
        time_left += log(1 - self.random())
        while time_left > 0:
            events, time_left = events + 1, time_left + log(1 - self.random())
        return events

    def choice(self, items: Any, p: Any = None) -> Any:
        """One of `items`, in proportion to the weights `p` if there are any."""
        if p is None:
            return items[self.integers(len(items))]
        total, last = 0.0, -1
        for index in range(len(p)):
            if not 0 <= p[index] < math.inf:
                raise ValueError("rng.choice needs finite weights of at least 0")
            total, last = total + p[index], index if p[index] > 0 else last
        if last < 0 or len(p) != len(items):
            raise ValueError("rng.choice needs a weight for each item, and one above 0")
        left = total * self.random()
        for index in range(last):
            left -= p[index]
            if left < 0:
                return items[index]
        return items[last]

    def shuffle(self, items: Any) -> None:
        """A list or an array, in place."""
        _shuffle(items, self)


def seeded(*labels: int | str) -> Rng:
    """The stream of random numbers that belongs to `labels`."""
    return Rng(np.array([derive_seed(*labels)], dtype=np.int64))
