"""What a glance at the board tells about a move of the side to move."""

from aixilab.domains.go.board import (
    BEFORE_LAST,
    CORNERS,
    EMPTY,
    KO,
    LAST,
    PASS,
    ROW,
    SIDE,
    SIDES,
    Board,
    can_play,
    in_atari,
    last_liberty,
    new_mark,
)
from aixilab.domains.go.shapes import is_good_shape, is_own_eye
from aixilab.foundation.compiling import kernel, large_kernel


@large_kernel
def stones_left_in_atari(board: Board, point: int) -> int:
    """The size of the move's chain if it would have one liberty and capture nothing; else 0."""
    points, colour = board.points, board.tally[SIDE]
    liberty = 0
    for side in SIDES:
        if points[point + side].colour == EMPTY:
            if liberty:
                return 0
            liberty = point + side
        elif points[point + side].colour == 1 - colour and in_atari(board, point + side):
            return 0
    stones, mark = 1, new_mark(board)
    for side in SIDES:
        stone = point + side
        while points[stone].colour == colour and points[stone].mark != mark:
            for onward in SIDES:
                if points[stone + onward].colour == EMPTY and stone + onward not in (
                    point,
                    liberty,
                ):
                    if liberty:
                        return 0
                    liberty = stone + onward
            stones, points[stone].mark, stone = stones + 1, mark, points[stone].next
    return stones


@large_kernel
def rescue(board: Board, stone: int) -> int:
    """A move that saves the mover's chain from atari: a capture, or else a step away. PASS if none."""
    points, colour = board.points, board.tally[SIDE]
    capture = PASS
    for _ in range(points[points[stone].head].stones):
        for side in SIDES:
            if points[stone + side].colour == 1 - colour and in_atari(board, stone + side):
                point = last_liberty(board, stone + side)
                # Not the first found, as the order of a chain's stones depends on its past.
                capture = capture if point == board.tally[KO] else max(capture, point)
        stone = points[stone].next
    if capture != PASS:
        return capture
    escape = last_liberty(board, stone)
    return PASS if stones_left_in_atari(board, escape) or not can_play(board, escape) else escape


@large_kernel
def promise(board: Board, point: int) -> float:
    """How good a legal move looks, where 1 is ordinary."""
    if point == PASS:
        return 0.5 if board.tally[LAST] == PASS and board.tally[BEFORE_LAST] != PASS else 0.05
    if is_own_eye(board, point):
        return 0.02
    points, colour, weight = board.points, board.tally[SIDE], 1.0
    endangered = stones_left_in_atari(board, point)
    for side in SIDES:
        neighbour = points[point + side]
        takes_or_saves = neighbour.colour == 1 - colour or (
            neighbour.colour == colour and not endangered
        )
        if takes_or_saves and in_atari(board, point + side):
            weight += 3.0 + 2.0 * min(points[neighbour.head].stones, 4)
    weight *= 0.15 if endangered else 2.5 if is_good_shape(board, point) else 1.0
    row, column = divmod(point, ROW)
    if board.tally[LAST] != PASS:
        distance = abs(row - board.tally[LAST] // ROW) + abs(column - board.tally[LAST] % ROW)
        weight *= 2.5 if distance <= 2 else 1.5 if distance == 3 else 1.0
    line = min(row, column, board.size + 1 - row, board.size + 1 - column)
    if line <= 2 and board.size > 6 and _is_lonely(board, row, column):
        weight *= 0.1 * line * line
    return weight


@large_kernel
def influence_lead(board: Board) -> float:
    """Black's expected area less White's, if each point goes to the side whose stones are nearer."""
    points, lead = board.points, 0.0
    for point in range(ROW, ROW * (board.size + 1)):
        if points[point].colour < EMPTY:
            lead += _worth(board, point)
        elif points[point].colour == EMPTY:
            pull = 0.0
            for side in SIDES:
                pull += _worth(board, point + side)
                if points[point + side].colour == EMPTY:
                    pull += 0.4 * _worth(board, point + 2 * side)
            for corner in CORNERS:
                pull += 0.5 * _worth(board, point + corner)
            lead += min(max(pull, -1.0), 1.0)
    return lead


@kernel
def _worth(board: Board, point: int) -> float:
    """For Black. A chain in atari is lost if the opponent moves, and in doubt otherwise."""
    colour = board.points[point].colour
    if colour >= EMPTY:
        return 0.0
    health = 1.0 if not in_atari(board, point) else 0.3 if colour == board.tally[SIDE] else -0.7
    return float((1 - 2 * colour) * health)


@kernel
def _is_lonely(board: Board, row: int, column: int) -> bool:
    for near_row in range(max(row - 2, 1), min(row + 2, board.size) + 1):
        for near_column in range(max(column - 2, 1), min(column + 2, board.size) + 1):
            if board.points[ROW * near_row + near_column].colour != EMPTY:
                return False
    return True
