import itertools
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aixilab.machines.tape.interpreter import TapeMachine
from aixilab.machines.tape.machine import TapeMixture
from aixilab.machines.tape.merged_shards import count_merged
from aixilab.machines.tape.shards import TapeShard, count_plainly
from tests.conftest import ROOT
from tests.references import tape as reference

bits = st.lists(st.integers(0, 1), max_size=5)


def counts(mixture, sequences, alphabet=2):
    return [each.details["counts_by_length"] for each in mixture.predict(sequences, alphabet)]


def mass(prediction):
    return 0.0 if prediction.log2_mass is None else 2**prediction.log2_mass


def test_counts_equal_those_from_deepminds_interpreter():
    published = json.loads((ROOT / "tests/fixtures/tape-counts.json").read_text())[
        "counts_by_length"
    ]
    strings = ["".join(x) for length in range(1, 9) for x in itertools.product("01", repeat=length)]
    found = counts(TapeMixture(max_length=8), [[int(bit) for bit in x] for x in strings])
    assert {x: row for x, row in zip(strings, found, strict=True) if any(row)} == published


@pytest.mark.parametrize(
    ("alphabet", "cells", "steps"), [(3, 2, 40), (2, 1, 9), (5, 3, 6), (2, 4, 13)]
)
@pytest.mark.parametrize("merge", [False, True])
def test_counts_equal_a_brute_force(alphabet, cells, steps, merge):
    expected = reference.brute_force(alphabet, cells, steps, max_length=6, max_output=4)
    sequences = [
        x for length in range(1, 5) for x in itertools.product(range(alphabet), repeat=length)
    ]
    found = counts(
        TapeMixture(max_length=6, cells=cells, steps=steps, merge=merge), sequences, alphabet
    )
    assert found == [[expected.get(x, {}).get(length, 0) for length in range(7)] for x in sequences]


def test_extensions_of_a_minimal_program_are_not_counted_again():
    # "." prints 0. So do its seven extensions, but they have printed it before their last token.
    assert counts(TapeMixture(max_length=2), [[0]]) == [[0, 1, 4]]


@given(bits, st.integers(1, 7), st.integers(1, 60))
def test_the_mixture_is_a_semimeasure(x, max_length, steps):
    whole, *children = TapeMixture(max_length=max_length, steps=steps).predict(
        [x, [*x, 0], [*x, 1]], 2
    )
    onward = sum(map(mass, children))
    assert mass(whole) >= onward * (1 - 1e-12)
    if onward:
        assert whole.missing_mass == pytest.approx(1 - onward / mass(whole), abs=1e-12)
        assert [whole.next[a] for a in (0, 1)] == pytest.approx(
            [mass(child) / onward for child in children]
        )


def test_one_pass_gives_the_loss_of_every_prefix():
    x = [0, 1, 1, 0, 1]
    *prefixes, whole = TapeMixture(max_length=8).predict([x[:end] for end in range(6)], 2)
    stepwise = [-math.log2(prefix.next[symbol]) for prefix, symbol in zip(prefixes, x, strict=True)]
    assert whole.losses_bits == pytest.approx(stepwise)


@given(bits)
def test_each_reported_program_prints_the_data(x):
    mixture = TapeMixture(max_length=8)
    [prediction] = mixture.predict([x], 2)
    assert bool(prediction.top_programs) == (prediction.log2_mass is not None)
    for explanation in prediction.top_programs:
        assert mixture.run(explanation.program, 2, len(x)) == x
        assert explanation.posterior == pytest.approx(7**-explanation.length / mass(prediction))


@pytest.mark.parametrize(
    ("x", "limits", "message"),
    [
        ([0, 1, 1, 0, 1, 0, 0, 1], {"max_length": 6}, "symbol 5 of 8; raise machine.max_length"),
        ([1] * 30, {"max_length": 5, "steps": 30}, "symbol 15 of 30; raise machine.steps"),
    ],
)
def test_a_sequence_with_no_program_says_where_and_why(x, limits, message):
    [prediction] = TapeMixture(**limits).predict([x], 2)
    assert prediction.log2_mass is None
    assert message in prediction.problem


@given(
    st.lists(st.integers(0, 1), min_size=1, max_size=3),
    st.sampled_from([2, 3]),
    st.sampled_from([1, 2, 3, 5, 200]),
    st.integers(10, 70),
)
def test_merging_states_and_cutting_loops_changes_no_count(period, alphabet, cells, steps):
    limits = {"max_length": 8, "cells": cells, "steps": steps}
    merged, plain = (
        TapeMixture(merge=merge, **limits).predict([period * 4], alphabet)[0]
        for merge in (True, False)
    )
    assert (merged.details, merged.losses_bits, merged.next) == (
        plain.details,
        plain.losses_bits,
        plain.next,
    )


def test_slices_of_merged_states_add_up():
    machine, x = TapeMachine(cells=5, steps=60), np.array([0, 1] * 4)

    def total(count, slices):
        parts = [
            count(machine, 2, x, TapeShard(10, number, slices)).counts for number in range(slices)
        ]
        return sum(np.pad(part, ((0, 9 - len(part)), (0, 0))) for part in parts).tolist()

    assert total(count_merged, 49) == total(count_merged, 1) == total(count_plainly, 7)


def test_the_shortest_prior_keeps_one_program_and_the_speed_prior_divides_by_time():
    # Up to two tokens, 0 is printed by "." in one step and by four programs in two.
    masses = [
        mass(TapeMixture(max_length=2, prior=prior).predict([[0]], 2)[0])
        for prior in ("length", "shortest", "speed")
    ]
    assert masses == pytest.approx([1 / 7 + 4 / 49, 1 / 7, 1 / 7 + 2 / 49])


def test_the_upper_bound_holds_for_wider_limits_and_tightens():
    narrow, wide = (
        TapeMixture(max_length=length, steps=steps).predict([[0, 1, 1]], 2)[0]
        for length, steps in ((5, 6), (11, 1000))
    )
    assert narrow.log2_mass < wide.log2_mass < wide.log2_mass_upper < narrow.log2_mass_upper < 0


def test_the_continuation_starts_with_the_prediction():
    strings = [list(x) for size in range(6) for x in itertools.product((0, 1), repeat=size)]
    for each in TapeMixture(max_length=8).predict(strings, 2, continuation=3):
        assert each.continuation[:1] == ([each.prediction] if each.next else [])
