"""Summing each phase by itself gives the sum over all blocks."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import aixilab as ax
from aixilab.induction.programs import NOISE_RATES
from tests.references.sources import noisy_period, periods_mass


@given(st.sampled_from([2, 3]), st.lists(st.integers(0, 2), max_size=12))
def test_the_mass_is_that_of_every_block(alphabet, numbers):
    x = [each % alphabet for each in numbers]
    [prediction] = ax.Periods(max_period=4).predict([x], alphabet)
    assert 2**prediction.log2_mass == pytest.approx(periods_mass(x, alphabet, 4, NOISE_RATES))


def test_the_best_periods_go_on_and_name_every_error():
    x, bits = noisy_period(0, 3, 500, alphabet=5)
    [prediction] = ax.Periods(max_period=8).predict([x], 5, continuation=3)
    block = prediction.continuation
    wrong = [n for n in range(500) if x[n] != block[(n - 500) % 3]]
    assert [each.position for each in prediction.errors] == wrong != []
    assert prediction.log_loss_bits < bits + 15


def test_integers_have_a_period_too_until_there_are_too_many_different_ones():
    x = [10**30, -7, 512] * 6
    x[4] = 3
    periodic, counting = ax.Periods().predict([x, [*range(300)]], "integers", continuation=3)
    assert (periodic.continuation, periodic.errors) == (x[:3], [(4, -7)])
    assert 0.8 < sum(periodic.next.values()) <= 1
    assert (counting.log2_mass, len(counting.losses_bits)) == (None, 256)


def test_the_default_spends_little_more_than_spelling_out_the_period_and_its_errors():
    cases = [noisy_period(period, period, 400) for period in (7, 12, 24, 32)]
    found = ax.Universal(max_length=18).predict([x for x, _ in cases], 2)
    excess = [each.log_loss_bits - bits for each, (_, bits) in zip(found, cases, strict=True)]
    assert math.fsum(excess) / len(excess) < 20
