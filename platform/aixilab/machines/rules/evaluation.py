"""What each token computes, for a run of positions at once.

A rule's value at position n depends on the symbols before n alone. What lies before position 0, or
is not known yet, reads as 0. Compiled, this works in floats; called from Python, in exact integers.
"""

import math

from aixilab.foundation.arrays import Floats
from aixilab.foundation.compiling import generic, kernel
from aixilab.machines.rules.language import (
    ADD,
    AND,
    AT,
    CHANGE,
    COLUMN,
    CONSTANT,
    COUNT,
    DIVIDE,
    DIVISORS,
    EARLIER,
    EQUAL,
    LESS,
    MODULO,
    MULTIPLY,
    NUMBERS,
    OPERATIONS,
    POSITION,
    PRODUCT,
    ROOT,
    ROW,
    SINCE,
    SUBTRACT,
    SUM,
    SYMBOL_AT,
)
from aixilab.machines.rules.numbers import element, first_overflow, held, power, quotient, root


@generic
def evaluate(token: int, a: Floats, b: Floats, x: Floats, out: Floats, start: int, end: int) -> int:
    """Fill out[start:end] from the operands `a` and `b`, and return where the rule halts, or `end`.

    `out` holds the values before `start`. Loops that add to later positions keep their sums
    there too, so from `start` on it must be as the previous call left it.
    """
    operation = OPERATIONS[token]
    if operation >= AT:
        _look_back(operation, a, b, out, start, end)
    elif operation >= ADD:
        _arithmetic(operation, a[start:end], b[start:end], out[start:end])
    elif operation >= SUM:
        _loop(operation, a, out, start, end)
    else:
        _read(operation, int(NUMBERS[token]), a, x, out, start, end)
    return start + first_overflow(out[start:end])


@kernel
def evaluate_floats(
    token: int, a: Floats, b: Floats, x: Floats, out: Floats, start: int, end: int
) -> int:
    """The compiled form of `evaluate`, for callers in Python."""
    return evaluate(token, a, b, x, out, start, end)


@generic
def _read(
    operation: int, number: int, a: Floats, x: Floats, out: Floats, start: int, end: int
) -> None:
    for n in range(start, end):
        if operation == CONSTANT:
            out[n] = number
        elif operation == POSITION:
            out[n] = n + number
        elif operation in (ROW, COLUMN):
            row = int((math.sqrt(8 * n + 1) - 1) / 2)
            out[n] = 1 + (row if operation == ROW else n - row * (row + 1) // 2)
        elif operation == EARLIER:
            out[n] = element(x, n - number, n)
        else:
            out[n] = element(x, a[n] if operation == SYMBOL_AT else n - a[n], n)


@generic
def _arithmetic(operation: int, a: Floats, b: Floats, out: Floats) -> None:
    # A loop for each operation, so that each is compiled to vector instructions.
    positions = range(len(out))
    if operation == ADD:
        for n in positions:
            out[n] = a[n] + b[n]
    elif operation == SUBTRACT:
        for n in positions:
            out[n] = a[n] - b[n]
    elif operation == MULTIPLY:
        for n in positions:
            out[n] = a[n] * b[n]
    elif operation == DIVIDE:
        for n in positions:
            out[n] = quotient(a[n], b[n])
    elif operation == MODULO:
        for n in positions:
            out[n] = a[n] - b[n] * quotient(a[n], b[n])
    elif operation == EQUAL:
        for n in positions:
            out[n] = a[n] == b[n]
    elif operation == LESS:
        for n in positions:
            out[n] = a[n] < b[n]
    elif operation == AND:
        for n in positions:
            out[n] = int(a[n]) & int(b[n])
    else:
        for n in positions:
            out[n] = power(a[n], b[n])


@generic
def _loop(operation: int, a: Floats, out: Floats, start: int, end: int) -> None:
    if operation in (DIVISORS, COUNT) and start == 0:
        for n in range(len(out)):
            out[n] = 0
    running = out[start - 1] if start else int(operation == PRODUCT)
    if operation == SUM:
        for n in range(start, end):
            out[n] = running = running + a[n]
    elif operation == PRODUCT:
        for n in range(start, end):
            out[n] = running = running * a[n]
    elif operation == SINCE:
        for n in range(start, end):
            out[n] = running = 0 if a[n] else running + 1
    elif operation == CHANGE:
        for n in range(start, end):
            out[n] = a[n] - (a[n - 1] if n else 0)
    elif operation == DIVISORS:
        for n in range(start, end):
            for multiple in range(n, len(out), n + 1):
                out[multiple] = held(out[multiple], a[n])
    elif operation == COUNT:
        for n in range(start, end):
            if n <= a[n] < len(out):
                out[int(a[n])] += 1
    else:
        _pointwise(operation, a[start:end], out[start:end])


@generic
def _pointwise(operation: int, a: Floats, out: Floats) -> None:
    if operation == ROOT:
        for n in range(len(out)):
            out[n] = root(a[n])
    else:
        for n in range(len(out)):
            out[n] = a[n] == 0


@generic
def _look_back(operation: int, a: Floats, b: Floats, out: Floats, start: int, end: int) -> None:
    if operation == AT:
        for n in range(start, end):
            out[n] = element(a, b[n], n + 1)
    else:
        for n in range(start, end):
            out[n] = a[n] + element(out, b[n], n)
