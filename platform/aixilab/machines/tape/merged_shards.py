"""The tape machine's counts, with prefixes that leave the machine in equal states run only once.

The search goes one length at a time. A state is kept as its first prefix and the number of
prefixes that reach it. What a state's future depends on is the symbols printed, the steps used,
the tape as seen from the head, and the live code: that of the outermost open loop, if any.

- Outside all loops no code is live, and a tape is as good as its mirror image.
- Inside one, a run of `+ - < >` matters only by its length and effect, and both show in the
  machine's states before and after it. So the code is known by the states at its other tokens.

States are told apart by 128-bit hashes. Each length is worked off in chunks, so memory is
bounded; equal states that fall into different chunks are just run twice.
"""

import functools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from aixilab.foundation.arrays import Integers, Records
from aixilab.foundation.compiling import kernel
from aixilab.foundation.hash_tables import Slots, first_slot, next_slot
from aixilab.foundation.randomness import hash_pair, scramble
from aixilab.machines.tape.interpreter import (
    CLOSE,
    EMPTY,
    MINUS,
    OPEN,
    OUT_OF_STEPS,
    PLUS,
    PRINT,
    WANTS_TOKEN,
    Control,
    Memory,
    TapeMachine,
    attach,
    enclosing_loop,
    new_memory,
    undo,
)
from aixilab.machines.tape.loops import goes_round_for_ever
from aixilab.machines.tape.shards import (
    BASE,
    Counts,
    Tally,
    TapeShard,
    follow,
    new_tally,
    partial_sum,
)

STATE = np.dtype(
    [(name, "i8") for name in ("prefix", "prefixes", "key", "check", "code", "code_check")]
)
"""`prefix` holds 3 bits a token. `key` and `check` hash the state, and `code`s its live code."""
_FRAME = np.dtype([(name, "i8") for name in (*Control._fields, "printed")])

_CHUNK = 2**14
_LONGEST_SHARED_PREFIX = 9
_GROWTH_A_TOKEN, _MOST_SLICES = 4.5, 20_000
_STEPS_BEFORE_SUSPICION = 16


class _Search(NamedTuple):
    memory: Memory
    tally: Tally
    frames: Records
    """The machine before each token of the prefix that it now holds, and after the last."""
    held: Integers
    """That prefix's length."""
    table: Slots


def merged_slices(length: int) -> int:
    """So that a shard takes a tenth of a second or so, beside which sending it costs little."""
    return min(math.ceil(_GROWTH_A_TOKEN ** (length - 11)), _MOST_SLICES)


