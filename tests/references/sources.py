"""Seeded random sources, and plain sums for the machines that learn them."""

import itertools
import math
import random


def markov_source(seed, length, alphabet=2, deepest=6):
    """Of variable order: a random suffix tree, with skewed chances at its leaves."""
    rng, leaves = random.Random(seed), {}

    def grow(context):
        if len(context) < deepest and rng.random() < (0.9 if not context else 1.1 / alphabet):
            for symbol in range(alphabet):
                grow((*context, symbol))
        else:
            leaves[context] = [rng.gammavariate(0.5, 1) + 1e-9 for _ in range(alphabet)]

    grow(())
    x = [0] * deepest
    for _ in range(length):
        past = tuple(x[: -deepest - 1 : -1])
        [weights] = (leaves[past[:order]] for order in range(deepest + 1) if past[:order] in leaves)
        x += rng.choices(range(alphabet), weights)
    return x[deepest:]


def noisy_period(seed, period, length, alphabet=2, rate=0.05):
    """With the bits that spell out its block, where its errors are, and their values."""
    rng = random.Random(seed)
    block = [rng.randrange(alphabet) for _ in range(period)]
    slips = [rng.randrange(1, alphabet) * (rng.random() < rate) for _ in range(length)]
    errors = length - slips.count(0)
    bits = math.log2(alphabet**period * math.comb(length, errors) * (alphabet - 1) ** errors)
    return [(block[n % period] + slip) % alphabet for n, slip in enumerate(slips)], bits


def periods_mass(x, alphabet, max_period, rates):
    """Over every block of every period."""
    weights = {period: 1 / (period + 8) for period in range(1, max_period + 1)}
    return sum(
        weight
        / sum(weights.values())
        / alphabet**period
        / len(rates)
        * math.prod(
            rate / alphabet + (1 - rate) * (block[n % period] == each) for n, each in enumerate(x)
        )
        for period, weight in weights.items()
        for block in itertools.product(range(alphabet), repeat=period)
        for rate in rates
    )


def partition_tree_mass(x, alphabet, depth):
    """By its definition, over counts that start at 1 / alphabet."""
    whole = math.prod((x[:n].count(each) + 1 / alphabet) / (n + 1) for n, each in enumerate(x))
    if not depth or not x:
        return whole
    halves = x[: 2 ** (depth - 1)], x[2 ** (depth - 1) :]
    return (
        whole + math.prod(partition_tree_mass(each, alphabet, depth - 1) for each in halves)
    ) / 2
