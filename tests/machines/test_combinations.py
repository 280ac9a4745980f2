"""Walking two sorted tables gives the sum that running every combination does."""

import functools
import itertools
import math

import numpy as np
import pytest

import aixilab as ax
from aixilab.foundation.randomness import seeded
from aixilab.machines.combinations import fillers, operations
from aixilab.machines.combinations.filling import TEMPLATE_BITS
from aixilab.machines.combinations.machine import Combinations
from aixilab.machines.combinations.operations import (
    FRAME_BITS,
    OPERATIONS,
    SHORTEST,
    OperationShard,
    program,
)
from aixilab.machines.combinations.parts import (
    BAND_BITS,
    FRAMES,
    FROM_1,
    ITEMS,
    TRIANGLE_0,
    parts_of,
)
from aixilab.machines.combinations.templates import MULTIPLIERS, TEMPLATES
from aixilab.machines.formulas.language.prior import SHIPPED, prior_named
from aixilab.machines.formulas.language.trees import expanded, filled, parsed, subtrees
from aixilab.machines.formulas.search.enumeration import tree_of
from tests.conftest import job_of
from tests.references import formulas as reference

CODE = prior_named(SHIPPED).integers
LONGEST, BANDS_USED, TERMS = SHORTEST + 6, 7, 6
SMALL = Combinations(max_length=LONGEST, formulas=ax.Formulas(formulas=64, chains=64))


def trees_in(choices, bands=BANDS_USED):
    return [expanded(tree_of(row, CODE), CODE.subprograms) for row in choices.rows(CODE, bands)]


def first_terms(formula, count):
    return [*itertools.islice(reference.value(formula), count)]


@functools.cache
def every_output(frame):
    """With its weight. Parts are worked out by the plain reference, and so is each operation."""
    trees = trees_in(fillers.parts(frame))
    values = [first_terms(filled(parsed(frame), [tree]), TERMS) for tree in trees]
    band = [(at + 1).bit_length() - 1 for at in range(len(trees))]
    return [
        (2.0**-bits, name, [*zip(values[a], values[b], strict=True)])
        for name, own in OPERATIONS.items()
        for a, b in itertools.product(range(len(trees)), repeat=2)
        if (bits := FRAME_BITS + own + 2 * BAND_BITS + band[a] + band[b]) <= LONGEST
    ]


def plain_masses(frame, x):
    masses = np.zeros(len(x) + 1)
    for weight, name, operands in every_output(frame):
        masses[0] += weight
        for t, (term, (a, b)) in enumerate(zip(x, operands, strict=True), 1):
            if reference.value((name, a, b)) != term:
                break
            masses[t] += weight
    return masses


def summed_masses(frame, x):
    lengths = range(SHORTEST, LONGEST + 1)
    return sum(OperationShard(frame, BANDS_USED, each).weigh(CODE, 0, x)[0] for each in lengths)


@pytest.mark.parametrize(
    ("frame", "x"),
    [
        (0, (0, 1, 4, 9, 16, 25)),
        (1, (1, 0, 1, 0, 1, 0)),
        (2, (0, 0, 0, 0, 0, 0)),
        (3, (1, 2, 4, 6, 10, 12)),
        (4, (1, 1, 1, 1, 2, 1)),
        (5, (0, -1, 0, -2, -1, 0)),
    ],
)
def test_the_sum_is_that_of_a_plain_enumeration(frame, x):
    masses = summed_masses(FRAMES[frame], x)
    assert masses[-1] > 0
    assert masses == pytest.approx(plain_masses(FRAMES[frame], x), rel=1e-12)


def test_the_code_keeps_to_krafts_inequality():
    assert math.fsum(2.0**-bits for bits in OPERATIONS.values()) <= 1
    assert math.fsum(2.0**-each.bits for each in TEMPLATES + MULTIPLIERS) <= 1
    assert len(FRAMES) * 2.0**-FRAME_BITS + 2.0**-TEMPLATE_BITS <= 1


def test_parts_differ_in_what_they_print():
    terms = parts_of(CODE, TRIANGLE_0, BANDS_USED).terms
    assert len({tuple(each) for each in terms.T}) == terms.shape[1] > 2 ** (BANDS_USED - 1)


