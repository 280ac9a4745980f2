"""The chance that users' code can take without our `rng`, and how a seed comes to fix it.

That is Python's `random`, NumPy's global generator, a generator that a module or a class keeps,
and one that is made without a seed. All of them belong to the whole process, so one thread at a
time borrows them, and leaves them as it found them.
"""

import pickle
import random
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.random import bit_generator

from aixilab.foundation.randomness import derive_seed

_KINDS = (random.Random, np.random.RandomState, np.random.Generator)

_turn = threading.RLock()
_borrowing = threading.local()
_entropy = random.Random(0)
"""Stands in for the operating system, as the source of the seeds that were left out."""


class Generators:
    """The global generators, and those that are values in `namespaces`."""

    def __init__(self, namespaces: Iterable[Mapping[str, Any]] = ()) -> None:
        values = (value for namespace in namespaces for value in list(namespace.values()))
        kept = {id(value): value for value in values if _is_generator(value)}
        self._all: list[Any] = [random, np.random, _entropy, *kept.values()]

    def states(self) -> list[bytes]:
        with _turn:
            return [pickle.dumps(_state(generator)) for generator in self._all]

    def restore(self, states: list[bytes]) -> None:
        for generator, state in zip(self._all, states, strict=False):
            _set_state(generator, pickle.loads(state))

    @contextmanager
    def seeded(self, seed: int) -> Iterator[None]:
        """All that this block draws from them depends on `seed` alone."""
        with _turn, _without_entropy():
            before = self.states()
            try:
                for number, generator in enumerate(self._all):
                    _seed(generator, derive_seed(seed, "outside chance", number) % 2**32)
                yield
            finally:
                self.restore(before)

    def are_drawn_from(self, call: Callable[[], object]) -> bool:
        """Whether `call` draws from one of them that it has not seeded itself."""
        endings = []
        for seed in (0, 1):
            with self.seeded(seed):
                before = self.states()
                call()
                after = self.states()
            if after == before:
                return False
            endings.append([new for old, new in zip(before, after, strict=True) if new != old])
        return endings[0] != endings[1]


def _is_seeded() -> bool:
    """Whether this thread is in a block of `Generators.seeded`."""
    return getattr(_borrowing, "active", False)


@contextmanager
def _without_entropy() -> Iterator[None]:
    """A generator that this thread makes without a seed takes one from `_entropy`."""
    if _is_seeded():
        yield
        return
    numpys: Any = bit_generator
    usual_bits, usual_seed = numpys.randbits, random.Random.seed

    def randbits(count: int) -> int:
        return _entropy.getrandbits(count) if _is_seeded() else int(usual_bits(count))

    def seed(self: random.Random, a: Any = None, version: int = 2) -> None:
        # The names of temporary files, above all, must stay hard to guess.
        maker = sys._getframe(1).f_back
        is_pythons = maker and maker.f_globals.get("__name__") in sys.stdlib_module_names
        if a is None and _is_seeded() and not is_pythons:
            a = _entropy.getrandbits(128)
        usual_seed(self, a, version)

    numpys.randbits, random.Random.seed = randbits, seed  # type: ignore[method-assign]
    _borrowing.active = True
    try:
        yield
    finally:
        _borrowing.active = False
        numpys.randbits, random.Random.seed = usual_bits, usual_seed  # type: ignore[method-assign]


def _is_generator(value: object) -> bool:
    return issubclass(type(value), _KINDS) and not isinstance(value, random.SystemRandom)


def _state(generator: Any) -> Any:
    if isinstance(generator, np.random.Generator):
        return generator.bit_generator.state
    if hasattr(generator, "get_state"):
        return generator.get_state(legacy=False)
    return generator.getstate()


def _set_state(generator: Any, state: Any) -> None:
    if isinstance(generator, np.random.Generator):
        generator.bit_generator.state = state
    elif hasattr(generator, "set_state"):
        generator.set_state(state)
    else:
        generator.setstate(state)


def _seed(generator: Any, seed: int) -> None:
    if isinstance(generator, np.random.Generator):
        _set_state(generator, type(generator.bit_generator)(seed).state)
    else:
        generator.seed(seed)
