"""How a mixture's posterior splits among its named branches, at one time or over many."""

from collections.abc import Sequence

import numpy as np

from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.portable_math import exp2_each, log2_column_sums

_TIMES_SHOWN = 200
_DIGITS_SHOWN = 5


def masses_by_name(names: Sequence[str], log2_masses: Floats) -> dict[str, Floats]:
    """From [branch, time]. Branches of one name are summed."""
    return {
        name: log2_column_sums(log2_masses[np.equal(names, name)]) for name in dict.fromkeys(names)
    }


def shares_by_name(names: Sequence[str], log2_masses: Floats) -> dict[str, list[float]]:
    """The same as posteriors. Where no program is left, all shares are 0."""
    totals = log2_column_sums(log2_masses)
    totals = np.where(totals > -np.inf, totals, 0)
    return {
        name: exp2_each(masses - totals).tolist()
        for name, masses in masses_by_name(names, log2_masses).items()
    }


def times_shown(last: int) -> Integers:
    """Enough for a plot, from 0 to `last`."""
    return np.unique(np.linspace(0, last, _TIMES_SHOWN).round().astype(int))


def rounded(shares: dict[str, list[float]]) -> dict[str, list[float]]:
    return {name: [round(share, _DIGITS_SHOWN) for share in row] for name, row in shares.items()}
