"""The mass that programs put on each possible next symbol."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.arrays import Floats
from aixilab.compiling import kernel
from aixilab.machines.learner import NOTHING, Forecast
from aixilab.machines.rules.machine import Encoder
from aixilab.machines.rules.readings import (
    GUESS,
    Data,
    context_of,
    context_shares,
    guess_escape,
    guess_of,
)
from aixilab.portable_math import log2
from aixilab.randomness import scramble

TOTAL, ESCAPE = range(2)
"""What `Ballot.sums` holds."""

_SLOTS = 4096
_NEGLIGIBLE = 2.0**-40
"""Among the integers there are more guesses than can be listed. One this light is not."""


class Ballot(NamedTuple):
    symbols: Floats
    masses: Floats
    """A hash table. A slot with no mass is free."""
    sums: Floats


def new_ballot() -> Ballot:
    return Ballot(np.zeros(_SLOTS), np.zeros(_SLOTS), np.zeros(2))


def forecast_from(ballot: Ballot, log2_unit: float, encoder: Encoder) -> Forecast:
    """Masses are in units of 2**log2_unit. What escapes is spread as the base estimator does."""
    total, escape = ballot.sums[[TOTAL, ESCAPE]].tolist()
    if not total:
        return NOTHING
    base = encoder.base.forecast()
    chances = {symbol: chance * escape / total for symbol, chance in base.chances.items()}
    for slot in np.flatnonzero(ballot.masses):
        symbol = encoder.as_symbol(float(ballot.symbols[slot]))
        chances[symbol] = chances.get(symbol, 0.0) + float(ballot.masses[slot]) / total
    return Forecast(log2(total) + log2_unit, chances, base.literal_share * escape / total)


@kernel
def cast(
    ballot: Ballot,
    reading: int,
    value: float,
    data: Data,
    lanes: Floats,
    counts: NDArray[np.int32],
    mass: float,
) -> None:
    """Spread a program's `mass` over the next symbols, given its rule's next `value`."""
    ballot.sums[TOTAL] += mass
    if reading == GUESS:
        escape = guess_escape(lanes)
        vote(ballot, guess_of(value, data.alphabet), mass * (1 - escape), data.alphabet)
    else:
        table = counts[context_of(value)]
        each, escape = context_shares(lanes, table[-1])
        for symbol_id in range(len(data.symbols)):
            vote(ballot, data.symbols[symbol_id], mass * each * table[symbol_id], data.alphabet)
    ballot.sums[ESCAPE] += mass * escape


@kernel
def vote(ballot: Ballot, symbol: float, mass: float, alphabet: int) -> None:
    if mass <= (0.0 if alphabet else _NEGLIGIBLE * ballot.sums[TOTAL]):
        return
    slot = int(symbol) if alphabet else scramble(int(symbol)) & (_SLOTS - 1)
    for _ in range(8):
        if ballot.masses[slot] and ballot.symbols[slot] == symbol:
            ballot.masses[slot] += mass
            return
        # A place is given up only to a symbol beside which its own mass is lost in rounding.
        if ballot.masses[slot] <= _NEGLIGIBLE * mass:
            ballot.symbols[slot], ballot.masses[slot] = symbol, mass
            return
        slot = (slot + 1) & (_SLOTS - 1)


@kernel
def clear(ballot: Ballot) -> None:
    for slot in range(_SLOTS):
        ballot.masses[slot] = 0.0
    ballot.sums[TOTAL] = ballot.sums[ESCAPE] = 0.0
