"""Connect Four on bitboards.

Bit 7 * column + row is a cell, counted from the bottom left. The seventh bit of each column
stays empty, so that shifting a board never carries a line over into the next column.
"""

from aixilab.foundation.compiling import kernel

COLUMNS, ROWS = 7, 6
UP, RIGHT = 1, ROWS + 1
COLUMN = (1 << ROWS) - 1
BOTTOM_ROW = sum(1 << RIGHT * column for column in range(COLUMNS))
TOP_ROW = BOTTOM_ROW << ROWS - 1
ALL_CELLS = BOTTOM_ROW * COLUMN


@kernel
def has_four(stones: int) -> bool:
    fours = 0
    for direction in (UP, RIGHT, RIGHT + UP, RIGHT - UP):
        pairs = stones & (stones >> direction)
        fours |= pairs & (pairs >> 2 * direction)
    return fours != 0


@kernel
def threats_of(own: int, stones: int) -> int:
    """The empty cells that would complete a line of `own`."""
    cells = (own << 1) & (own << 2) & (own << 3)
    for step in (RIGHT, RIGHT + UP, RIGHT - UP):
        two_before = (own << step) & (own << 2 * step)
        two_after = (own >> step) & (own >> 2 * step)
        cells |= two_before & ((own << 3 * step) | (own >> step))
        cells |= two_after & ((own >> 3 * step) | (own << step))
    return cells & ALL_CELLS & ~stones


@kernel
def landing_cell(stones: int, column: int) -> int:
    return (stones + BOTTOM_ROW) & (COLUMN << RIGHT * column)


@kernel
def safe_cells(stones: int, danger: int) -> int:
    """The playable cells after which the opponent, whose threats are `danger`, cannot win at once."""
    playable = (stones + BOTTOM_ROW) & ALL_CELLS
    forced = playable & danger
    if forced & (forced - 1):
        return 0
    return (forced if forced else playable) & ~(danger >> UP)
