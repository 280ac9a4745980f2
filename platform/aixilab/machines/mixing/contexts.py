"""What the models look at: recent bytes, words, columns of a table, and earlier repeats."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Integers, Records
from aixilab.foundation.compiling import kernel
from aixilab.foundation.randomness import hash_pair

CONTEXTS = 28
REPEAT_ORDERS = (12, 4)
"""A repeat is looked for where so many bytes were seen before."""

_WINDOW, _LONGEST_PERIOD, _PLACES = 2**22, 1024, 2**18
_NEWLINE = ord("\n")
_STATE = np.dtype(
    [(name, "i8") for name in ("length", "last8", "period", "shape", "brackets")]
    + [(name, "i8") for name in ("word", "word1", "word2", "line", "line1", "line_head")]
)
_REPEAT = np.dtype([(name, "i8") for name in ("place", "length", "misses", "expected")])


def _kind(byte: int) -> int:
    """Small letters are alike, and so are capitals and digits."""
    letter = chr(byte)
    if byte >= 128 or letter.isalpha():
        return ord("A" if byte < 128 and letter.isupper() else "a")
    return ord("0") if letter.isdigit() else byte


_KINDS = np.array([_kind(byte) for byte in range(256)])
_OPENS, _CLOSES = (tuple(map(ord, marks)) for marks in ("([{", ")]}"))


class Past(NamedTuple):
    window: NDArray[np.uint8]
    """The latest bytes, in a ring."""
    state: Records
    followers: Integers
    """The last two bytes that followed each byte, and each pair."""
    echoes: NDArray[np.int32]
    """By distance: how often of late a byte has equalled the one so far back."""
    places: NDArray[np.int32]
    """By order and hash: where those bytes last ended."""
    repeats: Records
    hashes: Integers
    """Of each context of the next byte."""


def empty_past() -> Past:
    past = Past(
        np.zeros(_WINDOW, dtype=np.uint8),
        np.zeros(1, dtype=_STATE),
        np.zeros(256 + 256 * 256, dtype=np.int64),
        np.zeros(_LONGEST_PERIOD, dtype=np.int32),
        np.zeros((len(REPEAT_ORDERS), _PLACES), dtype=np.int32),
        np.zeros(len(REPEAT_ORDERS), dtype=_REPEAT),
        np.arange(CONTEXTS),
    )
    past.state["period"] = 4
    return past


@kernel
def append(past: Past, byte: int) -> None:
    state = past.state[0]
    for before in (state.last8 & 255, 256 + (state.last8 & 0xFFFF)):
        past.followers[before] = (past.followers[before] << 8 | byte) & 0xFFFF
    _follow_period(past, state, byte)
    past.window[state.length % _WINDOW] = byte
    state.length += 1
    state.last8 = state.last8 << 8 | byte
    _follow_text(state, byte)
    for index, order in enumerate(REPEAT_ORDERS):
        _follow_repeat(past, past.repeats[index], past.places[index], order)
    for index, context in enumerate(_contexts(past, state)):
        past.hashes[index] = hash_pair(hash_pair(index, context[0]), context[1])


@kernel
def _contexts(past: Past, state: Any) -> tuple[tuple[int, int], ...]:
    last8, period, word = state.last8, state.period, state.word
    one, two = last8 & 0xFF, last8 & 0xFFFF
    above, higher, field = _back(past, period), _back(past, 2 * period), state.length % period
    column = state.length - state.line
    in_last_line = _back(past, state.line - state.line1)
    return (
        # The last bytes.
        (0, 0),
        (one, 0),
        (two, 0),
        (last8 & 0xFFFFFF, 0),
        (last8 & 0xFFFFFFFF, 0),
        (last8 & 0xFFFFFFFFFF, 0),
        (last8 & 0xFFFFFFFFFFFF, 0),
        (last8, 0),
        # With gaps.
        (last8 & 0xFFFF00, 0),
        (last8 & 0xFF00FF, 0),
        (last8 & 0xFFFF0000, state.length & 3),
        (last8 & 0xE0E0E0F0, 0),
        # Words, lines and brackets.
        (word, 0 if word else one),
        (word + one, state.word1),
        (word + one, state.word2),
        (state.shape & 0xFFFFFFFFFF, word),
        (state.brackets & 0xFF, word + (state.shape & 0xFFFF)),
        (state.line_head, state.shape & 0xFFFF),
        (min(column, 255), in_last_line << 8 | int(_KINDS[one])),
        # A table's rows.
        (field, period),
        (field, above),
        (field, one),
        (above << 8 | higher, _back(past, 3 * period) >> 4),
        ((above + one - _back(past, period + 1)) & 0xFF, (2 * above - higher) & 0xFF),
        (field, above << 1 | (one == _back(past, period + 1)) | _back(past, period - 1) >> 4 << 9),
        # What came of the same bytes before.
        (one, int(past.followers[one])),
        (two, int(past.followers[256 + two])),
        (one, int(past.repeats[0].expected or past.repeats[1].expected)),
    )


@kernel
def _back(past: Past, distance: int) -> int:
    """1 is the latest byte. Zeros precede the data."""
    return np.int64(past.window[(past.state[0].length - distance) % _WINDOW])  # type: ignore[return-value]


@kernel
def _follow_period(past: Past, state: Any, byte: int) -> None:
    """The period is the distance at which bytes recur most, runs of one byte aside."""
    end, echoes = state.length % _WINDOW, past.echoes
    if byte != state.last8 & 255:
        recent = past.window[max(end - _LONGEST_PERIOD, 0) : end]
        tallies = echoes[_LONGEST_PERIOD - len(recent) :]
        for index in range(len(recent)):
            tallies[index] += 256 * (recent[index] == byte)
    if state.length % 128 == 127:
        best = echoes[_LONGEST_PERIOD - state.period]
        for period in range(2, _LONGEST_PERIOD + 1):
            tally = echoes[_LONGEST_PERIOD - period]
            # A change must be worth what has been learnt of the old columns.
            divides = period < state.period and state.period % period == 0
            if tally > best * (0.9 if divides else 1.2):
                state.period, best = period, tally
        for index in range(_LONGEST_PERIOD):
            echoes[index] -= echoes[index] >> 4


@kernel
def _follow_text(state: Any, byte: int) -> None:
    kind = _KINDS[byte]
    if kind | 32 == ord("a"):
        state.word = hash_pair(state.word, byte | 32)
    elif state.word:
        state.word, state.word1, state.word2 = 0, state.word, state.word1
    if kind != state.shape & 255:
        state.shape = state.shape << 8 | kind
    if byte in _OPENS:
        state.brackets = state.brackets << 8 | byte
    elif byte in _CLOSES:
        state.brackets >>= 8
    if byte == _NEWLINE:
        state.line, state.line1, state.line_head = state.length, state.line, 0
    elif not state.line_head and byte > ord(" "):
        state.line_head = (state.length - state.line) << 8 | byte


@kernel
def _follow_repeat(past: Past, repeat: Any, places: NDArray[np.int32], order: int) -> None:
    """A repeat outlives a few wrong bytes, unless another turns up."""
    length, hashed = past.state[0].length, 0
    if repeat.place:
        is_right = repeat.expected & 255 == _back(past, 1)
        repeat.length = repeat.length + 1 if is_right else 0
        repeat.misses += not is_right
        repeat.place = repeat.place + 1 if repeat.misses < 8 else 0
    for distance in range(1, order + 1):
        hashed = hashed * 773 + _back(past, distance)
    slot = hash_pair(0, hashed) & _PLACES - 1
    place = places[slot]
    if place and (not repeat.place or repeat.length < order):
        alike = 0
        while alike < 32 and _back(past, alike + 1) == _back(past, length - place + alike + 1):
            alike += 1
        if alike >= order:
            repeat.place, repeat.length, repeat.misses = place, alike, 0
    places[slot] = length
    repeat.expected = 256 + past.window[repeat.place % _WINDOW] if repeat.place else 0
