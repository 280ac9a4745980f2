import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aixilab.foundation.randomness import seeded
from aixilab.machines.rules.language import (
    BITS,
    TOKENS,
    all_rules,
    draw_rule,
    formula,
    length_of,
    rule_counts,
)
from aixilab.machines.rules.machine import Rules
from aixilab.machines.rules.parts import ExactRule, evaluate_parts, share_parts
from tests.references import rules as reference


def test_the_tokens_keep_krafts_inequality():
    assert 0.99 < (2.0**-BITS).sum() <= 1


def of_arity(arity):
    """Constants are not left to crowd out the other tokens."""
    return st.sampled_from(
        [index for index, token in enumerate(TOKENS) if token.arity == arity and token.number < 6]
    )


rules = st.recursive(
    st.tuples(of_arity(0)),
    lambda inner: (
        st.builds(lambda token, a: (token, *a), of_arity(1), inner)
        | st.builds(lambda token, a, b: (token, *a, *b), of_arity(2), inner, inner)
    ),
    max_leaves=5,
)


@settings(max_examples=400)
@given(
    rules,
    st.lists(st.integers(-3, 9) | st.integers(-(2**51), 2**51), min_size=20, max_size=20),
    st.integers(0, 20),
)
def test_a_rule_computes_what_its_formula_says_or_halts(rule, x, pause):
    parts, [whole] = share_parts([rule], 20)
    for start, end in ((0, pause), (pause, 20)):
        evaluate_parts(parts, np.array(x, dtype=float), start, end)
    assert parts.values[whole, : parts.halts[whole]].tolist() == reference.values(
        formula(rule), x, 20
    )


@settings(max_examples=300)
@given(rules, st.lists(st.integers(-3, 9) | st.integers(-(2**51), 2**51), min_size=20, max_size=20))
def test_exact_integers_give_the_same_values_and_then_go_on(rule, x):
    exact, expected = ExactRule(rule, 20, most_bits=200), reference.values(formula(rule), x, 20)
    for end in (7, 20):
        exact.advance(x, end)
    assert exact.values[: len(expected)] == expected


@settings(max_examples=300)
@given(rules, st.lists(st.integers(-3, 9), min_size=12, max_size=12), st.integers(-3, 5))
def test_a_formula_in_another_index_gives_the_same_values(rule, x, first):
    expected = reference.values(formula(rule), x, 12)
    assert reference.values(formula(rule, first), x, 12, first)[: len(expected)] == expected


def test_the_search_counts_every_rule_once():
    [nothing_seen] = Rules(max_length=29, noise=False).predict([[]], 2)
    assert nothing_seen.details["perfect_rules_by_length"] == rule_counts(29)
    assert nothing_seen.details["rules_evaluated"] < sum(rule_counts(29)) / 100
    assert len(all_rules(18)) == sum(rule_counts(18))


@pytest.mark.parametrize(
    ("x", "alphabet"),
    [
        ([0, 1, 1, 0, 1], 2),
        ([1, 2, 0, 1], 3),
        ([1, 1, 2, 6], "integers"),
        ([9, 2**40, 9], "integers"),
    ],
)
def test_merged_counts_and_masses_equal_a_brute_force(x, alphabet):
    trace = Rules().new_base(alphabet).extend(x)
    base, counts, mass = (2 ** (trace.kept - trace.offered)).tolist(), [0] * 19, 0.0
    for rule in all_rules(18):
        values = reference.values(formula(rule), x, len(x))
        if len(values) == len(x):
            hits = [
                (v if alphabet == "integers" else v % alphabet) == s
                for v, s in zip(values, x, strict=True)
            ]
            counts[length_of(rule)] += all(hits)
            as_context = (
                reference.context_likelihood(values, x, base) if length_of(rule) <= 11 else 0
            )
            mass += 2.0 ** -(length_of(rule) + 1) * (
                reference.guess_likelihood(hits, base) + as_context
            )
    [prediction] = Rules(max_length=18).predict([x], alphabet)
    assert prediction.details["perfect_rules_by_length"] == counts
    assert prediction.log2_mass == pytest.approx(math.log2(mass), abs=1e-9)


def test_an_overflow_never_matches():
    # In floats, 2**60 + 1 - 2**60 is 0; in 64-bit integers, (2**32)**2 is.
    for x in ([2**60, 2**60 + 1, 2**60 + 2], [2**16, 2**32, 0, 0]):
        [prediction] = Rules(max_length=24, noise=False).predict([x], "integers")
        assert prediction.log2_mass is None


def test_rules_are_drawn_in_proportion_to_their_weight():
    rng, counts = seeded(0), rule_counts(12)
    lengths = [length_of(draw_rule(rng, 12)) for _ in range(4000)]
    weights = np.array([count * 2.0**-bits for bits, count in enumerate(counts)])
    assert np.bincount(lengths) / 4000 == pytest.approx(weights / weights.sum(), abs=0.025)
