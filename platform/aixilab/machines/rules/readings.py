"""How a rule's values become probabilities of symbols (Sunehag and Hutter 2011, section 7).

A program is a rule with one of two readings. Both fall back on a base estimator q.

guess    The value, modulo the alphabet's size, is the next symbol, except that with some chance
         q draws it. q also draws the first s symbols, to start the rule up. That chance and s
         are learnt: they are summed over, with priors NOISE_PRIOR and 1 / ((s + 1) (s + 2)).
context  The value modulo CONTEXTS picks a table of counts, which predicts
         (count of the symbol + alpha q) / (all counts + alpha), summed over ALPHAS.

A reading keeps a `posterior` over its own hypotheses. At each position it names
the probability `direct` that the rule gives to the symbol, and the share `escape` left to q.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.compiling import kernel

GUESS, CONTEXT = range(2)
READING_BITS = 1

NOISE = (0.0, 1 / 64, 1 / 8, 1 / 2)
NOISE_PRIOR = (1 / 2, 1 / 8, 1 / 4, 1 / 8)
STARTING = len(NOISE)
"""The hypothesis of the programs that are still starting up."""
HYPOTHESES = STARTING + 1

CONTEXTS = 32
ALPHAS = (1 / 8, 2.0)


class Data(NamedTuple):
    """A sequence as rules see it. Entries for a position whose symbol is not known are unused."""

    x: Floats
    """A symbol too large to hold has a code from LIMIT up, so a rule that reads it overflows."""
    ids: Integers
    """A small number for each distinct symbol."""
    symbols: Floats
    """By id."""
    base: Floats
    """q(x[t] | x[:t]), times 2**excess_bits where it would be too small to work with."""
    excess_bits: Floats
    alphabet: int
    """0 for the integers."""
    noisy: bool
    """If not, the only reading is a guess that is always right from the start."""


@kernel
def guess_of(value: float, alphabet: int) -> float:
    return float(value - alphabet * np.floor(value / alphabet)) if alphabet else value


@kernel
def begin(reading: int, posterior: Floats, noisy: bool) -> None:
    for hypothesis in range(HYPOTHESES):
        posterior[hypothesis] = 0.0
    if reading == CONTEXT:
        for hypothesis in range(len(ALPHAS)):
            posterior[hypothesis] = 1 / len(ALPHAS)
    elif noisy:
        posterior[STARTING] = 1.0
        start_some(posterior, 0)
    else:
        posterior[0] = 1.0


@kernel
def start_some(posterior: Floats, position: int) -> None:
    """Of the programs still starting up, those with s = `position` begin to guess."""
    started = posterior[STARTING] / (position + 2)
    posterior[STARTING] -= started
    for hypothesis in range(STARTING):
        posterior[hypothesis] += started * NOISE_PRIOR[hypothesis]


@kernel
def guess_escape(posterior: Floats) -> float:
    escape = posterior[STARTING]
    for hypothesis in range(STARTING):
        escape += posterior[hypothesis] * NOISE[hypothesis]
    return float(escape)


@kernel
def guess_step(posterior: Floats, hit: bool, base: float, position: int) -> float:
    """Update the posterior with one symbol, and return its probability."""
    total = posterior[STARTING] = posterior[STARTING] * base
    for hypothesis in range(STARTING):
        posterior[hypothesis] *= (1 - NOISE[hypothesis]) * hit + NOISE[hypothesis] * base
        total += posterior[hypothesis]
    for hypothesis in range(HYPOTHESES if total else 0):
        posterior[hypothesis] /= total
    start_some(posterior, position + 1)
    return float(total)


@kernel
def context_of(value: float) -> int:
    return int(value) & (CONTEXTS - 1)


@kernel
def context_shares(posterior: Floats, seen: int) -> tuple[float, float]:
    """The probability for each count in a table that has `seen` in all, and the escape."""
    each = escape = 0.0
    for hypothesis in range(len(ALPHAS)):
        share = posterior[hypothesis] / (seen + ALPHAS[hypothesis])
        each, escape = each + share, escape + share * ALPHAS[hypothesis]
    return each, escape


@kernel
def context_step(
    posterior: Floats, counts: NDArray[np.int32], symbol_id: int, base: float
) -> float:
    """Update the posterior and one table with a symbol. The table's last entry is its total."""
    total = 0.0
    for hypothesis in range(len(ALPHAS)):
        posterior[hypothesis] *= (counts[symbol_id] + ALPHAS[hypothesis] * base) / (
            counts[-1] + ALPHAS[hypothesis]
        )
        total += posterior[hypothesis]
    for hypothesis in range(len(ALPHAS)):
        posterior[hypothesis] /= total
    counts[symbol_id] += 1
    counts[-1] += 1
    return total


@kernel
def read(
    reading: int,
    values: Floats,
    data: Data,
    posterior: Floats,
    counts: NDArray[np.int32],
    chances: Floats,
    start: int,
    end: int,
) -> None:
    """Set chances[t] to the program's probability of x[t], for t from `start` to `end`."""
    for t in range(start, end):
        if reading == GUESS:
            hit = guess_of(values[t], data.alphabet) == data.x[t]
            chances[t] = guess_step(posterior, hit, data.base[t], t)
        else:
            chances[t] = context_step(
                posterior, counts[context_of(values[t])], data.ids[t], data.base[t]
            )
