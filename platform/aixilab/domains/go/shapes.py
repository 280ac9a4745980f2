"""A table of all 3x3 neighbourhoods: eyes, and the good shapes of Gelly et al. (2006).

The move is the centre. X and O are the two colours, x is anything but X and o anything but O,
? is anything, and # is off the board. A shape holds in all turns and mirror images.
"""

import numpy as np
from numpy.typing import NDArray

from aixilab.domains.go.board import BLACK, BORDER, EMPTY, SIDE, WHITE, Board
from aixilab.foundation.compiling import kernel

_FOR_EITHER_SIDE = (
    "XOX ... ???",  # A hane that encloses.
    "XO. ... ?.?",  # A hane that does not cut.
    "XO? X.. ?.?",  # A turn.
    "?X? O.O ooo",  # A push between two stones.
    "X.? O.? ###",  # A chase along the side.
    "?X? o.O ###",  # A block on the side.
)
_FOR_X = ("XOO ... ?.?", "?XO ?.? ###")
_FOR_O = ("?XO ?.x ###", "?XO O.X ###")
_CUT, _PROTECTED_CUTS = "XO? O.? ???", ("XO? O.O ?.?", "XO? O.. ?O?")


def _matches(*shapes: str, x: int) -> NDArray[np.bool_]:
    anything = {BLACK, WHITE, EMPTY, BORDER}
    colours = {"X": {x}, "O": {1 - x}, ".": {EMPTY}, "#": {BORDER}, "?": anything}
    colours |= {"x": anything - {x}, "o": anything - {1 - x}}
    found = np.zeros((4,) * 8, dtype=np.bool_)
    for shape in shapes:
        grid = np.array([list(row) for row in shape.split()])
        for view in (np.rot90(side, turns) for side in (grid, grid.T) for turns in range(4)):
            around = np.delete(view.ravel(), 4)
            found[np.ix_(*(sorted(colours[sign]) for sign in around))] = True
    return found.ravel()


def _good_for(mover: int) -> NDArray[np.bool_]:
    good = _matches(*_FOR_X, x=mover) | _matches(*_FOR_O, x=1 - mover)
    for x in (BLACK, WHITE):
        good |= _matches(*_FOR_EITHER_SIDE, x=x)
        good |= _matches(_CUT, x=x) & ~_matches(*_PROTECTED_CUTS, x=x)
    return good


def _eyes_of(x: int) -> NDArray[np.bool_]:
    """The opponent holds too few diagonals to make them false."""
    return _matches("?Xo X.X oXo", "oXo X.X ###", "#Xo #.X ###", x=x)


_GOOD, _EYE, _ROOMY = 0, 2, 4
"""The table's bits. The first two are for Black, and the next bit up is for White."""
_TABLE = np.packbits(
    [
        *map(_good_for, (BLACK, WHITE)),
        *map(_eyes_of, (BLACK, WHITE)),
        _matches("?.? ..? ???", "??? ... ???", x=BLACK),
    ],
    axis=0,
    bitorder="little",
)[0]


@kernel
def is_good_shape(board: Board, point: int) -> bool:
    """For the side to move, on an empty point."""
    return bool(_TABLE[board.points[point].around & 0xFFFF] >> _GOOD + board.tally[SIDE] & 1)


@kernel
def is_own_eye(board: Board, point: int) -> bool:
    return bool(_TABLE[board.points[point].around & 0xFFFF] >> _EYE + board.tally[SIDE] & 1)


@kernel
def has_two_liberties(board: Board, point: int) -> bool:
    """Whether a stone there would have them by itself."""
    return bool(_TABLE[board.points[point].around & 0xFFFF] >> _ROOMY & 1)