def test_the_parts_for_a_list_depend_on_its_item():
    assert all(("k",) in subtrees(tree) for tree in trees_in(fillers.parts(ITEMS)))


def test_a_group_names_a_program_that_prints_the_data():
    shard, x = OperationShard(TRIANGLE_0, BANDS_USED, LONGEST), (0, 0, 1, 0, 2, 4)
    _, groups, _ = shard.weigh(CODE, 0, x)
    assert len(groups)
    for group in groups.tolist():
        [found] = shard.best(CODE, 0, x, group)
        assert first_terms(expanded(found.program[1], CODE.subprograms), len(x)) == [*x]


def test_a_full_shard_drops_mass_and_never_gains_any(monkeypatch):
    x = (0,) * TERMS
    whole = summed_masses(FROM_1, x)
    monkeypatch.setattr(operations, "_MOST_GROUPS", 8)
    capped = summed_masses(FROM_1, x)
    assert 0 < capped[-1] < whole[-1]
    assert (capped <= whole).all()
    assert (np.diff(capped) <= 0).all()


def test_the_next_terms_chance_is_its_loss_when_it_comes():
    before, after = SMALL.predict([[0, 1, 4], [0, 1, 4, 9]], "integers")
    assert -math.log2(before.next[9]) == pytest.approx(after.losses_bits[-1], abs=0.01)


def test_draws_are_as_frequent_as_the_prior_has_them():
    rng, count = seeded(0), 4000
    drawn = sum(bool(SMALL._draw_operation(rng, FROM_1)) for _ in range(count))
    prior = 2**FRAME_BITS * summed_masses(FROM_1, ())[0]
    assert drawn == pytest.approx(count * prior, abs=4 * math.sqrt(count * prior))


def test_a_draw_picks_each_frame_and_the_templates_as_their_code_has_them(monkeypatch):
    monkeypatch.setattr(Combinations, "_draw_template", lambda *_: parsed("(formula primes)"))
    rng, count = seeded(0), 4000
    drawn = [text for _ in range(count) if (text := SMALL.draw(rng, "integers", 2)[0])]
    templates, prior = drawn.count("x = primes"), sum(summed_masses(each, ())[0] for each in FRAMES)
    for found, chance in ((templates, 2.0**-TEMPLATE_BITS), (len(drawn) - templates, prior)):
        assert found == pytest.approx(count * chance, abs=4 * math.sqrt(count * chance))


def test_the_universal_mixture_holds_them_and_goes_on_with_them():
    x = first_terms(program(TRIANGLE_0, "power", ("k",), ("subtract", ("n",), ("k",)))[1], 24)
    keys = {"max_length": 15, "max_order": 0, "combination_length": SHORTEST + 8}
    [prediction] = ax.Universal(**keys).predict([x[:18]], "integers", continuation=6)
    assert prediction.top_programs[0].machine == "combinations"
    assert prediction.continuation == x[18:]


@pytest.mark.parametrize(
    ("keys", "length"),
    [
        ("effort=1", None),
        ("effort=32", 35),
        ("effort=32 machine.combination_length=0", 0),
        ("effort=32 machine.formulas=0", None),
        ("effort=0.5 machine.combination_length=30", 29),
    ],
)
def test_effort_brings_them_in_unless_they_are_left_out(keys, length):
    assert job_of(f"predict sequence=01 {keys}").mixture.combination_length == length


def test_they_need_formulas(aixilab):
    ran = aixilab("predict sequence=01 machine.formulas=0 machine.combination_length=20")
    assert (ran.status, "combination_length needs formulas" in ran.err) == (2, True)


def test_the_estimate_of_a_search_counts_them(monkeypatch):
    monkeypatch.setattr(Combinations, "estimate_seconds", lambda *_: 1e6)
    mixture = ax.Universal(max_length=15, combination_length=SHORTEST)
    assert mixture.estimate_search_seconds([0, 1, 4], "integers") >= 1e6
    assert mixture.estimate_search_seconds([0, 1, 1], 2) < 1e6
