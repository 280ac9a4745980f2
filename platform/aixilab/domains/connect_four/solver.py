"""Connect Four solved to a win, a draw or a loss, by alpha-beta with a window of nothing.

Each search asks whether the side to move gets at least a `target`: 0 or 1. The general planner's
speed is lost to floats and to calls of the simulator, so this works on the bitboards alone.
"""

import threading
from typing import NamedTuple

import numpy as np

from aixilab.domains.bits import count_bits
from aixilab.domains.connect_four.bitboards import (
    ALL_CELLS,
    BOTTOM_ROW,
    COLUMN,
    COLUMNS,
    RIGHT,
    ROWS,
    UP,
    has_four,
    landing_cell,
    safe_cells,
    threats_of,
)
from aixilab.foundation.arrays import Integers, Records
from aixilab.foundation.compiling import kernel

_ODD_ROWS = BOTTOM_ROW * 0b010101
"""Counted from 1 at the bottom. If every move is answered in its column, the first player gets these."""
_FROM_THE_CENTRE = (3, 2, 4, 1, 5, 0, 6)
_COLUMN_CELLS = np.array([*(COLUMN << RIGHT * column for column in _FROM_THE_CENTRE), 0])
_KEY_BITS, _GENERATIONS, _MOST_TABLE_BITS = 49, 2**10, 24
_UNKNOWN = -1

# `moves` lists the columns left to try, 4 bits each, plus 1.
_FRAME = np.dtype([(name, "i8") for name in ("own", "stones", "target", "moves", "key")])
_HEIGHT, _NODES, _LEAVES, _ANSWER = range(4)

_tables = threading.local()


class _Work(NamedTuple):
    frames: Records
    table: Integers
    """Each entry is a generation, a key, and 4 bits: at least 0, at least 1, under 0, under 1."""
    generation: int
    tally: Integers
    values: Integers
    """By column: 2 until it is known, and 3 while it is known only not to win."""
    promises: Integers
    """Scratch space."""


