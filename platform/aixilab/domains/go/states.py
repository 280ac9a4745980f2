"""Go positions as values, and the way between them and the `Board` that works on them."""

from typing import NamedTuple

from aixilab.domains.bits import count_bits, nth_bit
from aixilab.domains.go.board import (
    BEFORE_LAST,
    BLACK,
    EMPTY,
    HASH,
    KO,
    LAST,
    LOADED,
    PASS,
    ROW,
    SIDE,
    WHITE,
    Board,
    can_play,
    clear,
    hash_after,
    place_stone,
)
from aixilab.foundation.arrays import Integers
from aixilab.foundation.compiling import kernel, large_kernel
from aixilab.foundation.randomness import hash_pair

_FIRST = ROW + 1
_REMEMBERED = 8

Points = tuple[int, int, int]
"""A set of points, as 192 bits."""


class Position(NamedTuple):
    black: Points
    white: Points
    legal: Points
    legal_moves: int
    """With the pass, which is the last; 0 after two passes."""
    side: int
    passes: int
    ko: int
    last: int
    before_last: int
    recent: tuple[int, ...]
    """The hashes of the stones now, and after each of the moves before."""
    key: int


def first_position(board: Board, past: Integers) -> Position:
    clear(board)
    board.tally[[SIDE, LAST, BEFORE_LAST]] = BLACK, PASS, PASS
    return snapshot(board, 0, (0,) * _REMEMBERED, past)


@kernel
def point_of(position: Position, move: int) -> int:
    for word, bits in enumerate(position.legal):
        if move < count_bits(bits):
            return _FIRST + 64 * word + nth_bit(bits, move)
        move -= count_bits(bits)
    return PASS


@kernel
def move_of(position: Position, point: int) -> int:
    """The pass, for a point that is not legal."""
    if point == PASS or not holds(position.legal, point):
        return position.legal_moves - 1
    word, bit = divmod(point - _FIRST, 64)
    move = count_bits(position.legal[word] & ((1 << bit) - 1))
    for earlier in range(word):
        move += count_bits(position.legal[earlier])
    return move


@kernel
def holds(points: Points, point: int) -> bool:
    word, bit = divmod(point - _FIRST, 64)
    return bool(points[word] >> bit & 1)


@large_kernel
def load(board: Board, position: Position) -> None:
    """Make the board show `position`. It often does already, as a search goes from move to move."""
    tally = board.tally
    if tally[LOADED] != position.key:
        clear(board)
        for colour, stones in enumerate((position.black, position.white)):
            for word, bits in enumerate(stones):
                while bits:
                    place_stone(board, _FIRST + 64 * word + nth_bit(bits, 0), colour)
                    bits &= bits - 1
    tally[SIDE], tally[KO], tally[LOADED] = position.side, position.ko, position.key
    tally[LAST], tally[BEFORE_LAST] = position.last, position.before_last


@large_kernel
def snapshot(board: Board, passes: int, recent: tuple[int, ...], past: Integers) -> Position:
    """`past` has the hashes of the game so far, in an open table. No move may bring one back."""
    tally = board.tally
    black, white, legal, count = (0, 0, 0), (0, 0, 0), (0, 0, 0), 1
    for point in range(_FIRST, ROW * (board.size + 1)):
        colour = board.points[point].colour
        if colour == BLACK:
            black = _with(black, point)
        elif colour == WHITE:
            white = _with(white, point)
        elif colour == EMPTY and can_play(board, point):
            after = hash_after(board, point)
            if after not in recent and past[slot_in(past, after)] != after:
                legal, count = _with(legal, point), count + 1
    key = hash_pair(tally[HASH], 2 * passes + tally[SIDE])
    for bits in legal:
        key = hash_pair(key, bits)
    tally[LOADED] = key
    recent = (tally[HASH], *recent[:7])
    return Position(
        black,
        white,
        legal,
        count if passes < 2 else 0,
        tally[SIDE],
        passes,
        tally[KO],
        tally[LAST],
        tally[BEFORE_LAST],
        recent,
        key,
    )


@kernel
def slot_in(past: Integers, stones_hash: int) -> int:
    """Where that hash is, or would go. The table's length is a power of two."""
    slot = stones_hash & (len(past) - 1)
    while past[slot] and past[slot] != stones_hash:
        slot = (slot + 1) & (len(past) - 1)
    return slot


@kernel
def _with(points: Points, point: int) -> Points:
    word, bit = (point - _FIRST) >> 6, 1 << ((point - _FIRST) & 63)
    return (
        points[0] | bit * (word == 0),
        points[1] | bit * (word == 1),
        points[2] | bit * (word == 2),
    )
