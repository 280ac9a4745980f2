"""Numbering the members of Gymnasium's finite spaces from 0."""

import functools
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from aixilab.agents.environments.interface import MOST_OBSERVATIONS
from aixilab.foundation.errors import InputError


def numbering(space: Any) -> Callable[[Any], int]:
    """Of a space with too many members to number them all, those that occur are numbered in turn."""
    if space_size(space) <= MOST_OBSERVATIONS:
        return functools.partial(_index, space)
    return functools.partial(_in_turn, space, {})


def _in_turn(space: Any, numbers: dict[int, int], member: Any) -> int:
    return numbers.setdefault(_index(space, member), len(numbers))


def space_size(space: Any) -> int:
    from gymnasium import spaces

    if isinstance(space, spaces.OneOf):
        return sum(map(space_size, space.spaces))
    if isinstance(space, spaces.Text):
        return sum(_text_sizes(space))
    return math.prod(_radices(space))


def part_sizes(space: Any) -> tuple[int, ...]:
    """The digits of a member's number, or none if it is not a number in several digits."""
    from gymnasium import spaces

    if isinstance(space, spaces.OneOf | spaces.Text) or space_size(space) > MOST_OBSERVATIONS:
        return ()
    return tuple(radices) if len(radices := _radices(space)) > 1 else ()


def flags_by_number(space: Any, mask: Any) -> np.ndarray | None:
    """From a flag for each member, or from flags for each digit, apart or joined. None if it is neither."""
    with suppress(TypeError, ValueError, InputError):
        flags = (
            np.concatenate([np.ravel(each) for each in mask])
            if type(mask) is tuple
            else np.asarray(mask)
        )
        radices = part_sizes(space)
        if (
            radices
            and flags.shape == (sum(radices),)
            and (type(mask) is tuple or sum(radices) < math.prod(radices))
        ):
            digits = np.split(flags.astype(bool), np.cumsum(radices)[:-1])
            return np.ravel(functools.reduce(np.logical_and.outer, digits))
        if flags.size == space_size(space) and flags.dtype.kind in "biuf":
            return flags.ravel() > 0
    return None


def _index(space: Any, member: Any) -> int:
    """Members are numbered as digits are, the first part slowest."""
    from gymnasium import spaces

    if isinstance(space, spaces.OneOf):
        earlier = sum(map(space_size, space.spaces[: member[0]]))
        return earlier + _index(space.spaces[member[0]], member[1])
    if isinstance(space, spaces.Text):
        digits = [sorted(space.character_set).index(letter) for letter in member]
        shorter = sum(_text_sizes(space)[: len(member) - space.min_length])
        return shorter + _from_digits(digits, [len(space.character_set)] * len(member))
    if isinstance(space, spaces.Dict):
        digits = [_index(part, member[name]) for name, part in space.items()]
    elif isinstance(space, spaces.Tuple):
        digits = list(map(_index, space, member))
    else:
        digits = (np.asarray(member, dtype=np.int64) - _bounds(space)[0]).ravel().tolist()
    return _from_digits(digits, _radices(space))


def nth_member(space: Any, index: int) -> Any:
    from gymnasium import spaces

    if isinstance(space, spaces.OneOf):
        which, index = _within([*map(space_size, space.spaces)], index)
        return which, nth_member(space.spaces[which], index)
    if isinstance(space, spaces.Text):
        longer, index = _within(_text_sizes(space), index)
        letters = sorted(space.character_set)
        digits = _to_digits(index, [len(letters)] * (space.min_length + longer))
        return "".join(letters[digit] for digit in digits)
    digits = _to_digits(index, _radices(space))
    if isinstance(space, spaces.Dict):
        return dict(zip(space.keys(), map(nth_member, space.values(), digits), strict=True))
    if isinstance(space, spaces.Tuple):
        return tuple(map(nth_member, space, digits))
    low = _bounds(space)[0]
    return (low + np.reshape(digits, low.shape)).astype(space.dtype)[()]


def _radices(space: Any) -> list[int]:
    from gymnasium import spaces

    if isinstance(space, spaces.Dict | spaces.Tuple):
        return [*map(space_size, space.values() if isinstance(space, spaces.Dict) else space)]
    low, high = _bounds(space)
    return [b - a + 1 for a, b in zip(low.ravel().tolist(), high.ravel().tolist(), strict=True)]


def _bounds(space: Any) -> tuple[Any, Any]:
    """The least and the greatest of each entry of a space of whole numbers."""
    from gymnasium import spaces

    if isinstance(space, spaces.Discrete | spaces.MultiDiscrete):
        counts = space.n if isinstance(space, spaces.Discrete) else space.nvec
        low = np.asarray(space.start, dtype=np.int64)
        return low, np.asarray(low + counts - 1)
    if isinstance(space, spaces.MultiBinary):
        return np.zeros(space.shape, np.int64), np.ones(space.shape, np.int64)
    if isinstance(space, spaces.Box) and space.dtype.kind in "biu" and space.is_bounded():
        return space.low.astype(np.int64), space.high.astype(np.int64)
    raise InputError(f"a {type(space).__name__} space, which is not discrete and finite")


def _text_sizes(space: Any) -> list[int]:
    lengths = range(space.min_length, space.max_length + 1)
    return [len(space.character_set) ** length for length in lengths]


def _within(sizes: list[int], index: int) -> tuple[int, int]:
    """Which of some runs of members holds `index`, and where."""
    run = 0
    while index >= sizes[run]:
        run, index = run + 1, index - sizes[run]
    return run, index


def _from_digits(digits: list[int], radices: list[int]) -> int:
    index = 0
    for digit, radix in zip(digits, radices, strict=True):
        if not 0 <= digit < radix:
            raise InputError("the environment gave an observation outside its own space")
        index = index * radix + digit
    return index


def _to_digits(index: int, radices: list[int]) -> list[int]:
    digits = []
    for radix in reversed(radices):
        index, digit = divmod(index, radix)
        digits.append(digit)
    return digits[::-1]
