"""The coefficients that fit some equations, for many shapes, by elimination modulo a prime."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Integers
from aixilab.foundation.compiling import kernel
from aixilab.machines.recurrences.layout import Limits, Rule

DOUBTFUL = -1
"""In place of a residue. A shape that uses such an entry does without its equation."""

_BITS, _HALF = 61, 31
_PRIME = (1 << _BITS) - 1


class Solved(NamedTuple):
    is_open: NDArray[np.bool_]
    """By shape: several rules still fit."""
    rules: dict[int, Rule]
    """By shape: the only one that fits, where that is within the limits."""


class _Scratch(NamedTuple):
    columns: Integers
    basis: Integers
    residues: Integers


def residues_of(equation: Sequence[int | Fraction]) -> list[int]:
    return [
        each % _PRIME
        if isinstance(each, int)
        else each.numerator * pow(each.denominator, _PRIME - 2, _PRIME) % _PRIME
        for each in equation
    ]


def solve(
    equations: Integers,
    unknowns: NDArray[np.bool_],
    firsts: Integers,
    left: int,
    limits: Limits,
    spare: int = 0,
) -> Solved:
    """Each shape must meet the equations from its first on. It stays open until it has a `spare`
    so many more than could single out a rule. The first so many columns are the `left` side.

    >>> equations = np.array([residues_of([-3, 1]), residues_of([-6, 2])])
    >>> solve(equations, np.array([[True, True]]), np.array([0]), 1, Limits(9, 9)).rules
    {0: ((0, 1), (1, 3))}
    """
    count, width = unknowns.shape
    is_open, rules = np.zeros(count, bool), np.zeros((count, width), np.int64)
    scratch = _Scratch(*(np.zeros(size, np.int64) for size in (width, (width, width), width)))
    _solve_each(equations, unknowns, firsts, left, limits, spare, scratch, is_open, rules)
    found: dict[int, Rule] = {}
    shapes, columns = np.nonzero(rules)
    for shape, *entry in np.column_stack([shapes, columns, rules[shapes, columns]]).tolist():
        found[shape] = (*found.get(shape, ()), tuple(entry))
    return Solved(is_open, found)


@kernel
def _solve_each(
    equations: Integers,
    unknowns: NDArray[np.bool_],
    firsts: Integers,
    left: int,
    limits: Limits,
    spare: int,
    scratch: _Scratch,
    is_open: NDArray[np.bool_],
    rules: Integers,
) -> None:
    for shape in range(len(unknowns)):
        size = 0
        for column in range(unknowns.shape[1]):
            if unknowns[shape, column]:
                scratch.columns[size], size = column, size + 1
        columns, usable = scratch.columns[:size], 0
        for equation in equations[firsts[shape] :]:
            usable += _is_sure(equation, columns)
        if usable < max(size - 1, 1) + spare:
            is_open[shape] = True
            continue
        dimension = _null_space(equations[firsts[shape] :], columns, scratch)
        is_open[shape] = dimension > 1
        if dimension == 1:
            _write_if_small(scratch.basis[0, :size], columns, left, limits, rules[shape])


@kernel
def _is_sure(equation: Integers, columns: Integers) -> bool:
    is_sure = True
    for column in columns:
        is_sure &= equation[column] != DOUBTFUL
    return is_sure


@kernel
def _null_space(equations: Integers, columns: Integers, scratch: _Scratch) -> int:
    """Leave a basis of it in the first rows of the scratch's, and count those."""
    basis, residues, size = scratch.basis, scratch.residues, len(columns)
    for row in range(size):
        for place in range(size):
            basis[row, place] = row == place
    dimension = size
    for equation in equations:
        pivot = -1
        for row in range(dimension if _is_sure(equation, columns) else 0):
            total = 0
            for place in range(size):
                if basis[row, place]:
                    total = _reduced(total + _times(basis[row, place], equation[columns[place]]))
            residues[row] = total
            pivot = row if total else pivot
        if pivot >= 0:
            dimension -= 1
            _eliminate(basis, residues, pivot, dimension, size)
    return dimension


@kernel
def _eliminate(basis: Integers, residues: Integers, pivot: int, last: int, size: int) -> None:
    """The rows after the pivot have no residue, and the last of them takes its place."""
    for row in range(pivot):
        for place in range(size if residues[row] else 0):
            if basis[row, place] or basis[pivot, place]:
                kept = _times(residues[pivot], basis[row, place])
                taken = _times(residues[row], basis[pivot, place])
                basis[row, place] = _reduced(kept + _PRIME - taken)
    for place in range(size):
        basis[pivot, place] = basis[last, place]


@kernel
def _write_if_small(
    vector: Integers, columns: Integers, left: int, limits: Limits, rule: Integers
) -> None:
    """Scale it to whole numbers, by clearing one denominator after another."""
    top = 0
    for place in range(len(vector)):
        top = vector[place] if columns[place] < left and vector[place] else top
    scale, leading = _inverse(top), 1
    for value in vector:
        denominator = _denominator(_times(value, scale), limits.coefficient)
        if denominator > limits.leading // leading:
            return
        scale, leading = _times(scale, denominator), leading * denominator
    for value in vector:
        if abs(_nearest(_times(value, scale))) > limits.coefficient:
            return
    for place in range(len(vector)):
        rule[columns[place]] = _nearest(_times(vector[place], scale))


@kernel
def _denominator(residue: int, largest: int) -> int:
    """Of the fraction with this residue whose numerator is at most `largest`, by Euclid's algorithm."""
    before, remainder, earlier, denominator = _PRIME, residue, 0, 1
    while remainder > largest:
        quotient = before // remainder
        before, remainder = remainder, before - quotient * remainder
        earlier, denominator = denominator, earlier - quotient * denominator
    return abs(denominator)


@kernel
def _nearest(residue: int) -> int:
    """To zero, of the numbers with this residue."""
    return residue - _PRIME if residue > _PRIME // 2 else residue


@kernel
def _inverse(value: int) -> int:
    """By Fermat's little theorem. That of 0 is 0."""
    result, exponent = 1, _PRIME - 2
    while exponent:
        result = _times(result, value) if exponent & 1 else result
        value, exponent = _times(value, value), exponent >> 1
    return result


@kernel
def _times(a: int, b: int) -> int:
    """In halves, so that nothing overflows. Each 2**_BITS of the product counts as 1."""
    high_a, low_a = divmod(a, 1 << _HALF)
    high_b, low_b = divmod(b, 1 << _HALF)
    over, middle = divmod(high_a * low_b + low_a * high_b, 1 << (_BITS - _HALF))
    return _reduced(2 * high_a * high_b + over + (middle << _HALF) + _reduced(low_a * low_b))


@kernel
def _reduced(value: int) -> int:
    folded = (value & _PRIME) + (value >> _BITS)
    return folded - _PRIME if folded >= _PRIME else folded
