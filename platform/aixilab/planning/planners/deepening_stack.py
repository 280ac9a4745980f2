"""What iterative deepening adds to alpha-beta's stack: depths, scouts, best moves and proofs.

After a frame's first move, the others are only scouted: searched with a window of nothing, which
asks if they are better. One that is gets searched again (principal-variation search).
"""

import math

import numpy as np

from aixilab.foundation.arrays import Floats
from aixilab.foundation.compiling import kernel
from aixilab.planning.planners.alphabeta_stack import FRAME, HEIGHT, Stack, child_window, open_frame

# A value is `guessed` if it rests on an evaluation. `again` says that a scout found its move better.
SCOUTING_FRAME = np.dtype(
    FRAME.descr + [(name, "i8") for name in ("depth", "best_move", "label", "guessed", "again")]
)
ENTRY = np.dtype([("key", "i8"), ("value", "f8"), ("move", "i4"), ("depth", "i2"), ("kind", "i2")])

_AT_LEAST, _AT_MOST = 1, 2
"""An entry's kind is a set of these."""
_ANY_DEPTH = 2**15 - 1
"""That of a value that is not guessed."""
_NOTHING = 1e-9


@kernel
def start_frame(
    stack: Stack, key: int, sign: float, width: int, depth: int, low: float, high: float
) -> None:
    open_frame(stack, key, sign, width, low, high)
    frame = stack.frames[stack.tally[HEIGHT] - 1]
    frame.depth, frame.best_move, frame.guessed, frame.again = depth, -1, 0, 0


@kernel
def scout_window(stack: Stack, reward: float, label: int) -> tuple[float, float]:
    """The window for the state that the top frame's move reached."""
    frame = stack.frames[stack.tally[HEIGHT] - 1]
    frame.label = label
    low, high = child_window(stack, reward)
    if not _is_scouting(stack):
        return low, high
    if frame.sign > 0:
        return low, min(low + _NOTHING * (1 + abs(low)), high)
    return max(high - _NOTHING * (1 + abs(high)), low), high


@kernel
def take_value(stack: Stack, child_value: float, guessed: bool) -> None:
    frame = stack.frames[stack.tally[HEIGHT] - 1]
    value, (low, high) = frame.reward + child_value, child_window(stack, frame.reward)
    if _is_scouting(stack) and low < child_value < high:
        frame.tried, frame.again = frame.tried - 1, 1
        return
    if frame.sign * value > frame.sign * frame.best:
        frame.best, frame.best_move = value, frame.move
    # A move that refutes the frame does so whatever the others were worth.
    frame.guessed, frame.again = guessed or (frame.guessed and not _is_refuted(stack)), 0


@kernel
def finish_frame(stack: Stack, history: Floats) -> None:
    """Store what the top frame has shown, and pass its value down."""
    frame = stack.frames[stack.tally[HEIGHT] - 1]
    if _is_refuted(stack):
        history[int(frame.sign < 0), frame.label % history.shape[1]] += frame.depth * frame.depth
    entry = stack.table[frame.key & (len(stack.table) - 1)]
    entry.kind = _AT_LEAST * (frame.best > frame.low) | _AT_MOST * (frame.best < frame.high)
    entry.key, entry.value, entry.move = frame.key, frame.best, frame.best_move
    entry.depth = frame.depth if frame.guessed else _ANY_DEPTH
    stack.tally[HEIGHT] -= 1
    if stack.tally[HEIGHT]:
        take_value(stack, frame.best, frame.guessed != 0)


@kernel
def stored_value(
    stack: Stack, key: int, depth: int, alpha: float, beta: float
) -> tuple[float, bool]:
    """A value that settles this window, or NaN; and whether it is guessed."""
    entry = stack.table[key & (len(stack.table) - 1)]
    high_enough = entry.kind & _AT_LEAST != 0 or entry.value <= alpha
    low_enough = entry.kind & _AT_MOST != 0 or entry.value >= beta
    if entry.key == key and entry.depth >= depth and high_enough and low_enough:
        return float(entry.value), entry.depth != _ANY_DEPTH
    return math.nan, False


@kernel
def stored_move(stack: Stack, key: int) -> int:
    entry = stack.table[key & (len(stack.table) - 1)]
    return int(entry.move) if entry.key == key else -1


@kernel
def _is_scouting(stack: Stack) -> bool:
    frame = stack.frames[stack.tally[HEIGHT] - 1]
    return bool(frame.tried > 1 and not frame.again and frame.depth > 1)


@kernel
def _is_refuted(stack: Stack) -> bool:
    frame = stack.frames[stack.tally[HEIGHT] - 1]
    return bool(frame.best >= frame.high if frame.sign > 0 else frame.best <= frame.low)
