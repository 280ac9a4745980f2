"""The generator's distributions, against SciPy's, and compiled against Python."""

import collections
import itertools

import numba
import numpy as np
import pytest
from scipy import stats

from aixilab.foundation.randomness import seeded

COUNT = 3000


@pytest.mark.parametrize(
    ("name", "arguments", "reference"),
    [
        ("uniform", (2, 5), stats.uniform(2, 3)),
        ("normal", (), stats.norm()),
        ("normal", (3, 0.5), stats.norm(3, 0.5)),
        ("gamma", (0.3,), stats.gamma(0.3)),
        ("gamma", (7, 2), stats.gamma(7, scale=2)),
        ("beta", (0.5, 0.5), stats.beta(0.5, 0.5)),
        ("beta", (2, 30), stats.beta(2, 30)),
        ("poisson", (0.7,), stats.poisson(0.7)),
        ("poisson", (20,), stats.poisson(20)),
        ("poisson", (1e6,), stats.poisson(1e6)),
        ("binomial", (5, 0.3), stats.binom(5, 0.3)),
        ("binomial", (1000, 0.02), stats.binom(1000, 0.02)),
    ],
)
def test_draws_follow_their_distribution(name, arguments, reference):
    rng = seeded(name)
    draws = np.array([getattr(rng, name)(*arguments) for _ in range(COUNT)])
    ranks = reference.cdf(draws)
    if hasattr(reference, "pmf"):  # A count's rank is spread over its step.
        ranks -= reference.pmf(draws) * np.random.default_rng(0).random(COUNT)
    assert stats.kstest(ranks, "uniform").pvalue > 0.001


def test_choice_follows_its_weights():
    rng = seeded(0)
    counts = collections.Counter(rng.choice("abcd", p=[1, 0, 3, 0]) for _ in range(COUNT))
    assert sorted(counts) == ["a", "c"]
    assert stats.binomtest(counts["a"], COUNT, 0.25).pvalue > 0.001
    assert {rng.choice((4, 5)) for _ in range(30)} == {4, 5}


def test_shuffle_gives_each_order_alike_and_keeps_rows_whole():
    rng, counts = seeded(0), collections.Counter()
    for _ in range(COUNT):
        rng.shuffle(rows := np.array([[0, 0], [1, 1], [2, 2]]))
        assert (rows[:, 0] == rows[:, 1]).all()
        counts[tuple(rows[:, 0].tolist())] += 1
    assert set(counts) == set(itertools.permutations(range(3)))
    assert stats.chisquare(list(counts.values())).pvalue > 0.001


def test_compiled_code_draws_the_same():
    def draws(rng, cells):
        rng.shuffle(cells)
        reals = rng.normal(), rng.normal(1, scale=2), rng.gamma(0.5), rng.beta(2, 3), rng.uniform()
        counts = rng.poisson(3), rng.poisson(500.0), rng.binomial(99, 0.4)
        return reals, counts, rng.choice(cells), rng.choice((7, 8), (0.2, 0.8)), cells[0]

    compiled = numba.njit(draws)
    for seed in range(20):
        assert compiled(seeded(seed), np.arange(9)) == draws(seeded(seed), np.arange(9))


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("normal", (0, -1)),
        ("gamma", (0,)),
        ("beta", (1, float("nan"))),
        ("poisson", (-1,)),
        ("binomial", (3, 1.5)),
        ("choice", ([],)),
        ("choice", ([1, 2], [1])),
        ("choice", ([1, 2], [0, 0])),
        ("choice", ([1, 2], [2, -1])),
    ],
)
def test_impossible_parameters_are_refused(name, arguments):
    with pytest.raises(ValueError, match=r"rng\."):
        getattr(seeded(0), name)(*arguments)
