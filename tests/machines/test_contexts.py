import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aixilab.machines.contexts.machine import ContextLearner
from aixilab.machines.contexts.reading import Contexts
from aixilab.machines.contexts.tree import ContextTree, Events
from tests.references.contexts import Node


def contexts_of(x, depth):
    return [
        tuple(x[t - lag] if lag <= t else None for lag in range(1, depth + 1))
        for t in range(len(x))
    ]


@pytest.mark.parametrize(("actions", "depth", "length"), [(1, 0, 30), (1, 6, 600), (3, 4, 900)])
def test_the_tree_gives_the_chances_of_a_plain_one(actions, depth, length):
    rng, x = random.Random(depth), [0, 0]
    acted = [rng.randrange(actions) for _ in range(length)]
    for action in acted[2:]:
        x.append((x[-2] + action) % 3 if rng.random() < 0.8 else rng.randrange(3))
    rows = np.array([(t, x[t - 1] + 1 if t else 0) for t in range(length)], np.int32)
    contexts = Contexts(rows, np.arange(depth), np.ones(depth, np.int64))
    events = Events(np.arange(length), np.array(acted), np.array(x), 1 / 3)
    root = Node()
    expected = [
        root.learn(*each, 1 / 3) for each in zip(contexts_of(x, depth), acted, x, strict=True)
    ]
    assert 2 ** ContextTree(depth, 10**6).learn(contexts, events) == pytest.approx(expected)


@given(st.lists(st.integers(0, 2), max_size=40), st.integers(0, 40))
def test_a_forecast_adds_up_to_one_and_is_what_the_next_symbol_then_costs(x, cut):
    (whole := ContextLearner(3)).extend([*x, 1])
    (pieces := ContextLearner(3)).extend(x[:cut])
    pieces.extend(x[cut:])
    chances = pieces.forecast().chances
    assert sum(chances.values()) == pytest.approx(1)
    assert pieces.log2_mass + math.log2(chances[1]) == pytest.approx(whole.log2_mass)


def test_a_markov_source_costs_little_more_than_its_entropy():
    rng, x = random.Random(0), [0, 0, 0]
    for _ in range(20_000):
        x.append(x[-1] ^ x[-3] ^ (rng.random() < 0.1))
    (learner := ContextLearner(2)).extend(x)
    assert -learner.log2_mass / len(x) == pytest.approx(0.469, abs=0.015)


def test_a_full_tree_stops_growing_and_goes_on_counting(monkeypatch):
    monkeypatch.setattr("aixilab.machines.contexts.machine._MOST_KEPT", 50)
    rng, learner = random.Random(0), ContextLearner(2)
    learner.extend([rng.randrange(2) for _ in range(20_000)] + [1] * 180_000)
    assert len(learner._tree.forest.nodes) < 1000
    assert learner.forecast().chances[1] > 0.94
