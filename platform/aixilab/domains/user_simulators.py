"""The checks that stand between a user's class and the planners."""

import math
import reprlib
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from aixilab.domains.interface import (
    State,
    evaluate,
    move_label,
    player,
    prior,
    rollout_move,
    value_bounds,
)
from aixilab.domains.state_keys import StateKeys
from aixilab.foundation.compiling import (
    allocating,
    compile_by_kind,
    compiled,
    compiled_as,
    is_compiled,
    kernel,
    optional_method,
)
from aixilab.foundation.compiling.pipelines import Allocates
from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import Rng, hash_pair
from aixilab.foundation.user_code import UserClass, UserCodeError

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
def _default_key(simulator: Any, state: State) -> int:
    """Python must find a compiled search's nodes under the keys that it gave them."""
    return _compiled_key(state) if is_compiled(simulator) else state_key(state)


@optional_method
def key(simulator: Any, state: State) -> int:
    return _default_key(simulator, state)


@allocating
def _refuse(complaint: str, move: int) -> None:
    raise ValueError(complaint, move)


@compiled
class Checked(NamedTuple):
    """A user's class as a full `Simulator`, whose results are safe to search with."""

    inner: Any
    stochastic: bool
    memory: Allocates | None = None
    """Set where states hold arrays."""

    def move_count(self, state: State) -> int:
        count = int(self.inner.move_count(state))
        if not 0 <= count < 2**24:
            raise ValueError("move_count must be 0 or more, and under 2**24")
        return count

    def step(self, state: State, move: int, rng: Rng) -> tuple[State, float]:
        counter = rng.counter[0]
        after, reward = self.inner.step(state, move, rng)
        if not math.isfinite(reward):
            _refuse("the reward is NaN or infinite for move", move)
        if rng.counter[0] != counter and not self.stochastic:
            _refuse("the class must set stochastic = True, as it uses rng in move", move)
        return after, float(reward)

    def key(self, state: State) -> int:
        return key(self.inner, state)

    def player(self, state: State) -> int:
        side = player(self.inner, state)
        if side != 0 and side != 1:
            _refuse("a game has two players, so player must return 0 or 1, and not", side)
        return int(side)

    def evaluate(self, state: State) -> float:
        value = float(evaluate(self.inner, state))
        if not math.isfinite(value):
            raise ValueError("the evaluation is NaN or infinite")
        return value

    def prior(self, state: State, move: int) -> float:
        weight = float(prior(self.inner, state, move))
        if not 0 < weight < math.inf:
            _refuse("the prior is not a positive number for move", move)
        return weight

    def move_label(self, state: State, move: int) -> int:
        return int(move_label(self.inner, state, move))

    def rollout_move(self, state: State, rng: Rng) -> int:
        move = int(rollout_move(self.inner, state, rng))
        if not 0 <= move < self.inner.move_count(state):
            _refuse("rollout_move must return a move from 0 to move_count - 1, and not", move)
        return move

    def value_bounds(self, state: State) -> tuple[float, float]:
        low, high = value_bounds(self.inner, state)
        return float(low), float(high)


def checked(model: Any, stochastic: bool, state: State) -> Checked:
    return Checked(model, stochastic, Allocates() if _holds_arrays(state) else None)


def _holds_arrays(state: State) -> bool:
    if isinstance(state, tuple):
        return any(map(_holds_arrays, state))
    return isinstance(state, np.ndarray)


class Explained:
    """A `Checked` class in plain Python, whose errors name the method, the state and the move."""

    def __init__(
        self, user_class: UserClass, checked: Checked, keys: StateKeys, options: Mapping[str, Any]
    ) -> None:
        self._user_class, self._checked, self._keys = user_class, checked, keys
        self._options = options

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        # The instance that came along may hold paths that lead nowhere on this machine.
        if not self._user_class.named_files.are_at_home():
            self._checked = self._checked._replace(
                inner=self._user_class.create_alike(self._options, methods=())
            )

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        has_default_key = name == "key" and not hasattr(self._checked.inner, "key")
        method: Callable[..., Any] = self._keys if has_default_key else getattr(self._checked, name)

        def call(state: State, *arguments: Any) -> Any:
            try:
                return method(state, *arguments)
            except KeyboardInterrupt:
                raise
            except BaseException as error:
                if has_default_key and isinstance(error, InputError):
                    advice = f"or give {self._user_class.name} a method key(state)"
                    raise InputError(f"{error}, {advice}") from None
                move = f", move {arguments[0]}" if arguments and name != "rollout_move" else ""
                doing = f"{name} at state {reprlib.repr(state)}{move}"
                raise UserCodeError(self._user_class.describe(error, doing)) from error

        return call
