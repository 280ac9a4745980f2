"""Recurrences in the last few terms.

linear    p0(n) x[n] = p1(n) x[n-1] + ... + pd(n) x[n-d] + g(n)
products  x[n] x[n-d] = c1 x[n-1] x[n-d+1] + c2 x[n-2] x[n-d+2] + ..., as in Somos' sequences;
          or x[n] is a quadratic in the last d terms
"""

import functools
import itertools
import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from aixilab.induction.literal import gamma_bits
from aixilab.machines.recurrences.layout import (
    ONE,
    Column,
    Layout,
    Limits,
    Place,
    Region,
    Shapes,
    at,
)

_MOST_UNKNOWNS = 20
_MOST_DELAY, _MOST_DEGREE, _MOST_EXTRA_TERMS = 3, 9, 13
_MOST_ORDER_WITH_N, _MOST_EXTRA_TERMS_WITH_N = 4, 2
"""Where the p's are not constants."""
_LONGEST_PRODUCT, _LONGEST_QUADRATIC = 9, 3
_PRODUCTS_CHANCE = 1 / 16
_LIMITS = Limits(leading=2**19, coefficient=2**40)


class _Shape(NamedTuple):
    left: list[Column]
    right: list[Column]
    delay: int
    bits: int


@functools.cache
def line_layouts(max_order: int) -> list[Layout]:
    order = min(max_order, _MOST_UNKNOWNS - 1)
    layouts = [_layout(1 - _PRODUCTS_CHANCE, _linear_shapes(order))]
    if products := _product_shapes(order):
        layouts.append(_layout(_PRODUCTS_CHANCE, products))
    return layouts


def _linear_shapes(max_order: int) -> list[_Shape]:
    shapes = []
    most = (max_order, _MOST_DEGREE, _MOST_EXTRA_TERMS, _MOST_DELAY)
    for sizes in itertools.product(*(range(each + 1) for each in most)):
        order, degree, extra_terms, delay = sizes
        is_too_rich = order > _MOST_ORDER_WITH_N or extra_terms > _MOST_EXTRA_TERMS_WITH_N
        if (order + 1) * (degree + 1) + extra_terms > _MOST_UNKNOWNS or (degree and is_too_rich):
            continue
        powers, backs = range(degree + 1), range(1, order + 1)
        left = [Column(ONE, power) for power in powers]
        right = [Column(_product(back), power) for back in backs for power in powers]
        right += [Column(ONE, power) for power in range(extra_terms)]
        shapes.append(_Shape(left, right, order + delay, sum(gamma_bits(n + 1) for n in sizes)))
    return shapes


def _product_shapes(max_order: int) -> list[_Shape]:
    """A bit picks the kind. Then come the order, the delay, and a bit for the lower powers."""
    shapes = []
    for order, delay in itertools.product(range(1, max_order + 1), range(_MOST_DELAY + 1)):
        backs, kinds = range(1, order + 1), []
        if order <= _LONGEST_QUADRATIC:
            kinds.append((ONE, [*itertools.combinations_with_replacement(backs, 2)], backs))
        if 2 <= order <= _LONGEST_PRODUCT:
            pairs = [(back, order - back) for back in range(1, order // 2 + 1)]
            kinds.append((_product(order), pairs, backs[:-1]))
        bits = 2 + gamma_bits(order) + gamma_bits(delay + 1)
        for divisor, pairs, singles in kinds:
            products = [Column(_product(*pair)) for pair in pairs]
            lower = [*(Column(_product(back)) for back in singles), Column(ONE)]
            for right in (products, products + lower):
                shapes.append(_Shape([Column(divisor)], right, order + delay, bits))
    return shapes


def _product(*backs: int) -> str:
    return " * ".join(f"x[n-{back}]" for back in backs)


def _backs(name: str) -> tuple[int, ...]:
    """The inverse of `_product`."""
    return tuple(map(int, re.findall(r"\d+", name)))


def _layout(chance: float, shapes: list[_Shape]) -> Layout:
    left = sorted({column for each in shapes for column in each.left})
    right = sorted({column for each in shapes for column in each.right}, key=_place_in_text)
    unknowns = [
        [*(column in own for column in left), *(column in others for column in right)]
        for own, others in (({*each.left}, {*each.right}) for each in shapes)
    ]
    delays, bits = np.array([(each.delay, each.bits) for each in shapes]).T
    listed = Shapes(np.array(unknowns), delays, np.ldexp(1.0, -bits))
    region = Region(term="x[n]", left=left, right=right, shapes=listed, limits=_LIMITS)
    backs = {column.name: _backs(column.name) for column in left + right}
    place = partial(_place, backs)
    return Layout(chance=chance, place=place, partitions=[(region,)], has_the_users_index=True)


def _place_in_text(column: Column) -> tuple[int, tuple[int, ...], int]:
    backs = _backs(column.name)
    return -len(backs), backs, column.of_n


def _place(neighbours: dict[str, tuple[int, ...]], x: Sequence[int]) -> Place:
    values = dict.fromkeys(neighbours, 1)
    for name, backs in neighbours.items():
        for back in backs:
            values[name] *= at(x, len(x) - back)
    return Place(0, len(x), 0, values)