class Solver:
    """Finds each move's value for the side to move. It can be stopped and go on."""

    def __init__(self, own: int, stones: int) -> None:
        self._own, self._stones = int(own), int(stones)
        # A table that stays in the processor's cache gains more than its collisions lose.
        bits = min(max(28 - 5 * self._stones.bit_count() // 6, 12), _MOST_TABLE_BITS)
        table, generation = _fresh_table()
        self._work = _Work(
            np.zeros(COLUMNS * ROWS + 1, dtype=_FRAME),
            table[: 1 << bits],
            generation << _KEY_BITS,
            np.zeros(4, dtype=np.int64),
            np.full(COLUMNS, 2),
            np.zeros(8, dtype=np.int64),
        )

    @property
    def identity(self) -> tuple[int, int]:
        return self._own, self._stones

    @property
    def spent(self) -> tuple[int, int]:
        """The leaves, and all the positions."""
        return int(self._work.tally[_LEAVES]), int(self._work.tally[_NODES])

    def work(self, leaves: int) -> list[float] | None:
        """The values of the legal moves, if they are found within that many leaves in all."""
        if not _solve_moves(self._work, self._own, self._stones, leaves):
            return None
        values = self._work.values.tolist()
        return [float(value) for value in values if value < 2]


def _fresh_table() -> tuple[Integers, int]:
    """A new generation makes a thread's table as good as empty, with no time spent on clearing it."""
    _tables.generation = (getattr(_tables, "generation", 0) + 1) % _GENERATIONS or 1
    if _tables.generation == 1:
        _tables.table = np.zeros(1 << _MOST_TABLE_BITS, dtype=np.int64)
    return _tables.table, _tables.generation


@kernel
def _solve_moves(work: _Work, own: int, stones: int, leaves: int) -> bool:
    for column in _FROM_THE_CENTRE:
        cell = landing_cell(stones, column)
        if cell and has_four(own | cell):
            work.values[column] = 1
        while cell and work.values[column] > 1:
            # First whether the opponent holds the draw, and if so whether it wins.
            target = work.values[column] - 2
            if not work.tally[_HEIGHT]:
                _begin(work, own ^ stones, stones | cell, target)
            if not _search(work, leaves):
                return False
            reached = work.tally[_ANSWER]
            work.values[column] = (-1 if reached else 0) if target else (3 if reached else 1)
    return True


@kernel
def _begin(work: _Work, own: int, stones: int, target: int) -> None:
    if threats_of(own, stones) & (stones + BOTTOM_ROW):
        work.tally[_ANSWER] = 1
    else:
        work.tally[_ANSWER] = _enter(work, own, stones, threats_of(own ^ stones, stones), target)


@kernel
def _search(work: _Work, leaves: int) -> bool:
    """Go on until the stack is empty. The answer is that of the position last left, if any."""
    tally, answer = work.tally, work.tally[_ANSWER]
    while tally[_HEIGHT] and tally[_LEAVES] < leaves:
        frame = work.frames[tally[_HEIGHT] - 1]
        if answer == 0 or not frame.moves:
            answer = int(answer == 0)
            _store(work, frame.key, frame.target, answer)
            tally[_HEIGHT] -= 1
        else:
            cell = landing_cell(frame.stones, (frame.moves & 15) - 1)
            frame.moves >>= 4
            stones = frame.stones | cell
            danger = threats_of(frame.own | cell, stones)
            answer = _enter(work, frame.own ^ frame.stones, stones, danger, 1 - frame.target)
    tally[_ANSWER] = answer
    return bool(tally[_HEIGHT] == 0)


@kernel
def _enter(work: _Work, own: int, stones: int, danger: int, target: int) -> int:
    """The answer if it needs no search, and else a new frame.

    The side to move cannot win at once, and `danger` is the opponent's threats.
    """
    work.tally[_NODES] += 1
    safe, key = safe_cells(stones, danger), own + stones
    answer = _by_rule(own, stones, danger, safe, target)
    if answer == _UNKNOWN:
        answer = _look_up(work, key, target)
    if answer == _UNKNOWN and _a_reply_is_refuted(work, own, stones, safe, target):
        answer = 1
    if answer != _UNKNOWN:
        work.tally[_LEAVES] += 1
        return answer
    frame = work.frames[work.tally[_HEIGHT]]
    frame.own, frame.stones, frame.target, frame.key = own, stones, target, key
    frame.moves = _ordered(own, stones, safe, work.promises)
    work.tally[_HEIGHT] += 1
    return _UNKNOWN


@kernel
def _by_rule(own: int, stones: int, danger: int, safe: int, target: int) -> int:
    empty = ALL_CELLS ^ stones
    if not safe:
        return int(not empty and not target)
    if not has_four((own if target else own ^ stones) | empty):
        return 1 - target
    if count_bits(stones) & 1:
        return _UNKNOWN
    # The second player can answer every move: in its column, or in another of odd height. The first
    # then gets at most the odd rows and the cells playable now, and none above an even threat.
    playable = (stones + BOTTOM_ROW) & ALL_CELLS
    reachable = empty & (_ODD_ROWS | playable)
    fatal = danger & ~reachable
    above = (fatal << UP) & ALL_CELLS
    above |= (above << 2 * UP) & _ODD_ROWS & ~BOTTOM_ROW
    if has_four(own | reachable & ~above):
        return _UNKNOWN
    return 0 if target or has_four(ALL_CELLS ^ (own | reachable)) else _UNKNOWN


@kernel
def _a_reply_is_refuted(work: _Work, own: int, stones: int, safe: int, target: int) -> bool:
    """Whether the table has a move's result already. Its look-ups overlap, which hides their wait."""
    found, others = False, own ^ stones
    while safe:
        cell = safe & -safe
        found |= _look_up(work, others + stones + cell, 1 - target) == 0
        safe ^= cell
    return found


@kernel
def _ordered(own: int, stones: int, safe: int, promises: Integers) -> int:
    """The safe columns, those that make the most threats first."""
    if not safe & (safe - 1):
        return count_bits(safe - 1) // RIGHT + 1
    # With no branch in them, these loops run on all columns at once.
    for place in range(len(promises)):
        cell = safe & _COLUMN_CELLS[place]
        promise = _promise(own | cell, stones | cell, _own_rows(stones)) * (cell != 0)
        promises[place] = promise << 3 | 7 - place
    columns = 0
    for place in range(COLUMNS):
        rank = 0
        for other in range(8):
            rank += promises[other] > promises[place]
        columns |= (_FROM_THE_CENTRE[place] + 1) * (promises[place] > 7) << 4 * rank
    return columns


@kernel
def _own_rows(stones: int) -> int:
    return _ODD_ROWS << UP if count_bits(stones) & 1 else _ODD_ROWS


@kernel
def _promise(own: int, stones: int, own_rows: int) -> int:
    """After a move. Threats on the mover's own rows count more, as the end of the game brings them."""
    threats, playable = threats_of(own, stones), stones + BOTTOM_ROW
    stacked, doubled = threats & (threats >> UP) != 0, count_bits(threats & playable) > 1
    waiting = count_bits(threats & own_rows & ~playable)
    return 1 + 2 * count_bits(threats) + waiting + 8 * stacked + 16 * doubled


@kernel
def _look_up(work: _Work, key: int, target: int) -> int:
    entry = work.table[_slot(work, key)]
    if entry >> 4 != work.generation | key:
        return _UNKNOWN
    return 1 if entry >> target & 1 else 0 if entry >> 2 + target & 1 else _UNKNOWN


@kernel
def _store(work: _Work, key: int, target: int, answer: int) -> None:
    slot, name = _slot(work, key), work.generation | key
    known = work.table[slot] & 15 if work.table[slot] >> 4 == name else 0
    # At least 1 is also at least 0, and under 0 is also under 1.
    learnt = (0b0011 if target else 0b0001) if answer else (0b1000 if target else 0b1100)
    work.table[slot] = name << 4 | known | learnt


@kernel
def _slot(work: _Work, key: int) -> int:
    return (key * 0x2545F4914F6CDD1D >> 38) & (len(work.table) - 1)
