"""The tape machine as an interpreter of nested lists."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

TOKENS = "+-<>[]."


class NeedsToken(Exception):
    pass


def outputs(program: str, alphabet: int, cells: int, steps: int) -> Iterator[tuple[int, int]]:
    """Each printed symbol, with the number of tokens read by then.

    A block is a list of tokens, in which a loop is a list of its own.
    """
    tape, head, read = [0] * cells, 0, 0
    block: list[Any] = []
    place, outer = 0, []
    for _ in range(steps):
        if place == len(block):
            if read == len(program):
                raise NeedsToken
            block.append([] if program[read] == "[" else program[read])
            read += 1
        token, place = block[place], place + 1
        if isinstance(token, list):
            if tape[head]:
                outer.append((block, place - 1))
                block, place = token, 0
        elif token == "]" and outer:
            block, place = outer.pop()
        elif token in "+-":
            tape[head] = (tape[head] + (1 if token == "+" else -1)) % alphabet
        elif token in "<>":
            head = (head + (1 if token == ">" else -1)) % cells
        elif token == ".":
            yield tape[head], read


def brute_force(
    alphabet: int, cells: int, steps: int, max_length: int, max_output: int
) -> dict[tuple[int, ...], Counter[int]]:
    """The minimal programs of every output, by length, from running every string of tokens."""
    counts: dict[tuple[int, ...], Counter[int]] = {}
    for length in range(1, max_length + 1):
        for tokens in itertools.product(TOKENS, repeat=length):
            printed: tuple[int, ...] = ()
            try:
                for symbol, read in itertools.islice(
                    outputs("".join(tokens), alphabet, cells, steps), max_output
                ):
                    printed += (symbol,)
                    if read == length:
                        counts.setdefault(printed, Counter())[length] += 1
            except NeedsToken:
                pass
    return counts


def pruned_counts(
    sequence: Sequence[int], alphabet: int, cells: int, steps: int, max_length: int
) -> list[int]:
    """The minimal programs of one sequence, extending only programs that have not erred."""
    counts, programs = [0] * (max_length + 1), [""]
    while programs:
        program = programs.pop()
        try:
            pairs = zip(sequence, outputs(program, alphabet, cells, steps), strict=False)
            right = itertools.takewhile(lambda pair: pair[0] == pair[1][0], pairs)
            counts[len(program)] += sum(1 for _ in right) == len(sequence)
        except NeedsToken:
            if len(program) < max_length:
                programs += [
                    program + token for token in (TOKENS if len(program) < max_length - 1 else "].")
                ]
    return counts
