import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aixilab.foundation.randomness import seeded
from aixilab.induction.sampling import draw_long_enough
from aixilab.machines.substitutions.learner import SubstitutionLearner
from aixilab.machines.substitutions.machine import Substitutions
from aixilab.machines.universal import Universal
from tests.references import substitutions as reference

FIBONACCI_WORD = [
    int(letter == "b") for letter in reference.fixed_point({"a": "ab", "b": "a"}, 5000)
]


def output_of(text, length):
    outputs = dict(re.findall(r"(\w) = (\d+)", text))
    word = reference.fixed_point(dict(re.findall(r"(\w) -> ([\w?]+)", text)), length)
    return [int(outputs[letter]) for letter in word]


@settings(max_examples=20)
@given(st.lists(st.integers(0, 1), min_size=1, max_size=9), st.sampled_from([2, 3]))
def test_the_mass_is_the_sum_over_all_programs(x, alphabet):
    learner = SubstitutionLearner(alphabet, max_length=15)
    trace = learner.extend(x)
    assert 2**learner.log2_mass == pytest.approx(reference.mass(x, alphabet, 15))
    assert 2 ** trace.kept[-1] == pytest.approx(2**learner.log2_mass)
    assert 2 ** trace.offered[-1] == pytest.approx(
        sum(reference.mass([*x[:-1], symbol], alphabet, 15) for symbol in range(alphabet))
    )


@given(st.lists(st.integers(0, 1), min_size=1, max_size=12))
def test_each_reported_program_prints_the_data(x):
    (learner := SubstitutionLearner(2, max_length=22)).extend(x)
    assert learner.explanations() or len(x) > 8
    assert all(output_of(each.program, len(x)) == x for each in learner.explanations())


@pytest.mark.parametrize("length", [10, 300])
def test_what_is_left_out_bounds_what_a_higher_limit_adds(length):
    short, long = (SubstitutionLearner(2, bits) for bits in (12, 20))
    for learner in (short, long):
        learner.extend(FIBONACCI_WORD[:length])
    added = 2**long.log2_mass - 2**short.log2_mass
    assert 0 < added <= 2 ** short.log2_left_out() < 1 - 2**short.log2_mass


def test_the_fibonacci_word_costs_its_two_rules_however_long_it_is():
    [prediction] = Universal(max_length=12).predict([FIBONACCI_WORD], 2)
    best = prediction.top_programs[0]
    assert best.program == "a -> ab, b -> a, printing a = 0, b = 1"
    # The machine, any lengths, two symbols, two lengths, and a letter of two and one of three.
    assert best.length == pytest.approx(math.log2(28.25) + 1 + 2 + (1 + 2) + 1 + math.log2(3))
    assert prediction.log_loss_bits < best.length


def test_a_sample_is_the_output_of_its_program():
    rng = seeded(0)
    for _ in range(50):
        program, output = draw_long_enough(lambda: Substitutions().draw(rng, 3, 20), 20)
        assert output_of(program, 20) == output


def test_samples_follow_the_prior():
    rng, mixture = seeded(1), Substitutions(max_length=12)
    outputs = [mixture.draw(rng, 2, 5)[1] for _ in range(8000)]
    for x in ([0, 0, 0, 0, 0], [0, 1, 1, 0, 1]):
        chance = reference.mass(x, 2, 12)
        assert outputs.count(x) / 8000 == pytest.approx(chance, abs=4 * math.sqrt(chance / 8000))
