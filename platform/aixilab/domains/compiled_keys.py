"""Hashes of states and observations, in the forms that compiled code can use."""

from typing import Any

import numpy as np

from aixilab.domains.simulator import State
from aixilab.domains.state_keys import StateKeys
from aixilab.foundation.compiling import (
    compile_by_kind,
    compiled_as,
    is_compiled,
    kernel,
    optional_method,
)
from aixilab.foundation.randomness import hash_pair

_any_keys = StateKeys()


def state_key(state: State) -> int:
    """A hash of a state's contents. Compiled code has the quicker forms below."""
    return _any_keys(state)


def _float_key(state: float) -> Any:
    return np.float64(state).view(np.int64)


def _integer_key(state: int) -> Any:
    return np.int64(state)


def _empty_key(state: tuple[()]) -> int:
    return 0


def _array_key(state: Any) -> int:
    total = state.size
    for cell in state.flat:
        total = hash_pair(hash_pair(total, 0), state_key(cell))
    return int(total)


def _tuple_key(state: tuple[Any, ...]) -> int:
    return hash_pair(hash_pair(state_key(state[1:]), 0), state_key(state[0]))


compile_by_kind(
    state_key,
    floats=_float_key,
    integers=_integer_key,
    arrays=_array_key,
    empty=_empty_key,
    tuples=_tuple_key,
)


@kernel
def _compiled_key(state: State) -> int:
    return state_key(state)


@compiled_as(lambda simulator, state: state_key(state))
def contents_key(simulator: Any, state: State) -> int:
    """Python must find a compiled search's nodes under the keys that it gave them."""
    return _compiled_key(state) if is_compiled(simulator) else state_key(state)


@optional_method
def key(simulator: Any, state: State) -> int:
    return contents_key(simulator, state)
