"""The values of one policy, from its linear equations, each to the last digit of a float."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Floats
from aixilab.foundation.errors import AixilabError

Wide = NDArray[np.longdouble]

UNDERFLOW = 1e-200
"""A reward that lies far enough ahead under a discount is worth less, and counts as nothing."""

_ALWAYS_FACTORED = 1000
"""States. Beyond, the factors of a well-connected chain fill all memory, and iterating is quick."""
_GMRES = {"rtol": 1e-5, "restart": 100, "maxiter": 2}
_MOST_REFINEMENTS = 100
_SETTLED = 4 * np.finfo(np.longdouble).eps


class Chain:
    """A Markov chain with V = rewards + sum(flows * V[successors]) + (what stays) * V.

    `flows` are the discounted chances of going to another state, and `leak` is the share that the
    discount or the end of play takes. What stays is never computed: 1 - 1e-12 has four good digits.
    """

    def __init__(self, successors: NDArray[np.int32], flows: Floats, leak: Floats) -> None:
        from scipy import sparse

        self._successors, self._flows, self._leak = successors, flows, leak
        self._leaving = leak + flows.sum(axis=1)
        states, outcomes = np.nonzero(flows)
        shares = flows[states, outcomes] / self._leaving[states]
        onward = sparse.csc_array(
            (shares, (states, successors[states, outcomes])), shape=(len(leak), len(leak))
        )
        self._matrix = sparse.csc_array(sparse.identity(len(leak)) - onward)
        self._by_factors: Callable[[Floats], Floats] | None = None

    def values(self, rewards: Floats) -> Wide:
        """By iterative refinement, until each state's equation holds on that state's own scale."""
        values = np.zeros(len(rewards), dtype=np.longdouble)
        for _ in range(_MOST_REFINEMENTS):
            onward = values[self._successors]
            gained = (self._flows * (onward - values[:, None])).sum(axis=1)
            errors = (rewards + gained - self._leak * values) / self._leaving
            sizes = np.abs(values) + (self._flows * np.abs(onward)).sum(axis=1) / self._leaving
            is_settled = np.abs(errors) <= _SETTLED * sizes + UNDERFLOW
            if is_settled.all():
                return values
            # The rounding of a huge value must not drown the error of a small one.
            values += self._solve(np.where(is_settled, 0, errors).astype(np.float64))
        raise _too_slow_to_end()

    def _solve(self, errors: Floats) -> Floats:
        from scipy.sparse import linalg

        if self._by_factors is None and len(errors) > _ALWAYS_FACTORED:
            size = np.abs(errors).max() or 1.0
            found, failed = linalg.gmres(self._matrix, errors / size, **_GMRES)
            if not failed:
                return np.asarray(found * size)
        if self._by_factors is None:
            try:
                # The diagonal dominates. Pivoting on it keeps unrelated states' values apart.
                self._by_factors = linalg.splu(self._matrix, diag_pivot_thresh=0).solve
            except RuntimeError:
                raise _too_slow_to_end() from None
        return self._by_factors(errors)


def _too_slow_to_end() -> AixilabError:
    return AixilabError(
        "play can last too long for floating point to give exact values; lower the discount"
    )
