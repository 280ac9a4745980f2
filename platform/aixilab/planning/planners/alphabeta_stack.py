"""The bookkeeping of alpha-beta: an explicit stack and a transposition table.

With the stack in arrays, a search can stop at any leaf and go on later. Values are player 0's,
and count the rewards from their own state on.
"""

import math
from typing import NamedTuple

import numpy as np

from aixilab.foundation.arrays import Floats, Integers, Records
from aixilab.foundation.compiling import kernel

# `low` and `high` are the window that the frame was opened with; `first` is where its moves
# start in `Stack.order`; `move` and `reward` belong to the child being searched.
FRAME = np.dtype(
    [(name, "f8") for name in ("low", "high", "best", "sign", "reward")]
    + [(name, "i8") for name in ("key", "first", "width", "tried", "move")]
)
BOUNDS = np.dtype([("key", "i8"), ("low", "f8"), ("high", "f8")])
RANKED_MOVE = np.dtype([("promise", "f8"), ("move", "i8")])

HEIGHT, LEAVES, CALLS, CUT_SHORT = range(4)
"""What `Stack.tally` holds. The search is over when the height is back at zero."""


class Stack(NamedTuple):
    frames: Records
    order: Records
    table: Records
    """Its length is a power of two."""
    tally: Integers
    lowest: float
    highest: float
    """No return lies outside [lowest, highest]."""
    root_values: Floats
    """NaN until a move's exact value is known."""
    every_root_move: bool = False
    """Find each root move's exact value, and not only the best move's."""
    unknown: float = math.nan
    """Stands in for the evaluation at the limit of depth, unless it is NaN."""


def enlarged(stack: Stack) -> Stack:
    """After an OverflowError: more room, and the move that found none taken back."""
    if height := stack.tally[HEIGHT]:
        stack.frames["tried"][height - 1] -= 1
        stack.tally[CALLS] -= 1
    if height == len(stack.frames):
        return stack._replace(frames=np.resize(stack.frames, 4 * height))
    return stack._replace(order=np.resize(stack.order, 4 * len(stack.order)))


@kernel
def open_frame(stack: Stack, key: int, sign: float, width: int, low: float, high: float) -> None:
    height = stack.tally[HEIGHT]
    below = stack.frames[max(height - 1, 0)]
    first = below.first + below.width if height else 0
    if height == len(stack.frames) or first + width > len(stack.order):
        raise OverflowError
    frame = stack.frames[height]
    frame.key, frame.sign, frame.low, frame.high = key, sign, low, high
    frame.first = first
    frame.width = width
    frame.tried = 0
    frame.best = -sign * math.inf
    stack.tally[HEIGHT] += 1


@kernel
def rank_move(stack: Stack, move: int, promise: float) -> None:
    """Insert `move`, the top frame's next, into its order. Equal moves keep their order."""
    first = stack.frames[stack.tally[HEIGHT] - 1].first
    place = first + move
    while place > first and stack.order[place - 1].promise < promise:
        stack.order[place] = stack.order[place - 1]
        place -= 1
    stack.order[place].promise, stack.order[place].move = promise, move


@kernel
def move_at(stack: Stack, depth: int) -> int:
    return int(stack.frames[depth].move)


@kernel
def has_move(stack: Stack) -> bool:
    """Whether the top frame has a move left that could matter."""
    frame = stack.frames[stack.tally[HEIGHT] - 1]
    low, high = _window(stack)
    return bool(frame.tried == 0 or (frame.tried < frame.width and low < high))


@kernel
def next_move(stack: Stack) -> int:
    frame = stack.frames[stack.tally[HEIGHT] - 1]
    frame.move = stack.order[frame.first + frame.tried].move
    frame.tried += 1
    return int(frame.move)


@kernel
def child_window(stack: Stack, reward: float) -> tuple[float, float]:
    """The window for the state that the top frame's move reached with `reward`."""
    stack.frames[stack.tally[HEIGHT] - 1].reward = reward
    low, high = _window(stack)
    return low - reward, high - reward


@kernel
def known_bounds(stack: Stack, key: int, low: float, high: float) -> tuple[float, float]:
    """The bounds `low` and `high` on a state's value, tightened by the table."""
    entry = stack.table[key & (len(stack.table) - 1)]
    if entry.key == key:
        return max(low, entry.low), min(high, entry.high)
    return low, high


@kernel
def accept(stack: Stack, child_value: float) -> None:
    """Give the top frame the value of the child that it was searching."""
    frame = stack.frames[stack.tally[HEIGHT] - 1]
    value = frame.reward + child_value
    improves = frame.sign * value > frame.sign * frame.best
    if improves:
        frame.best = value
    if stack.tally[HEIGHT] == 1 and (improves or stack.every_root_move):
        stack.root_values[frame.move] = value


@kernel
def close_frame(stack: Stack) -> None:
    """Store what the top frame has shown, and pass its value down."""
    stack.tally[HEIGHT] -= 1
    frame = stack.frames[stack.tally[HEIGHT]]
    low, high = known_bounds(stack, frame.key, stack.lowest, stack.highest)
    entry = stack.table[frame.key & (len(stack.table) - 1)]
    entry.key = frame.key
    entry.low = frame.best if frame.best > frame.low else low
    entry.high = frame.best if frame.best < frame.high else high
    if stack.tally[HEIGHT]:
        accept(stack, frame.best)


@kernel
def _window(stack: Stack) -> tuple[float, float]:
    frame = stack.frames[stack.tally[HEIGHT] - 1]
    if stack.every_root_move and stack.tally[HEIGHT] == 1:
        return frame.low, frame.high
    if frame.sign > 0:
        return max(frame.low, frame.best), frame.high
    return frame.low, min(frame.high, frame.best)
