"""The mass that programs put on each possible next symbol."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Floats
from aixilab.foundation.compiling import kernel
from aixilab.foundation.portable_math import log2
from aixilab.foundation.randomness import scramble
from aixilab.induction.learner import NOTHING, Forecast
from aixilab.machines.rules.limits import Encoder
from aixilab.machines.rules.readings import (
    GUESS,
    Data,
    context_of,
    context_shares,
    guess_escape,
    guess_of,
)

TOTAL, ESCAPE = range(2)
"""What `NextMasses.sums` holds."""

_SLOTS = 4096
_NEGLIGIBLE = 2.0**-40
"""Among the integers there are more guesses than can be listed. One this light is not."""


class NextMasses(NamedTuple):
    symbols: Floats
    masses: Floats
    """A hash table. A slot with no mass is free."""
    sums: Floats


def new_next_masses() -> NextMasses:
    return NextMasses(np.zeros(_SLOTS), np.zeros(_SLOTS), np.zeros(2))


def forecast_from(next_masses: NextMasses, log2_unit: float, encoder: Encoder) -> Forecast:
    """Masses are in units of 2**log2_unit. What escapes is spread as the base estimator does."""
    total, escape = next_masses.sums[[TOTAL, ESCAPE]].tolist()
    if not total:
        return NOTHING
    base = encoder.base.forecast()
    chances = {symbol: chance * escape / total for symbol, chance in base.chances.items()}
    for slot in np.flatnonzero(next_masses.masses):
        symbol = encoder.as_symbol(float(next_masses.symbols[slot]))
        chances[symbol] = chances.get(symbol, 0.0) + float(next_masses.masses[slot]) / total
    return Forecast(log2(total) + log2_unit, chances, base.literal_share * escape / total)


@kernel
def add_forecast(
    next_masses: NextMasses,
    reading: int,
    value: float,
    data: Data,
    posterior: Floats,
    counts: NDArray[np.int32],
    mass: float,
) -> None:
    """Spread a program's `mass` over the next symbols, given its rule's next `value`."""
    next_masses.sums[TOTAL] += mass
    if reading == GUESS:
        escape = guess_escape(posterior)
        add_mass(next_masses, guess_of(value, data.alphabet), mass * (1 - escape), data.alphabet)
    else:
        table = counts[context_of(value)]
        each, escape = context_shares(posterior, table[-1])
        for symbol_id in range(len(data.symbols)):
            add_mass(
                next_masses, data.symbols[symbol_id], mass * each * table[symbol_id], data.alphabet
            )
    next_masses.sums[ESCAPE] += mass * escape


@kernel
def add_mass(next_masses: NextMasses, symbol: float, mass: float, alphabet: int) -> None:
    if mass <= (0.0 if alphabet else _NEGLIGIBLE * next_masses.sums[TOTAL]):
        return
    slot = int(symbol) if alphabet else scramble(int(symbol)) & (_SLOTS - 1)
    for _ in range(8):
        if next_masses.masses[slot] and next_masses.symbols[slot] == symbol:
            next_masses.masses[slot] += mass
            return
        # A place is given up only to a symbol beside which its own mass is lost in rounding.
        if next_masses.masses[slot] <= _NEGLIGIBLE * mass:
            next_masses.symbols[slot], next_masses.masses[slot] = symbol, mass
            return
        slot = (slot + 1) & (_SLOTS - 1)


@kernel
def clear(next_masses: NextMasses) -> None:
    for slot in range(_SLOTS):
        next_masses.masses[slot] = 0.0
    next_masses.sums[TOTAL] = next_masses.sums[ESCAPE] = 0.0
