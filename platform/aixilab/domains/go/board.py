"""A Go board that is changed in place, with each chain's liberties kept up to date.

A point is 14 * row + column, both from 1, inside a border. A chain counts each liberty once for
every stone that touches it. It also keeps the sum of those points and of their squares, which
show at once whether they are all one point: an atari.
"""

from typing import NamedTuple

import numpy as np

from aixilab.foundation.arrays import Integers, Records
from aixilab.foundation.compiling import kernel, large_kernel
from aixilab.foundation.randomness import scramble

LARGEST, ROW = 13, 14
POINTS = ROW * (LARGEST + 2) + 1
PASS = 0
BLACK, WHITE, EMPTY, BORDER = range(4)
SIDES = (-ROW, -1, 1, ROW)
CORNERS = (-ROW - 1, -ROW + 1, ROW - 1, ROW + 1)
AROUND = (-ROW - 1, -ROW, -ROW + 1, -1, 1, ROW - 1, ROW, ROW + 1)

# `head` is the stone that holds the chain's counts, and `next` goes round its stones.
# An empty point has its `place` in the list of such points, which the field `listed` holds.
# `around` has the colours of the 8 neighbours as digits of base 4; `bare` is that with no stones.
_FIELDS = "colour head next stones liberties sum squares place listed mark around bare"
POINT = np.dtype([(name, "i8") for name in _FIELDS.split()])

EMPTIES, SIDE, KO, LAST, BEFORE_LAST, HASH, LOADED, MARK = range(8)
"""What `Board.tally` holds. HASH is of the stones, and LOADED names the state that they show."""


class Board(NamedTuple):
    points: Records
    tally: Integers
    size: int


def new_board(size: int) -> Board:
    board = Board(np.zeros(POINTS, dtype=POINT), np.zeros(MARK + 1, dtype=np.int64), size)
    colours = board.points["colour"]
    colours[:] = BORDER
    colours[:-1].reshape(-1, ROW)[1 : size + 1, 1 : size + 1] = EMPTY
    for digit, offset in enumerate(AROUND):
        board.points["bare"] += np.roll(colours, offset) << 2 * digit
    return board


@kernel
def stone_hash(point: int, colour: int) -> int:
    return scramble(2 * point + colour)


@kernel
def clear(board: Board) -> None:
    board.tally[EMPTIES] = board.tally[HASH] = board.tally[KO] = 0
    for row in range(1, board.size + 1):
        for point in range(ROW * row + 1, ROW * row + 1 + board.size):
            _make_empty(board, point)
            board.points[point].around = board.points[point].bare


@kernel
def list_empty_points(board: Board) -> None:
    """In the order of the board."""
    board.tally[EMPTIES] = 0
    for point in range(ROW, ROW * (board.size + 1)):
        if board.points[point].colour == EMPTY:
            _make_empty(board, point)


@kernel
def play(board: Board, point: int) -> None:
    """A legal move or a pass, by the side to move."""
    points, tally = board.points, board.tally
    colour, captured, tally[KO] = tally[SIDE], 0, 0
    if point != PASS:
        place_stone(board, point, colour)
        for side in SIDES:
            neighbour = points[point + side]
            if neighbour.colour == 1 - colour and not points[neighbour.head].liberties:
                captured += points[neighbour.head].stones
                tally[KO] = point + side
                _remove_chain(board, neighbour.head)
        chain = points[points[point].head]
        if captured != 1 or chain.stones != 1 or chain.liberties != 1:
            tally[KO] = 0
    tally[SIDE], tally[BEFORE_LAST], tally[LAST] = 1 - colour, tally[LAST], point


@kernel
def place_stone(board: Board, point: int, colour: int) -> None:
    """With no captures."""
    points, stone = board.points, board.points[point]
    board.tally[EMPTIES] -= 1
    board.tally[HASH] ^= stone_hash(point, colour)
    _tell_neighbours(board, point, colour - EMPTY)
    last = points[board.tally[EMPTIES]].listed
    points[stone.place].listed, points[last].place = last, stone.place
    stone.colour, stone.head, stone.next, stone.stones = colour, point, point, 1
    stone.liberties = stone.sum = stone.squares = 0
    for side in SIDES:
        neighbour = points[point + side]
        if neighbour.colour == EMPTY:
            _count_liberty(board, point, point + side, 1)
        elif neighbour.colour != BORDER:
            _count_liberty(board, neighbour.head, point, -1)
    for side in SIDES:
        neighbour = points[point + side]
        if neighbour.colour == colour and neighbour.head != stone.head:
            _join(board, neighbour.head, stone.head)


