"""A table of filled templates gives the sum that running each of them does."""

import collections
import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import aixilab as ax
from aixilab.foundation.randomness import seeded
from aixilab.machines.combinations import machine
from aixilab.machines.combinations.filling import Fillings, blocks_of, template_shards
from aixilab.machines.combinations.templates import TEMPLATES
from aixilab.machines.formulas.language.code import ROOT, chance_at
from aixilab.machines.formulas.language.tokens import OPS
from aixilab.machines.formulas.language.trees import filled
from aixilab.machines.formulas.running.output import terms_of
from aixilab.machines.formulas.search.budget import Budget
from aixilab.machines.formulas.search.chains import ChainShard, chains_of
from tests.machines.test_combinations import CODE, SMALL, first_terms, trees_of
from tests.machines.test_formula_search import prefix_masses


def test_every_template_means_what_the_plain_reference_says():
    part, other = ("modulo", ("add", ("n",), ("k",)), 3), ("root", ("n",))
    compared = 0
    for template in TEMPLATES:
        formula = filled(template.body, [part, other])
        terms = terms_of(formula, 5)
        assert terms == first_terms(formula, len(terms)), formula
        compared += len(terms) == 5
    assert compared > 0.9 * len(TEMPLATES)


@pytest.fixture(scope="module")
def plain_outputs():
    """Of every template with the first three parts, if it is not one that a table leaves out."""
    outputs = []
    for template in TEMPLATES:
        parts = [*enumerate(trees_of(template.frame, 2), 1)]
        for chosen in itertools.product(parts, repeat=template.holes):
            bits = 2 + template.bits + sum(4 + math.floor(math.log2(rank)) for rank, _ in chosen)
            terms = terms_of(filled(template.body, [tree for _, tree in chosen]), 32)
            if len(terms) >= 24 or max(map(abs, terms), default=0) >= 2**30:
                outputs.append((2.0**-bits, terms))
    return outputs


@pytest.mark.parametrize("x", [(1, 3, 4, 7, 6, 12), (1, 2, 3, 4, 5), (0, 1, 4, 9), (1, 1, 2, 2, 4)])
def test_the_sum_is_that_of_a_plain_enumeration(plain_outputs, x):
    chains = chains_of(CODE, 0, False, 64)
    no_steps = np.flatnonzero(chains.rows[:, 0] == OPS["formula"])
    masses = ChainShard(Fillings(2, 0, len(blocks_of(2))), 64).weigh(CODE, 0, x, no_steps)[0]
    expected = chains.weights[no_steps] * prefix_masses(plain_outputs, x)
    assert masses[-1] > 0
    assert masses[2:] == pytest.approx(expected[2:], rel=1e-9)


@pytest.mark.parametrize("formulas", [64, 5000, 2**19, 3 * 2**21])
def test_the_tables_hold_the_shortest_blocks_once_and_keep_to_the_budget(formulas):
    tables = dict.fromkeys(each.formulas for each in template_shards(16, Budget(formulas, 2**23)))
    held = [at for each in tables for at in range(each.first, each.end)]
    assert held == [*range(len(held))]
    assert formulas / 2 < sum(each.size for each in blocks_of(16)[: len(held)]) <= formulas


def test_a_larger_budget_keeps_the_tables_of_a_smaller_one():
    small, large = (template_shards(16, Budget(each, 2**18)) for each in (2**20, 2**23))
    assert small == large[: len(small)]


def test_templates_are_drawn_as_often_as_their_code_has_them(monkeypatch):
    monkeypatch.setattr(machine, "draw_program", lambda rng, code, modulus, formula: formula)
    rng, count = seeded(0), 6000
    drawn = collections.Counter((SMALL._draw_template(rng) or ("",))[0] for _ in range(count))
    for kind in ("map", "where", "iterate", "rows"):
        own = (each for each in TEMPLATES if each.body[0] == kind)
        expected = count * sum(2.0**-each.bits * (7 / 16) ** each.holes for each in own)
        assert drawn[kind] == pytest.approx(expected, abs=4 * math.sqrt(expected))


def test_steps_are_drawn_around_a_given_formula():
    rng, count, formula = seeded(0), 1000, ("from", 777)
    programs = [machine.draw_program(rng, CODE, 0, formula) for _ in range(count)]
    assert all(repr(formula) in repr(each) for each in programs if each)
    expected = count * chance_at(CODE.choice_length(ROOT, "P", "formula"))
    assert programs.count(("formula", formula)) == pytest.approx(
        expected, abs=4 * math.sqrt(expected)
    )


def test_steps_around_a_template_explain_a_sequence():
    roots = [sum(k for k in range(1, n + 1) if math.gcd(n, k) == 1) for n in range(1, 29)]
    x = [*itertools.accumulate(roots)]
    combined = replace(SMALL, formulas=ax.Formulas(formulas=2**12, chains=2**8))
    [prediction] = combined.predict([x[:20]], "integers", continuation=8)
    assert prediction.continuation == x[20:]
