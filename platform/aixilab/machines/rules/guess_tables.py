"""The guess reading of millions of rules, eight positions at a time.

All that the reading knows of a rule is which guesses hit. Over eight positions its posterior changes
by a linear map that depends on those eight bits alone. So a rule is scored by one look-up for
each byte, and the masses at every position are found once, from the sum of the posteriors that
entered each byte with each pattern. A pattern is the hits with a 1 above them: it is short
where the rule halts or the data ends.
"""

from typing import NamedTuple

import numpy as np

from aixilab.foundation.arrays import Floats
from aixilab.foundation.compiling import kernel
from aixilab.machines.rules.readings import HYPOTHESES, STARTING, Data, begin, guess_of, guess_step

_PATTERNS = 512

Posterior = tuple[float, float, float, float, float]


class GuessTables(NamedTuple):
    first: Floats
    """The posterior before any symbol."""
    own: Floats
    """[byte, pattern, hypothesis]: what the hypothesis is multiplied by."""
    started: Floats
    """[byte, pattern, hypothesis]: what it gains for each unit of the STARTING hypothesis."""
    entered: Floats
    """[byte, pattern, hypothesis]: the sum over all rules so far."""


def new_tables(data: Data, known: int, scales: Floats) -> GuessTables:
    shape = (known // 8 + 1, _PATTERNS, HYPOTHESES)
    tables = GuessTables(np.zeros(HYPOTHESES), np.zeros(shape), np.zeros(shape), np.zeros(shape))
    _fill(tables, data, known, scales, np.zeros(HYPOTHESES))
    return tables


@kernel
def hits_of(values: Floats, data: Data, end: int) -> int:
    """Bit t says whether the guess at position t is right."""
    hits = 0
    if data.alphabet == 2:
        for t in range(end):
            hits |= (~int(values[t] - data.x[t]) & 1) << t
    else:
        for t in range(end):
            hits |= (1 if guess_of(values[t], data.alphabet) == data.x[t] else 0) << t
    return hits


@kernel
def enter(tables: GuessTables, hits: int, end: int, weight: float) -> Posterior:
    """Add a rule that lasts for `end` positions, and return its posterior there for a weight of 1."""
    first = tables.first
    posterior = (first[0], first[1], first[2], first[3], first[4])
    for byte in range((end + 7) // 8):
        marker = 1 << min(end - 8 * byte, 8)
        pattern = marker | (hits >> 8 * byte) & (marker - 1)
        entered = tables.entered[byte, pattern]
        own = tables.own[byte, pattern]
        started = tables.started[byte, pattern]
        for hypothesis in range(HYPOTHESES):
            entered[hypothesis] += weight * posterior[hypothesis]
        starting = posterior[STARTING]
        posterior = (
            posterior[0] * own[0] + starting * started[0],
            posterior[1] * own[1] + starting * started[1],
            posterior[2] * own[2] + starting * started[2],
            posterior[3] * own[3] + starting * started[3],
            starting * started[STARTING],
        )
    return posterior


@kernel
def settle(
    tables: GuessTables,
    data: Data,
    scales: Floats,
    offered: Floats,
    kept: Floats,
    posterior: Floats,
) -> None:
    """Add the masses of all the rules entered, before and after each symbol."""
    for byte in range(len(tables.entered)):
        for pattern in range(2, _PATTERNS):
            mass = 0.0
            for hypothesis in range(HYPOTHESES):
                mass += tables.entered[byte, pattern, hypothesis]
            for hypothesis in range(HYPOTHESES):
                posterior[hypothesis] = tables.entered[byte, pattern, hypothesis] / mass
            t, rest = 8 * byte, pattern
            while rest > 1 and mass:
                offered[t] += mass
                mass *= guess_step(posterior, rest & 1 == 1, data.base[t], t) * scales[t]
                kept[t] += mass
                t, rest = t + 1, rest >> 1


@kernel
def _fill(tables: GuessTables, data: Data, known: int, scales: Floats, posterior: Floats) -> None:
    begin(0, tables.first, data.noisy)
    for byte in range(len(tables.own)):
        for pattern in range(2, 2 << min(known - 8 * byte, 8)):
            for source in range(HYPOTHESES):
                for hypothesis in range(HYPOTHESES):
                    posterior[hypothesis] = hypothesis == source
                mass, t, rest = 1.0, 8 * byte, pattern
                while rest > 1:
                    mass *= guess_step(posterior, rest & 1 == 1, data.base[t], t) * scales[t]
                    t, rest = t + 1, rest >> 1
                tables.own[byte, pattern, source] = mass * posterior[source]
            for hypothesis in range(HYPOTHESES):
                tables.started[byte, pattern, hypothesis] = mass * posterior[hypothesis]
