import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from aixilab.machines.ctw import CTWLearner
from tests.references import context_trees


def with_contexts(x, depth):
    padded = [0] * depth + x
    return [(tuple(padded[t : t + depth][::-1]), symbol) for t, symbol in enumerate(x)]


@given(st.lists(st.integers(0, 1), max_size=14), st.integers(0, 3))
def test_ctw_is_the_sum_over_all_trees(x, depth):
    (learner := CTWLearner(2, depth)).extend(x)
    assert learner.log2_mass == pytest.approx(
        math.log2(context_trees.probability(with_contexts(x, depth), depth))
    )


@given(st.lists(st.integers(0, 2), max_size=12))
def test_each_decision_of_a_larger_symbol_has_trees_of_its_own(x):
    events = with_contexts(x, 2)
    decisions = (
        [(context, s // 2) for context, s in events],
        [(context, s) for context, s in events if s < 2],
    )
    (learner := CTWLearner(3, 2, 0.25)).extend(x)
    expected = math.prod(context_trees.probability(each, 2, 3, 0.25) for each in decisions)
    assert learner.log2_mass == pytest.approx(math.log2(expected))
