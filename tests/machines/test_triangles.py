"""Comparing multipliers with the data gives the sum that building every triangle does."""

import functools
import math
from dataclasses import replace

import pytest

import aixilab as ax
from aixilab.machines.combinations.templates import MULTIPLIERS
from aixilab.machines.combinations.triangles import SIDES, TriangleShard
from aixilab.machines.formulas.language.trees import expanded
from aixilab.machines.formulas.running.output import output, terms_of
from tests.machines.test_combinations import CODE, SMALL
from tests.machines.test_formula_search import prefix_masses
from tests.machines.test_templates import every_filling

BANDS, ROWS = 4, 5


def plain_triangle(side, multipliers):
    factors, rows = iter(multipliers[1:]), [[1]]
    while len(rows) < ROWS:
        pairs = zip([0, *rows[-1]], [*rows[-1], 0], factors, strict=False)
        rows.append([m * a + b if side == "pascal_left" else a + m * b for a, b, m in pairs])
    return [entry for row in rows for entry in row]


@functools.cache
def every_triangle(side):
    listed = ((terms_of(formula, 15), bits) for formula, bits in every_filling(MULTIPLIERS, BANDS))
    return [(2.0 ** -(bits + 1), plain_triangle(side, terms)) for terms, bits in listed]


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize(
    "x",
    [
        (1, 1, 1, 1, 2, 1, 1, 3, 3, 1),
        (1, 0, 1, 0, 1, 1, 0, 1, 3, 1),
        (1, 1, 0, 1, 0, 0, 1, 0, 0, 0),
        (1, 1, 1, 1, 3, 2, 1, 6, 11, 6),
        (1, 2, 1, 5, 4, 1),
        (2, 2, 2),
    ],
)
def test_the_sum_is_that_of_a_plain_enumeration(side, x):
    shard = TriangleShard(side, BANDS, 10**6)
    masses, groups, _ = shard.weigh(CODE, 0, x)
    assert masses == pytest.approx(prefix_masses(every_triangle(side), x), rel=1e-9)
    for group in groups.tolist():
        [found] = shard.best(CODE, 0, x, group)
        assert output(expanded(found.program, CODE.subprograms), len(x)) == [*x]


def test_stirling_numbers_are_continued():
    x = [
        sum((-1) ** (k - j) * math.comb(k, j) * j**n for j in range(k + 1)) // math.factorial(k)
        for n in range(1, 10)
        for k in range(1, n + 1)
    ]
    combined = replace(SMALL, formulas=ax.Formulas(formulas=2**12, chains=64))
    [prediction] = combined.predict([x[:20]], "integers", continuation=25)
    assert prediction.continuation == x[20:]
