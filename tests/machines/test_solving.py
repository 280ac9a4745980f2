"""Solving modulo a prime gives what exact algebra does, and its rules continue known sequences."""

import math
import random
import re
from fractions import Fraction

import numpy as np
import pytest
from aixilab.machines.stencils.layouts import LAYOUTS, Triangle
from aixilab.machines.stencils.learner import MOST_TERMS, StencilLearner
from aixilab.machines.stencils.machine import Stencils
from aixilab.machines.stencils.shapes import shapes_of
from aixilab.machines.stencils.solving import solve

import aixilab as ax
from aixilab.foundation.randomness import seeded
from aixilab.induction.literal import integer_bits
from aixilab.induction.reading_out import distribution
from aixilab.induction.statistical import StatisticalLearner

REGIONS = {region for layout in LAYOUTS for regions in layout.partitions for region in regions}


def by_rows(entry, width=lambda n: n + 1, rows=10):
    return [entry(n, k) for n in range(rows) for k in range(width(n))]


def delannoy(n, k):
    return sum(math.comb(k, j) * math.comb(n - k, j) * 2**j for j in range(n + 1))


def eulerian(n, k):
    return sum((-1) ** j * math.comb(n + 2, j) * (k + 1 - j) ** (n + 1) for j in range(k + 1))


def trinomial(n, k):
    return sum(math.comb(n, j) * math.comb(j, k - j) for j in range(min(n, k) + 1))


def bell_triangle(n, k):
    bell = [1, 1, 2, 5, 15, 52, 203, 877, 4140, 21147]
    return sum(math.comb(k, j) * bell[n - k + j] for j in range(k + 1))


def stern(n):
    return sum(math.comb(n - 1 - j, j) % 2 for j in range(n))


