"""Counting the tape machine's minimal programs, one shard of the program space at a time.

A depth-first search adds one token at a time to a running machine, and drops a program at its
first wrong symbol. Its memory is one frame for each token, whatever the number of programs.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aixilab.compiling import kernel
from aixilab.machines.tape import (
    CLOSE,
    EMPTY,
    PRINTED,
    TOKENS,
    WANTS_TOKEN,
    Control,
    Integers,
    Memory,
    TapeMachine,
    advance,
    attach,
    new_memory,
    undo,
)

_BASE = len(TOKENS)
_FREE_TOKENS = 9
"""A shard spans at most 7**9 programs, which takes a fraction of a second."""
_SLICED_FROM = 7

FRAME = np.dtype([(name, "i8") for name in (*Control._fields, "printed", "next_token")])


class Shard(NamedTuple):
    """The programs of one length whose first tokens, as a number in base 7, are `prefix`."""

    length: int
    prefix_length: int
    prefix: int


@dataclass(frozen=True)
class PartialSum:
    """Exact counts for one shard."""

    counts: Integers
    """[t, a]: programs that print x[:t] and then, on having read their last token, a."""
    examples: list[str]
    """The first few programs that are minimal for the longest prefix of x that any is."""
    examples_reach: int


class _Search(NamedTuple):
    sequence: Integers
    first_tokens: Integers
    last_tokens: Integers
    """For each place in a program, the range of tokens to try."""
    frames: Integers
    counts: Integers
    examples: Integers
    found: Integers
    """How many symbols the examples explain, and how many examples there are."""


def shard_prefix_length(length: int) -> int:
    return max(length - _FREE_TOKENS, 1 if length >= _SLICED_FROM else 0)


def shard_count(length: int) -> int:
    return int(_BASE ** shard_prefix_length(length))


def count_shard(
    machine: TapeMachine, alphabet: int, sequence: Integers, examples: int, shard: Shard
) -> PartialSum:
    first, last = np.zeros(shard.length, dtype=np.int64), np.full(shard.length, _BASE - 1)
    # Any token but `]` and `.` is followed by reading another, so none can be the last.
    first[-1] = CLOSE
    for place in range(shard.prefix_length):
        digit = shard.prefix // _BASE ** (shard.prefix_length - 1 - place) % _BASE
        first[place] = last[place] = digit
    sequence = np.array(sequence[: machine.steps], dtype=np.int64)
    search = _Search(
        sequence=sequence,
        first_tokens=first,
        last_tokens=last,
        frames=np.zeros(shard.length, dtype=FRAME),
        counts=np.zeros((len(sequence) + 1, alphabet), dtype=np.int64),
        examples=np.zeros((examples, shard.length), dtype=np.int64),
        found=np.zeros(2, dtype=np.int64),
    )
    _enumerate(new_memory(machine, alphabet, shard.length), search)
    reach, found = search.found.tolist()
    programs = ["".join(TOKENS[token] for token in row) for row in search.examples[:found]]
    rows = 1 + max(np.flatnonzero(search.counts.any(axis=1)), default=0)
    return PartialSum(search.counts[:rows].copy(), programs, reach)


@kernel
def _enumerate(memory: Memory, search: _Search) -> None:
    depth, last_place = 0, len(search.frames) - 1
    search.frames[0].next_token = search.first_tokens[0]
    while depth >= 0:
        frame = search.frames[depth]
        if frame.next_token > search.last_tokens[depth]:
            memory.links[frame.link] = EMPTY
            depth -= 1
            if depth >= 0:
                undo(memory, frame.changes, search.frames[depth].changes)
            continue
        attach(memory, frame.link, depth, frame.next_token)
        frame.next_token += 1
        start = Control(frame.link, frame.head, frame.steps, frame.changes)
        alive, control, printed = _run(memory, search, start, frame.printed, depth == last_place)
        if alive and depth < last_place:
            depth += 1
            _open_frame(search, depth, control, printed)
        else:
            undo(memory, control.changes, frame.changes)


@kernel
def _run(
    memory: Memory, search: _Search, control: Control, printed: int, counting: bool
) -> tuple[bool, Control, int]:
    """Run on until a token is needed (True), or the program errs, times out or outruns x."""
    event, control = advance(memory, control)
    already = printed
    while event == PRINTED:
        symbol = memory.tape[control.head]
        if counting:
            search.counts[printed, symbol] += 1
        if printed == len(search.sequence) or symbol != search.sequence[printed]:
            break
        printed += 1
        event, control = advance(memory, control)
    if counting and printed > already:
        _note_example(memory, search, printed)
    return event == WANTS_TOKEN, control, printed


@kernel
def _open_frame(search: _Search, depth: int, control: Control, printed: int) -> None:
    frame = search.frames[depth]
    frame.link, frame.head, frame.steps, frame.changes = control
    frame.printed, frame.next_token = printed, search.first_tokens[depth]


@kernel
def _note_example(memory: Memory, search: _Search, reach: int) -> None:
    if reach > search.found[0]:
        search.found[0], search.found[1] = reach, 0
    if reach == search.found[0] and search.found[1] < len(search.examples):
        for place in range(len(memory.tokens)):
            search.examples[search.found[1], place] = memory.tokens[place]
        search.found[1] += 1
