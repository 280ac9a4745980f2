"""Go's rollout policy: answer an atari, else make a good shape by the last move, else play anywhere.

No move fills the mover's own eye, so play ends with the living groups on the board.
"""

from aixilab.domains.bits import count_bits, nth_bit
from aixilab.domains.go.board import (
    AROUND,
    EMPTIES,
    EMPTY,
    KO,
    LAST,
    PASS,
    SIDE,
    SIDES,
    Board,
    can_play,
    in_atari,
    last_liberty,
    play,
)
from aixilab.domains.go.shapes import has_two_liberties, is_good_shape, is_own_eye
from aixilab.domains.go.tactics import rescue, stones_left_in_atari
from aixilab.foundation.arrays import Integers
from aixilab.foundation.compiling import kernel, large_kernel
from aixilab.foundation.randomness import Rng

_SMALL_SACRIFICE = 5
"""Up to this many stones are put in atari when no other move is left, as that is how large eyes are killed."""


@kernel
def choose_move(board: Board, rng: Rng, replies: bool) -> int:
    point, last = PASS, board.tally[LAST]
    if replies and last != PASS:
        point = _answer_to_atari(board, last)
        if point == PASS:
            point = _shape_near(board, last, rng)
    return _random_move(board, rng, replies) if point == PASS else point


@large_kernel
def play_to_the_end(board: Board, passes: int, rng: Rng, replies: bool, trace: Integers) -> int:
    """The number of moves. Only the simple ko is forbidden, so a limit ends the longer cycles."""
    limit, moves = min(len(trace), 4 * board.size * board.size), 0
    while passes < 2 and moves < limit:
        point = choose_move(board, rng, replies)
        # A rollout passes only at its end, which says nothing of a pass now: RAVE gets another label.
        trace[moves] = 2 * max(point, 1) + board.tally[SIDE]
        play(board, point)
        passes, moves = passes + 1 if point == PASS else 0, moves + 1
    return moves


@kernel
def _answer_to_atari(board: Board, last: int) -> int:
    if in_atari(board, last) and last_liberty(board, last) != board.tally[KO]:
        return last_liberty(board, last)
    for side in SIDES:
        if board.points[last + side].colour == board.tally[SIDE] and in_atari(board, last + side):
            point = rescue(board, last + side)
            if point != PASS:
                return point
    return PASS


@kernel
def _shape_near(board: Board, last: int, rng: Rng) -> int:
    good = 0
    for index, offset in enumerate(AROUND):
        is_empty = board.points[last + offset].colour == EMPTY
        good |= (is_empty & is_good_shape(board, last + offset)) << index
    while good:
        index = nth_bit(good, rng.integers(count_bits(good)))
        point = last + AROUND[index]
        if has_two_liberties(board, point):
            return point
        if can_play(board, point) and not stones_left_in_atari(board, point):
            return point
        good ^= 1 << index
    return PASS


@kernel
def _random_move(board: Board, rng: Rng, careful: bool) -> int:
    points, sacrifice = board.points, PASS
    for left in range(board.tally[EMPTIES], 0, -1):
        place = rng.integers(left)
        point = points[place].listed
        if has_two_liberties(board, point):
            return int(point)
        if not is_own_eye(board, point) and can_play(board, point):
            endangered = stones_left_in_atari(board, point) if careful else 0
            if endangered < 2:
                return int(point)
            sacrifice = point if endangered <= _SMALL_SACRIFICE else sacrifice
        # Out of the draw: it changes places with the last that is still in.
        other = points[left - 1].listed
        points[place].listed, points[other].place = other, place
        points[left - 1].listed, points[point].place = point, left - 1
    return sacrifice