def count_merged(
    machine: TapeMachine, alphabet: int, sequence: Integers, shard: TapeShard
) -> Counts:
    """A slice is a share of the states at a short length, which all shards have in common."""
    level = 0 if shard.slices == 1 else min(shard.length - 5, _LONGEST_SHARED_PREFIX)
    states = _shared_states(machine, alphabet, sequence.tobytes(), level)
    first, last = (len(states) * end // shard.slices for end in (shard.slice, shard.slice + 1))
    search = _new_search(machine, alphabet, sequence, shard.length)
    for chunk in _descendants(search, states[first:last], level, shard.length - 1):
        _finish(search, chunk, shard.length - 1)
    return partial_sum(search.tally)


@functools.lru_cache(maxsize=2)
def _shared_states(machine: TapeMachine, alphabet: int, sequence: bytes, level: int) -> Records:
    root = np.zeros(1, dtype=STATE)
    root["prefixes"] = 1
    search = _new_search(
        machine, alphabet, np.frombuffer(sequence, dtype=np.int64).copy(), level + 1
    )
    return np.concatenate([root[:0], *_descendants(search, root, 0, level)])


def _new_search(machine: TapeMachine, alphabet: int, sequence: Integers, length: int) -> _Search:
    return _Search(
        new_memory(machine, alphabet, length),
        new_tally(sequence, alphabet, length),
        np.zeros(length + 1, dtype=_FRAME),
        np.zeros(1, dtype=np.int64),
        np.empty(16 * _CHUNK, dtype=np.int32),
    )


def _descendants(
    search: _Search, states: Records, level: int, last_level: int
) -> Iterator[Records]:
    for first in range(0, len(states), _CHUNK):
        chunk = states[first : first + _CHUNK]
        if level == last_level:
            yield chunk
        else:
            children = np.empty(BASE * len(chunk), dtype=STATE)
            count = _expand(search, chunk, level, children)
            yield from _descendants(search, children[:count], level + 1, last_level)


@kernel
def _expand(search: _Search, states: Records, level: int, children: Records) -> int:
    """Fill `children` with the distinct states one token on, and return their number."""
    memory, count, table = search.memory, 0, search.table[: 16 * len(states)]
    for slot in range(len(table)):
        table[slot] = EMPTY
    for state in states:
        _hold(search, state.prefix, level)
        for token in range(BASE):
            if token == MINUS and memory.alphabet == 2:
                continue
            alive, control, printed = _try(search, level, token, 0)
            if alive:
                child = children[count]
                child.prefix = state.prefix | token << 3 * level
                child.prefixes = state.prefixes * (
                    2 if token == PLUS and memory.alphabet == 2 else 1
                )
                _identify(search, state, child, token, control, printed)
                count += _is_new(table, children, count)
            _take_back(search, level, control.changes)
    return count


@kernel
def _finish(search: _Search, states: Records, level: int) -> None:
    """Count what the last token prints. Only `.` can, or a `]` that goes back over one."""
    for state in states:
        _hold(search, state.prefix, level)
        loops_back = enclosing_loop(search.memory, search.frames[level].link) != EMPTY
        first = CLOSE if loops_back and _has_print(search.memory, level) else PRINT
        for token in range(first, PRINT + 1):
            _, control, _ = _try(search, level, token, state.prefixes)
            _take_back(search, level, control.changes)


@kernel
def _hold(search: _Search, prefix: int, length: int) -> None:
    """Put the machine into the state after `prefix`, keeping what it shares with the last one."""
    shared, frames = 0, search.frames
    while (
        shared < min(length, search.held[0])
        and search.memory.tokens[shared] == prefix >> 3 * shared & 7
    ):
        shared += 1
    for level in range(search.held[0] - 1, shared - 1, -1):
        _take_back(search, level, frames[level + 1].changes)
    for level in range(shared, length):
        _, control, printed = _try(search, level, prefix >> 3 * level & 7, 0)
        frame = frames[level + 1]
        frame.link, frame.head, frame.steps, frame.changes = control
        frame.printed = printed
    search.held[0] = length


@kernel
def _try(search: _Search, level: int, token: int, programs: int) -> tuple[bool, Control, int]:
    """Read one more token, and run until the next is wanted (True) or never will be."""
    memory, frame = search.memory, search.frames[level]
    attach(memory, frame.link, level, token)
    control = Control(frame.link, frame.head, frame.steps, frame.changes)
    until = min(control.steps + _STEPS_BEFORE_SUSPICION, memory.steps)
    event, control, printed = follow(memory, search.tally, control, frame.printed, until, programs)
    if event == OUT_OF_STEPS and not goes_round_for_ever(memory, control):
        event, control, printed = follow(
            memory, search.tally, control, printed, memory.steps, programs
        )
    return event == WANTS_TOKEN, control, printed


@kernel
def _take_back(search: _Search, level: int, changes: int) -> None:
    undo(search.memory, changes, search.frames[level].changes)
    search.memory.links[search.frames[level].link] = EMPTY


@kernel
def _has_print(memory: Memory, length: int) -> bool:
    found = False
    for token in memory.tokens[:length]:
        found |= token == PRINT
    return found


@kernel
def _identify(
    search: _Search, parent: Any, child: Any, token: int, control: Control, printed: int
) -> None:
    """Give `child` the hashes of its live code and of its whole state."""
    key, check = _tape_hashes(search.memory, control, 1)
    place = hash_pair(control.steps, printed)
    if enclosing_loop(search.memory, control.link) == EMPTY:
        child.code = child.code_check = 0
        mirrored = _tape_hashes(search.memory, control, -1)
        if mirrored[0] < key:
            key, check = mirrored
    else:
        place = hash_pair(place, control.head)
        child.code, child.code_check = parent.code, parent.code_check
        if token >= OPEN:
            # The state after the token counts too: the one before may not say where the head was.
            child.code = hash_pair(parent.key + scramble(key + place), token)
            child.code_check = hash_pair(parent.check + scramble(check - place), token)
    child.key = scramble(key + hash_pair(child.code, place))
    child.check = scramble(check + hash_pair(child.code_check, ~place))


@kernel
def _tape_hashes(memory: Memory, control: Control, direction: int) -> tuple[int, int]:
    """Of the tape as seen from the head, looking right (1) or left (-1)."""
    cells = len(memory.tape)
    # No cell further from the start than the number of steps has been touched.
    reach = min(control.steps, cells // 2)
    key = check = 0
    for offset in range(-reach, min(reach + 1, cells - reach)):
        value = memory.tape[offset]
        if value:
            distance = (offset - control.head) * direction % cells
            mark = hash_pair(distance << 20, value)
            key, check = key + mark, check + scramble(mark)
    return key, check


@kernel
def _is_new(table: Slots, states: Records, index: int) -> bool:
    """File state `index`, or add its count to the equal state that is filed already."""
    state = states[index]
    slot = first_slot(table, state.key)
    while table[slot] != EMPTY:
        other = states[table[slot]]
        if other.key == state.key and other.check == state.check:
            other.prefixes += state.prefixes
            return False
        slot = next_slot(table, slot)
    table[slot] = index
    return True