@kernel
def in_atari(board: Board, stone: int) -> bool:
    chain = board.points[board.points[stone].head]
    return bool(chain.liberties * chain.squares == chain.sum * chain.sum)


@kernel
def last_liberty(board: Board, stone: int) -> int:
    chain = board.points[board.points[stone].head]
    return int(chain.sum // chain.liberties)


@kernel
def can_play(board: Board, point: int) -> bool:
    """Whether a stone on this empty point would have a liberty, and would not retake a ko."""
    if point == board.tally[KO]:
        return False
    for side in SIDES:
        colour = board.points[point + side].colour
        if colour == EMPTY:
            return True
        if colour != BORDER and (colour == board.tally[SIDE]) != in_atari(board, point + side):
            return True
    return False


@kernel
def hash_after(board: Board, point: int) -> int:
    """The hash of the stones if the side to move played there."""
    points, colour, mark = board.points, board.tally[SIDE], new_mark(board)
    result: int = board.tally[HASH] ^ stone_hash(point, colour)
    for side in SIDES:
        stone = point + side
        if points[stone].colour == 1 - colour and in_atari(board, stone):
            while points[stone].mark != mark:
                result ^= stone_hash(stone, 1 - colour)
                points[stone].mark, stone = mark, points[stone].next
    return result


@large_kernel
def area_lead(board: Board) -> int:
    """Black's stones and the empty points that reach only those, less White's (Tromp and Taylor)."""
    points, mark, lead = board.points, new_mark(board), 0
    for point in range(ROW, ROW * (board.size + 1)):
        colour = points[point].colour
        lead += (colour == BLACK) - (colour == WHITE)
        if colour == EMPTY and points[point].mark != mark:
            lead += _region_lead(board, point, mark)
    return lead


@kernel
def new_mark(board: Board) -> int:
    board.tally[MARK] += 1
    return int(board.tally[MARK])


@kernel
def _region_lead(board: Board, point: int, mark: int) -> int:
    # An empty point has no use for `next`, so that field links the points that wait.
    points, size, reached = board.points, 0, 0
    points[point].mark, points[point].next = mark, 0
    while point:
        size, waiting = size + 1, points[point].next
        for side in SIDES:
            neighbour = points[point + side]
            reached |= 1 << neighbour.colour
            if neighbour.colour == EMPTY and neighbour.mark != mark:
                neighbour.mark, neighbour.next, waiting = mark, waiting, point + side
        point = waiting
    return size * ((reached >> BLACK & 1) - (reached >> WHITE & 1))


@kernel
def _tell_neighbours(board: Board, point: int, change: int) -> None:
    for digit, offset in enumerate(AROUND):
        board.points[point + offset].around += change << 2 * digit


@kernel
def _count_liberty(board: Board, head: int, point: int, change: int) -> None:
    chain = board.points[head]
    chain.liberties += change
    chain.sum += change * point
    chain.squares += change * point * point


@kernel
def _join(board: Board, head: int, other: int) -> None:
    points = board.points
    if points[head].stones < points[other].stones:
        head, other = other, head
    kept, lost = points[head], points[other]
    kept.stones += lost.stones
    kept.liberties += lost.liberties
    kept.sum += lost.sum
    kept.squares += lost.squares
    for _ in range(lost.stones):
        points[other].head, other = head, points[other].next
    kept.next, lost.next = lost.next, kept.next


@kernel
def _remove_chain(board: Board, stone: int) -> None:
    points, colour = board.points, board.points[stone].colour
    for _ in range(points[stone].stones):
        _make_empty(board, stone)
        _tell_neighbours(board, stone, EMPTY - colour)
        board.tally[HASH] ^= stone_hash(stone, colour)
        for side in SIDES:
            if points[stone + side].colour == 1 - colour:
                _count_liberty(board, points[stone + side].head, stone, 1)
        stone = points[stone].next


@kernel
def _make_empty(board: Board, point: int) -> None:
    place = board.tally[EMPTIES]
    board.points[point].colour, board.points[point].place = EMPTY, place
    board.points[place].listed = point
    board.tally[EMPTIES] += 1
