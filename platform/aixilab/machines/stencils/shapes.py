"""A shape says which coefficients of a rule are unknowns, and from which n the rule holds.

A rule has a coefficient for each monomial, first of the term and then of each neighbour.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Floats, Integers
from aixilab.machines.stencils.layouts import Neighbour, Region


class Shapes(NamedTuple):
    unknowns: NDArray[np.bool_]
    """[shape, coefficient]"""
    delays: Integers
    chances: Floats


@functools.lru_cache(maxsize=64)
def shapes_of(region: Region, count: int) -> Shapes:
    """The likeliest `count`. Each neighbour's degree is coded on its own."""
    delays, chances = map(np.array, zip(*region.delays, strict=True))
    unknowns = np.zeros((len(delays), 0), bool)
    for neighbour in (region.term, *region.neighbours):
        choices, own = _choices(region, neighbour)
        products = np.outer(chances, own).ravel()
        sizes = np.add.outer(unknowns.sum(axis=1), choices.sum(axis=1)).ravel()
        ranked = np.argsort(-products, kind="stable")
        kept = ranked[(sizes[ranked] <= region.most_unknowns) & (products[ranked] > 0)][:count]
        before, choice = np.divmod(kept, len(own))
        unknowns = np.hstack([unknowns[before], choices[choice]])
        delays, chances = delays[before], products[kept]
    return Shapes(unknowns, delays, chances)


def _choices(region: Region, neighbour: Neighbour) -> tuple[NDArray[np.bool_], list[float]]:
    """Which of its monomials each degree uses, with that degree's chance. The last is none."""
    degrees = [*range(len(neighbour.chances)), -1]
    unused = 0.0 if neighbour == region.term else 1 - sum(neighbour.chances)
    used = np.greater_equal.outer(degrees, np.sum(region.monomials, axis=1))
    return used, [*neighbour.chances, unused]
