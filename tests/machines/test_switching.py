"""Counts that forget follow their definition, and a source that changes."""

import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import aixilab as ax
from aixilab.machines.switching import LEVELS, new_tables, table_chance
from tests.references.sources import noisy_period, partition_tree_mass


@given(st.sampled_from([2, 3]), st.lists(st.integers(0, 2), max_size=70))
def test_a_table_gives_the_mass_of_partition_tree_weighting(alphabet, numbers):
    x, tables = [each % alphabet for each in numbers], new_tables(1, alphabet)
    mass = math.prod(table_chance(tables, 0, each, True) for each in x)
    assert mass == pytest.approx(partition_tree_mass(x, alphabet, LEVELS), rel=1e-9, abs=0)


def test_a_table_starts_again_after_its_longest_segment():
    tables = new_tables(1, 2)
    for _ in range(2**LEVELS):
        table_chance(tables, 0, 1, True)
    assert table_chance(tables, 0, 1, False) == 0.5


def test_the_default_follows_a_coin_whose_bias_changes():
    rng, biases = random.Random(0), [0.3] * 700 + [0.7] * 900 + [0.4] * 1100 + [0.9] * 500
    x = [int(rng.random() < bias) for bias in biases]
    known = -sum(math.log2(p if bit else 1 - p) for bit, p in zip(x, biases, strict=True))
    [ours], [without] = (
        ax.Universal(max_length=15, switching=on).predict([x], 2) for on in (True, False)
    )
    assert ours.log_loss_bits < known + 120 < without.log_loss_bits


def test_it_takes_up_a_new_period():
    x = noisy_period(1, 5, 400, alphabet=4)[0] + noisy_period(2, 23, 600, alphabet=4)[0]
    [prediction] = ax.Switching().predict([x], 4)
    assert prediction.top_programs[0].program.endswith("now of period 23")
    assert sum(prediction.losses_bits[-200:]) < 0.7 * 200