KNOWN = {
    "Delannoy": by_rows(delannoy),
    "Euler": by_rows(eulerian),
    "Bell": by_rows(bell_triangle),
    "Lah": by_rows(lambda n, k: math.comb(n, k) * math.factorial(n + 1) // math.factorial(k + 1)),
    "trinomials": by_rows(trinomial, lambda n: 2 * n + 1, 7),
    "Fibonacci's polynomials": by_rows(lambda n, k: math.comb(n - k, k), lambda n: n // 2 + 1, 13),
    "Stern": [stern(n) for n in range(50)],
    "Catalan, past 64 bits": [math.comb(2 * n, n) // (n + 1) for n in range(60)],
}


def exact_null_space(rows, size):
    """By Gauss and Jordan, in fractions."""
    rows, pivots = [[Fraction(value) for value in row] for row in rows], {}
    for column in range(size):
        if (pivot := next((row for row in rows if row[column]), None)) is None:
            continue
        rows.remove(pivot)
        pivot = [value / pivot[column] for value in pivot]
        for row in (*rows, *pivots.values()):
            row[:] = [a - row[column] * b for a, b in zip(row, pivot, strict=True)]
        pivots[column] = pivot
    return [
        [-pivots[each][free] if each in pivots else Fraction(each == free) for each in range(size)]
        for free in range(size)
        if free not in pivots
    ]


def small_rule(vector, own):
    if not (top := next(filter(None, reversed(vector[:own])), 0)):
        return None
    leading = math.lcm(*((value / top).denominator for value in vector))
    rule = [int(value / top * leading) for value in vector]
    return rule if leading <= 16 and max(map(abs, rule)) <= 1024 else None


def plain_shape_mass(region, unknowns, delay, steps):
    """Of a shape of weight 1. `steps` has the region's places, terms and chances of spelling."""
    own, rule, rows = unknowns[: len(region.monomials)].sum(), None, []
    mass = spelt = 1.0
    for place, term, chance in steps:
        if rule is None:
            mass *= chance
        if place.n < delay:
            spelt *= chance
            continue
        values = [-term, *(place.values[each.name] for each in region.neighbours)]
        monomials = [place.n**i * place.k**j for i, j in region.monomials]
        factors = [value * each for value in values for each in monomials]
        rows.append(([*np.array(factors, object)[unknowns]], monomials))
        if rule is None and len(rows) >= unknowns.sum() - 1:
            basis = exact_null_space([row for row, _ in rows], unknowns.sum())
            if len(basis) > 1:
                continue
            if not basis or not (rule := small_rule(basis[0], own)):
                return 0.0
            mass = min(mass, spelt * 2.0 ** (1 - sum(map(integer_bits, rule))))
        if rule and any(np.dot(rule, row) or not np.dot(rule[:own], at[:own]) for row, at in rows):
            return 0.0
    return mass


def plain_mass(x, count):
    spelling = StatisticalLearner().extend(x)
    total = 0.0
    for layout, weight in LAYOUTS.items():
        places = [layout.place(x[:t]) for t in range(len(x))]
        steps = [*zip(places, x, 2 ** (spelling.kept - spelling.offered), strict=True)]
        for regions in layout.partitions:
            product = weight / len(layout.partitions)
            for region in regions:
                own = [each for each in steps if each[0].kind in region.kinds]
                product *= sum(
                    chance * plain_shape_mass(region, unknowns, delay, own)
                    for unknowns, delay, chance in zip(*shapes_of(region, count), strict=True)
                )
            total += product
    return total


@pytest.mark.parametrize(
    "x",
    [
        [],
        KNOWN["Delannoy"][:4],
        KNOWN["Delannoy"][:16],
        KNOWN["Euler"][:16],
        KNOWN["Bell"][:16],
        KNOWN["Stern"][:16],
        [0] * 9,
        [3**n for n in range(40, 50)],
        [3, -1, 4, 1, -5, 9, 2, 6],
    ],
)
def test_the_mass_is_that_of_exact_algebra_on_each_shape(x):
    learner = StencilLearner(24)
    learner.extend(x)
    assert 2**learner.log2_mass == pytest.approx(plain_mass(x, 24), rel=1e-9, abs=0)


def test_solving_agrees_with_fractions_on_random_equations():
    rng, outcomes = random.Random(1), set()
    for _ in range(200):
        size = rng.randint(2, 6)
        rows = [[rng.randint(-2, 2) for _ in range(size)] for _ in range(size - rng.randint(0, 1))]
        [is_open], [rule] = solve(rows, np.ones((1, size), bool), np.zeros(1, np.int64), own=2)
        basis = exact_null_space(rows, size)
        expected = small_rule(basis[0], 2) if len(basis) == 1 else None
        assert (is_open, rule.tolist()) == (len(basis) > 1, expected or [0] * size)
        outcomes.add((bool(is_open), bool(expected)))
    assert len(outcomes) == 3


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda each: type(each).__name__)
def test_each_neighbour_is_what_its_name_says(layout):
    class Padded(dict):
        def __missing__(self, key):
            return 0

    rng, x, triangle = random.Random(2), [], Padded()
    for _ in range(40):
        place = layout.place(x)
        names = {"n": place.n, "k": place.k, "x": Padded(enumerate(x)), "T": triangle}
        names["convolve"] = lambda *_: Padded(enumerate(np.convolve(x or [0], x or [0])))
        for name, value in place.values.items():
            named = re.sub(r"(n-\d),last", r"\1,last(\1)", name or "1")
            last = {"last": lambda n: max((k for row, k in triangle if row == n), default=0)}
            assert value == eval(named, names | last), name
        x.append(rng.randrange(9))
        if isinstance(layout, Triangle):
            triangle[place.n, place.k] = x[-1]


def test_the_codes_keep_to_krafts_inequality():
    assert sum(LAYOUTS.values()) == 1
    for region in REGIONS:
        few, more = (shapes_of(region, count).chances for count in (10, 2000))
        assert 0 < few.sum() < more.sum() <= 1 + 1e-9
        assert few.tolist() == more[:10].tolist()


@pytest.mark.parametrize("name", ["Delannoy", "Bell", "Stern"])
def test_no_mass_is_made_and_each_forecast_is_what_the_next_term_gets(name):
    learner, x = StencilLearner(64), KNOWN[name][:20]
    for t, term in enumerate(x):
        before, forecast = learner.log2_mass, learner.forecast()
        chance = forecast.chances.get(term, 0) + sum(
            share * tail.chance(term) for share, tail in forecast.tails
        )
        assert sum(distribution(forecast, x[t - 1], "integers").values()) <= 1 + 1e-9
        [offered], [kept] = learner.extend([term])
        assert forecast.log2_mass == pytest.approx(offered) and offered <= before + 1e-9
        # A shape that has just been solved may give up some of its weight.
        assert kept <= offered + math.log2(chance) + 1e-9


@pytest.mark.parametrize("name", KNOWN)
def test_known_sequences_are_continued(name):
    x = KNOWN[name]
    [prediction] = Stencils(shapes=512).predict([x[:25]], "integers", continuation=len(x) - 25)
    assert prediction.continuation == x[25:]


def test_after_the_window_no_rule_joins_and_a_wrong_term_ends_them_all():
    kept = StencilLearner(128).extend([stern(n) for n in range(60)] + [1] * 5).kept
    assert kept[50] == kept[59] > -math.inf == kept[60]


def test_programs_halt_at_their_limit():
    learner = StencilLearner(4)
    assert learner.extend([1] * MOST_TERMS).kept[-1] == learner.log2_mass > -math.inf
    assert learner.forecast().log2_mass == -math.inf


def test_what_is_drawn_from_the_prior_has_mass():
    machine, rng = Stencils(shapes=64), seeded(3)
    drawn = [x for _, x in (machine.draw(rng, "integers", 12) for _ in range(600)) if len(x) == 12]
    assert len(drawn) >= 5
    assert all(StencilLearner(64).extend(x).kept[-1] > -math.inf for x in drawn[:5])


def test_the_universal_mixture_pays_seven_bits_for_them():
    x, keys = KNOWN["Euler"][:25], {"max_length": 12, "formulas": 0, "early_stop": 0}
    [mixed] = ax.Universal(stencils=512, **keys).predict([x], "integers")
    assert mixed.log2_mass == pytest.approx(StencilLearner(512).extend(x).kept[-1] - 7)
    assert mixed.top_programs[0].program == (
        "rows of n + 1: T[n,k] = (k + 1) * T[n-1,k] + (n - k + 1) * T[n-1,k-1] from n = 1"
    )
