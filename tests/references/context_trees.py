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
    events: Sequence[tuple[Context, int]], depth: int, alphabet: int = 2, pseudocount: float = 0.5
) -> float:
    """Of some bits, each given with its context, the latest symbol first."""

    def estimate(leaf: Context) -> float:
        bits = [bit for context, bit in events if context[: len(leaf)] == leaf]
        return math.prod(
            (bits[:t].count(bit) + pseudocount) / (t + 2 * pseudocount)
            for t, bit in enumerate(bits)
        )

    return sum(prior * math.prod(map(estimate, leaves)) for prior, leaves in trees(depth, alphabet))
