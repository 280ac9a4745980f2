"""All short rules, built bottom-up and merged by how they behave on the data.

Rules that have the same values at every position can stand in for each other in any longer
rule. So the bank keeps one row for each behaviour, with its shortest rule and the exact number
of rules of each length that have it. Longer rules are then made of rows, and not of rules.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.compiling import kernel
from aixilab.foundation.hash_tables import Slots, first_slot, next_slot
from aixilab.foundation.randomness import scramble
from aixilab.machines.rules.evaluation import evaluate
from aixilab.machines.rules.language import (
    ARITIES,
    BINARY_OVERHEAD,
    BITS,
    COMMUTES,
    SHORTEST_UNARY,
    Rule,
)

NO_OPERAND = 0
"""Row 0 stands in for a missing operand: there is one of it, of length 0, and it never halts."""


class Block(NamedTuple):
    """A token on all pairs of a range of left rows and a range of right rows."""

    token: int
    left: int
    left_end: int
    right: int
    right_end: int

    @property
    def size(self) -> int:
        return (self.left_end - self.left) * (self.right_end - self.right)


class Bank(NamedTuple):
    values: Floats
    """[row, position]; zero from where the row halts."""
    halts: Integers
    lengths: Integers
    """Of each row's shortest rule. Rows are in order of it."""
    origins: Integers
    """[row]: the token, left row and right row of that rule."""
    counts: Integers
    """[row, length]: rules with this behaviour whose operands all are in the bank."""
    starts: Integers
    """[length]: the first row of at least that length."""

    def rule(self, token: int, left: int, right: int) -> Rule:
        rows = (row for row in (left, right) if row != NO_OPERAND)
        return (token, *(part for row in rows for part in self.rule(*self.origins[row].tolist())))


def blocks(starts: Integers, length: int) -> Iterator[Block]:
    """Every way to put a token on rows whose shortest rules make `length` bits with it."""

    def rows(bits: int) -> tuple[int, int]:
        return (int(starts[bits]), int(starts[bits + 1])) if bits + 1 < len(starts) else (0, 0)

    for token, (bits, arity) in enumerate(zip(BITS.tolist(), ARITIES.tolist(), strict=True)):
        rest = length - bits
        for left_bits in range(rest + 1):
            right_bits = rest - left_bits
            fits = (left_bits > 0) + (right_bits > 0) == arity and (left_bits > 0 or not arity)
            if fits and not (COMMUTES[token] and left_bits < right_bits):
                block = Block(token, *rows(left_bits), *rows(right_bits))
                if block.size:
                    yield block


def build_bank(x: Floats, max_length: int) -> Bank:
    """On len(x) positions, every operand that a binary operation of `max_length` bits can have."""
    bank = _resized(None, 1, len(x), max_length)
    bank.halts[NO_OPERAND], bank.counts[NO_OPERAND, 0] = len(x), 1
    starts = [0, 1]
    made = [np.empty((0, 4), dtype=np.int64)]
    hashes = np.zeros(1, dtype=np.int64)
    for length in range(1, max_length - BINARY_OVERHEAD + 1):
        level, used = list(blocks(np.array(starts), length)), np.array([starts[-1]])
        most = starts[-1] + sum(block.size for block in level) + 1
        bank = _resized(bank, most, len(x), max_length, starts[-1])
        hashes = np.resize(hashes, most)
        _refile(hashes[: starts[-1]], table := np.zeros(2 * most, dtype=np.int32))
        for block in level:
            productions = np.empty((block.size, 4), dtype=np.int64)
            made.append(
                productions[: _add_block(bank, block, x, length, used, hashes, table, productions)]
            )
        starts.append(int(used[0]))
    filled: list[Any] = [array[: starts[-1]] for array in bank[:-1]]
    bank = Bank._make([*filled, np.array(starts)])
    _count(bank, np.concatenate(made))
    return bank


