"""Counting the tape machine's minimal programs, one shard of the program space at a time.

A depth-first search adds one token at a time to a running machine, and drops a program at its
first wrong symbol. Its memory is one frame for each token, whatever the number of programs.
`merged_shards` gets the same counts much faster; this is the version that is plainly right.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aixilab.foundation.arrays import Floats, Integers, Records
from aixilab.foundation.compiling import kernel
from aixilab.machines.tape.interpreter import (
    CLOSE,
    EMPTY,
    PRINTED,
    TOKENS,
    WANTS_TOKEN,
    Control,
    Memory,
    TapeMachine,
    advance,
    attach,
    new_memory,
    undo,
)

BASE = len(TOKENS)
EXAMPLES = 10

FRAME = np.dtype([(name, "i8") for name in (*Control._fields, "printed", "next_token")])


class TapeShard(NamedTuple):
    """One of `slices` slices of the programs of one length."""

    length: int
    slice: int
    slices: int


@dataclass(frozen=True)
class Counts:
    """Exact counts for one shard."""

    counts: Integers
    """[t, a]: programs that print x[:t] and then, on having read their last token, a."""
    speeds: Floats
    """[t, a]: the sum over those programs of 1 / the steps that they took."""
    examples: list[str]
    """The first few programs that are minimal for the longest prefix of x that any is."""
    examples_reach: int


class Tally(NamedTuple):
    """A partial sum in the making."""

    sequence: Integers
    counts: Integers
    speeds: Floats
    examples: Integers
    found: Integers
    """How many symbols the examples explain, and how many examples there are."""


def new_tally(sequence: Integers, alphabet: int, length: int) -> Tally:
    shape = (len(sequence) + 1, alphabet)
    examples = np.zeros((EXAMPLES, length), dtype=np.int64)
    return Tally(
        sequence, np.zeros(shape, np.int64), np.zeros(shape), examples, np.zeros(2, np.int64)
    )


def partial_sum(tally: Tally) -> Counts:
    reach, found = tally.found.tolist()
    programs = ["".join(TOKENS[token] for token in row) for row in tally.examples[:found]]
    rows = 1 + max(np.flatnonzero(tally.counts.any(axis=1)), default=0)
    return Counts(tally.counts[:rows].copy(), tally.speeds[:rows].copy(), programs, reach)


def plain_slices(length: int) -> int:
    """So that a shard spans at most 7**9 programs, which takes about a second."""
    return int(BASE ** max(length - 9, length >= 7))


def count_plainly(
    machine: TapeMachine, alphabet: int, sequence: Integers, shard: TapeShard
) -> Counts:
    """A slice is the programs whose first tokens, as a number in base 7, are its number."""
    first = np.zeros(shard.length, dtype=np.int64)
    last = np.full(shard.length, BASE - 1)
    # Any token but `]` and `.` is followed by reading another, so none can be the last.
    first[-1] = CLOSE
    place, unit = 0, shard.slices // BASE
    while unit:
        first[place] = last[place] = shard.slice // unit % BASE
        place, unit = place + 1, unit // BASE
    tally = new_tally(sequence, alphabet, shard.length)
    frames = np.zeros(shard.length, dtype=FRAME)
    _enumerate(new_memory(machine, alphabet, shard.length), tally, frames, first, last)
    return partial_sum(tally)


@kernel
def _enumerate(
    memory: Memory, tally: Tally, frames: Records, first: Integers, last: Integers
) -> None:
    """Try the tokens from `first` to `last` at each place."""
    depth, last_place = 0, len(frames) - 1
    frames[0].next_token = first[0]
    while depth >= 0:
        frame = frames[depth]
        if frame.next_token > last[depth]:
            memory.links[frame.link] = EMPTY
            depth -= 1
            if depth >= 0:
                undo(memory, frame.changes, frames[depth].changes)
            continue
        attach(memory, frame.link, depth, frame.next_token)
        frame.next_token += 1
        control = Control(frame.link, frame.head, frame.steps, frame.changes)
        event, control, printed = follow(
            memory, tally, control, frame.printed, memory.steps, int(depth == last_place)
        )
        if event == WANTS_TOKEN and depth < last_place:
            depth += 1
            child = frames[depth]
            child.link, child.head, child.steps, child.changes = control
            child.printed, child.next_token = printed, first[depth]
        else:
            undo(memory, control.changes, frame.changes)


@kernel
def follow(
    memory: Memory, tally: Tally, control: Control, printed: int, until: int, programs: int
) -> tuple[int, Control, int]:
    """Run along the sequence, counting each symbol printed for that many `programs`.

    Returns PRINTED if the program erred or outran the sequence, and what `advance` did if not.
    """
    event, control = advance(memory, control, until)
    already = printed
    while event == PRINTED:
        symbol = memory.tape[control.head]
        if programs:
            tally.counts[printed, symbol] += programs
            tally.speeds[printed, symbol] += programs / control.steps
        if printed == len(tally.sequence) or symbol != tally.sequence[printed]:
            break
        printed += 1
        event, control = advance(memory, control, until)
    if programs and printed > already:
        _note_example(memory, tally, printed)
    return event, control, printed


@kernel
def _note_example(memory: Memory, tally: Tally, reach: int) -> None:
    if reach > tally.found[0]:
        tally.found[0], tally.found[1] = reach, 0
    if reach == tally.found[0] and tally.found[1] < len(tally.examples):
        for place in range(tally.examples.shape[1]):
            tally.examples[tally.found[1], place] = memory.tokens[place]
        tally.found[1] += 1
