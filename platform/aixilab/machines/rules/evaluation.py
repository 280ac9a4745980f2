"""What each token computes, for a run of positions at once.

A rule's value at position n depends on the symbols before n alone. Values are whole numbers
held in floats, which are exact below LIMIT and which processors divide eight at a time.
A rule halts at the first position where any part of it reaches LIMIT, so an overflow never
turns into a wrong value. What lies before position 0, or is not known yet, reads as 0.
"""

import math

import numpy as np

from aixilab.foundation.arrays import Floats
from aixilab.foundation.compiling import kernel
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

LIMIT = 2.0**52


@kernel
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
        _read(operation, NUMBERS[token], a, x, out, start, end)
    return start + _first_overflow(out[start:end])


@kernel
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
            out[n] = _element(x, n - number, n)
        else:
            out[n] = _element(x, a[n] if operation == SYMBOL_AT else n - a[n], n)


@kernel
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
            out[n] = _quotient(a[n], b[n])
    elif operation == MODULO:
        for n in positions:
            out[n] = a[n] - b[n] * _quotient(a[n], b[n])
    elif operation == EQUAL:
        for n in positions:
            out[n] = a[n] == b[n]
    elif operation == LESS:
        for n in positions:
            out[n] = a[n] < b[n]
    elif operation == AND:
        for n in positions:
            out[n] = np.int64(a[n]) & np.int64(b[n])
    else:
        for n in positions:
            out[n] = _power(a[n], b[n])


@kernel
def _loop(operation: int, a: Floats, out: Floats, start: int, end: int) -> None:
    if operation in (DIVISORS, COUNT) and start == 0:
        for n in range(len(out)):
            out[n] = 0
    running = out[start - 1] if start else 1.0 * (operation == PRODUCT)
    if operation == SUM:
        for n in range(start, end):
            out[n] = running = running + a[n]
    elif operation == PRODUCT:
        for n in range(start, end):
            out[n] = running = running * a[n]
    elif operation == SINCE:
        for n in range(start, end):
            out[n] = running = 0.0 if a[n] else running + 1
    elif operation == CHANGE:
        for n in range(start, end):
            out[n] = a[n] - (a[n - 1] if n else 0.0)
    elif operation == DIVISORS:
        for n in range(start, end):
            for multiple in range(n, len(out), n + 1):
                out[multiple] = _held(out[multiple], a[n])
    elif operation == COUNT:
        for n in range(start, end):
            if n <= a[n] < len(out):
                out[int(a[n])] += 1
    else:
        _pointwise(operation, a[start:end], out[start:end])


@kernel
def _pointwise(operation: int, a: Floats, out: Floats) -> None:
    if operation == ROOT:
        for n in range(len(out)):
            out[n] = np.floor(math.sqrt(abs(a[n])))
    else:
        for n in range(len(out)):
            out[n] = a[n] == 0


@kernel
def _look_back(operation: int, a: Floats, b: Floats, out: Floats, start: int, end: int) -> None:
    if operation == AT:
        for n in range(start, end):
            out[n] = _element(a, b[n], n + 1)
    else:
        for n in range(start, end):
            out[n] = a[n] + _element(out, b[n], n)


@kernel
def _element(values: Floats, index: float, known: int) -> float:
    inside = (index >= 0) & (index < known)
    value = values[np.uint64(index if inside else 0.0)]
    return float(value) if inside else 0.0


@kernel
def _quotient(a: float, b: float) -> float:
    return float(np.floor(a / b)) if b else 0.0


@kernel
def _power(base: float, exponent: float) -> float:
    if exponent < 0:
        return 0.0
    remaining, result = int(exponent), 1.0
    if abs(base) <= 1:
        remaining = min(remaining, 2 - remaining % 2)
    elif remaining >= 52:
        return LIMIT
    while remaining:
        result *= base if remaining & 1 else 1.0
        base, remaining = base * base, remaining >> 1
    return result


@kernel
def _held(total: float, term: float) -> float:
    """A sum that stays at the limit once it has reached it."""
    return total + term if abs(total) < LIMIT else total


@kernel
def _first_overflow(values: Floats) -> int:
    overflows = False
    for n in range(len(values)):
        overflows |= not abs(values[n]) < LIMIT
    if overflows:
        for n in range(len(values)):
            if not abs(values[n]) < LIMIT:
                return n
    return len(values)