def _resized(old: Bank | None, rows: int, positions: int, max_length: int, used: int = 0) -> Bank:
    if old is not None and len(old.halts) >= rows:
        return old
    # Pages that are never written cost nothing, so there is room for several lengths more.
    rows *= 4
    halts, lengths, origins, counts = (
        np.zeros((rows, *shape), dtype=np.int64) for shape in ((), (), (3,), (max_length + 1,))
    )
    bank = Bank(np.zeros((rows, positions)), halts, lengths, origins, counts, np.zeros(0, np.int64))
    for array, earlier in zip(bank[:-1], old or (), strict=False):
        array[:used] = earlier[:used]
    return bank


@kernel
def twins(token: int, left: int, right: int) -> int:
    """How many orders of operands this one stands for: of two that commute, one is made."""
    return 1 if not COMMUTES[token] or left == right else 2 if left > right else 0


@kernel
def ways(bank: Bank, token: int, left: int, right: int, length: int) -> int:
    """The number of rules of `length` bits that are `token` on these rows."""
    rest, total = length - BITS[token], 0
    shortest = bank.lengths[left] if right != NO_OPERAND else rest
    for bits in range(shortest, rest - bank.lengths[right] + 1):
        total += bank.counts[left, bits] * bank.counts[right, rest - bits]
    return total * twins(token, left, right)


@kernel
def produce(bank: Bank, token: int, left: int, right: int, x: Floats, out: Floats) -> int:
    """Evaluate `token` on two rows, and return where it halts."""
    end = min(bank.halts[left], bank.halts[right])
    return evaluate(token, bank.values[left], bank.values[right], x, out, 0, end)


@kernel
def behaviour_hash(values: Floats, halt: int) -> int:
    total = halt
    for position in range(halt):
        total += scramble(int(values[position]) * 64 + position)
    return total


@kernel
def _add_block(
    bank: Bank,
    block: Block,
    x: Floats,
    length: int,
    used: Integers,
    hashes: Integers,
    table: Slots,
    productions: Integers,
) -> int:
    """Give each new behaviour a row. Note each (token, left, right, row), and return how many."""
    count = 0
    for left in range(block.left, block.left_end):
        for right in range(block.right, block.right_end):
            if twins(block.token, left, right):
                new = used[0]
                bank.halts[new] = produce(bank, block.token, left, right, x, bank.values[new])
                row = _filed(bank, new, hashes, table)
                if row == new:
                    bank.lengths[new], used[0] = length, new + 1
                    bank.origins[new, 0] = block.token
                    bank.origins[new, 1] = left
                    bank.origins[new, 2] = right
                for column, value in enumerate((block.token, left, right, row)):
                    productions[count, column] = value
                count += 1
    return count


@kernel
def _filed(bank: Bank, new: int, hashes: Integers, table: Slots) -> int:
    """The earlier row that behaves like `new`; or `new`, which is then filed."""
    values, halt = bank.values[new], bank.halts[new]
    for position in range(halt, len(values)):
        values[position] = 0
    hashes[new] = behaviour_hash(values, halt)
    slot = first_slot(table, hashes[new])
    while table[slot]:
        row = table[slot]
        if (
            hashes[row] == hashes[new]
            and bank.halts[row] == halt
            and _same(bank.values[row], values)
        ):
            return int(row)
        slot = next_slot(table, slot)
    table[slot] = new
    return new


@kernel
def _same(first: Floats, second: Floats) -> bool:
    differ = False
    for position in range(len(first)):
        differ |= first[position] != second[position]
    return not differ


@kernel
def _refile(hashes: Integers, table: Slots) -> None:
    for row in range(1, len(hashes)):
        slot = first_slot(table, hashes[row])
        while table[slot]:
            slot = next_slot(table, slot)
        table[slot] = row


@kernel
def _count(bank: Bank, productions: Integers) -> None:
    """A length at a time, since a row may be made of itself, as in n = n * 1."""
    for length in range(1, bank.counts.shape[1] - SHORTEST_UNARY):
        for index in range(len(productions)):
            token, left, right, row = productions[index]
            if BITS[token] + bank.lengths[left] + bank.lengths[right] > length:
                break
            bank.counts[row, length] += ways(bank, token, left, right, length)
