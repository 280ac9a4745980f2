"""The coefficients that fit some equations, for many shapes, by elimination modulo a prime."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Integers
from aixilab.foundation.compiling import kernel

MOST_COEFFICIENT, MOST_LEADING = 1024, 16
"""In lowest terms. The leading one is the highest of the term's own, and is positive."""

_PRIME = 2**31 - 1


class Solved(NamedTuple):
    is_open: NDArray[np.bool_]
    """By shape: several rules still fit."""
    rules: Integers
    """By shape: the only one that fits, or zeros if there is none within the limits."""


class _Scratch(NamedTuple):
    columns: Integers
    basis: Integers
    residues: Integers


def solve(
    equations: Sequence[Sequence[int]], unknowns: NDArray[np.bool_], firsts: Integers, own: int
) -> Solved:
    """Each shape must meet the equations from its first on. The term has `own` coefficients.

    >>> solve([[-3, 1], [-6, 2]], np.array([[True, True]]), np.array([0]), own=1).rules.tolist()
    [[1, 3]]
    """
    count, width = unknowns.shape
    solved = Solved(np.zeros(count, bool), np.zeros((count, width), np.int64))
    scratch = _Scratch(*(np.zeros(size, np.int64) for size in (width, (width, width), width)))
    residues = np.array([[value % _PRIME for value in each] for each in equations], np.int64)
    _solve_each(residues, unknowns, firsts, own, scratch, solved)
    return solved


@kernel
def _solve_each(
    equations: Integers,
    unknowns: NDArray[np.bool_],
    firsts: Integers,
    own: int,
    scratch: _Scratch,
    solved: Solved,
) -> None:
    for shape in range(len(unknowns)):
        size = 0
        for column in range(unknowns.shape[1]):
            scratch.columns[size] = column
            size += unknowns[shape, column]
        if len(equations) - firsts[shape] < max(size - 1, 1):
            solved.is_open[shape] = True
            continue
        dimension = _null_space(equations[firsts[shape] :], size, scratch)
        solved.is_open[shape] = dimension > 1
        if dimension == 1:
            _write_if_small(scratch.basis[0, :size], scratch.columns, own, solved.rules[shape])


@kernel
def _null_space(equations: Integers, size: int, scratch: _Scratch) -> int:
    """Leave a basis of it in the first rows of the scratch's, and count those."""
    columns, basis, residues = scratch
    for row in range(size):
        for place in range(size):
            basis[row, place] = row == place
    dimension = size
    for equation in equations:
        pivot = -1
        for row in range(dimension):
            total = 0
            for place in range(size):
                total += basis[row, place] * equation[columns[place]] % _PRIME
            residues[row] = total % _PRIME
            pivot = row if residues[row] else pivot
        if pivot >= 0:
            dimension -= 1
            _eliminate(basis, residues, pivot, dimension, size)
    return dimension


@kernel
def _eliminate(basis: Integers, residues: Integers, pivot: int, last: int, size: int) -> None:
    """The rows after the pivot have no residue, and the last of them takes its place."""
    for row in range(pivot):
        if residues[row]:
            for place in range(size):
                mixed = residues[pivot] * basis[row, place] - residues[row] * basis[pivot, place]
                basis[row, place] = mixed % _PRIME
    for place in range(size):
        basis[pivot, place] = basis[last, place]


@kernel
def _write_if_small(vector: Integers, columns: Integers, own: int, rule: Integers) -> None:
    top = 0
    for place in range(len(vector)):
        top = vector[place] if columns[place] < own and vector[place] else top
    inverse = _inverse(top)
    for leading in range(1, MOST_LEADING + 1 if top else 0):
        scale, small = inverse * leading % _PRIME, 0
        while small < len(vector) and abs(_nearest(vector[small] * scale)) <= MOST_COEFFICIENT:
            small += 1
        if small == len(vector):
            for place in range(len(vector)):
                rule[columns[place]] = _nearest(vector[place] * scale)
            return


@kernel
def _nearest(value: int) -> int:
    """To zero, of the numbers with its residue."""
    return (value + _PRIME // 2) % _PRIME - _PRIME // 2


@kernel
def _inverse(value: int) -> int:
    """By Fermat's little theorem."""
    result, exponent = 1, _PRIME - 2
    while exponent:
        result = result * value % _PRIME if exponent & 1 else result
        value, exponent = value * value % _PRIME, exponent >> 1
    return result
