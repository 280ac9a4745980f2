"""Context-tree weighting as an explicit sum over every tree."""

import itertools
import math
from collections.abc import Sequence

Context = tuple[int, ...]


def trees(depth: int, alphabet: int, stem: Context = ()) -> list[tuple[float, list[Context]]]:
    """Each tree's prior and leaves."""
    if depth == 0:
        return [(1.0, [stem])]
    splits = itertools.product(
        *(trees(depth - 1, alphabet, (*stem, symbol)) for symbol in range(alphabet))
    )
    return [(0.5, [stem])] + [
        (
            0.5 * math.prod(prior for prior, _ in split),
            [leaf for _, leaves in split for leaf in leaves],
        )
        for split in splits
    ]


def probability(
    events: Sequence[tuple[Context, int]],
    depth: int,
    alphabet: int = 2,
    pseudocount: float = 0.5,
    seen_weight: float = 0.0,
) -> float:
    """Of some bits, each given with its context, the latest symbol first."""

    def base(t: int) -> float:
        seen = {bit for _, bit in events[:t]}
        return (seen_weight * (events[t][1] in seen) + 1 / 2) / (seen_weight * len(seen) + 1)

    def estimate(leaf: Context) -> float:
        times = [t for t, (context, _) in enumerate(events) if context[: len(leaf)] == leaf]
        bits = [events[t][1] for t in times]
        return math.prod(
            (bits[:n].count(bits[n]) + 2 * pseudocount * base(t)) / (n + 2 * pseudocount)
            for n, t in enumerate(times)
        )

    return sum(prior * math.prod(map(estimate, leaves)) for prior, leaves in trees(depth, alphabet))
