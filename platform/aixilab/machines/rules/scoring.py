"""Adding rules, by their values on the window, to one shard's sums."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.foundation.arrays import Floats, Records
from aixilab.foundation.compiling import kernel
from aixilab.machines.rules.bank import behaviour_hash
from aixilab.machines.rules.guess_tables import GuessTables, enter, hits_of
from aixilab.machines.rules.next_masses import (
    ESCAPE,
    TOTAL,
    NextMasses,
    add_forecast,
    add_mass,
    clear,
)
from aixilab.machines.rules.readings import (
    GUESS,
    NOISE,
    STARTING,
    Data,
    begin,
    context_of,
    guess_of,
    read,
)

FINALIST = np.dtype(
    [("mass", "f8"), *((name, "i8") for name in ("behaviour", "outer", "token", "left", "right"))]
)


class Origin(NamedTuple):
    """A rule: `token` on two rows of the bank, inside the unary token `outer` if that is not -1."""

    outer: int
    token: int
    left: int
    right: int


class Scores(NamedTuple):
    """Masses after t symbols are multiplied by the first t `scales`, to stay within range."""

    data: Data
    known: int
    """The symbols in the window. It has one position more, unless they fill it."""
    scales: Floats
    best_only: bool
    offered: Floats
    kept: Floats
    next_masses: NextMasses
    tables: GuessTables
    finalists: Records
    """[reading, place]: the rules whose own mass is the greatest, the least of them first."""
    overflowed: Records
    """[position, place]: the same of the guesses that overflow there, by their mass so far."""
    posterior: Floats
    counts: NDArray[np.int32]
    chances: Floats


@kernel
def score_guess(
    scores: Scores, values: Floats, halt: int, weight: float, own: float, origin: Origin
) -> tuple[float, bool]:
    """Add rules of total `weight`, whose shortest weighs `own`.

    Returns their scaled probability of the window, and whether they guess its every symbol.
    """
    end = min(halt, scores.known)
    hits = hits_of(values, scores.data, end)
    if scores.best_only:
        mass = score_slowly(scores, GUESS, values, halt, weight, own, origin)
    else:
        posterior = enter(scores.tables, hits, end, weight)
        mass, escape = posterior[STARTING], posterior[STARTING]
        for hypothesis in range(STARTING):
            mass, escape = (
                mass + posterior[hypothesis],
                escape + posterior[hypothesis] * NOISE[hypothesis],
            )
        if halt > scores.known:
            scores.next_masses.sums[TOTAL] += weight * mass
            scores.next_masses.sums[ESCAPE] += weight * escape
            guess = guess_of(values[end], scores.data.alphabet)
            add_mass(scores.next_masses, guess, weight * (mass - escape), scores.data.alphabet)
        if end == scores.known:
            _nominate(scores.finalists[GUESS], own * mass, values, halt, origin)
        if halt < len(values):
            _nominate(scores.overflowed[halt], own * mass, values, halt, origin)
    if end < scores.known:
        return 0.0, False
    return mass, hits == -1 if end == 64 else hits + 1 == 1 << end


@kernel
def score_slowly(
    scores: Scores,
    reading: int,
    values: Floats,
    halt: int,
    weight: float,
    own: float,
    origin: Origin,
) -> float:
    """Like `score_guess`, for either reading and any prior, a symbol at a time."""
    data, end = scores.data, min(halt, scores.known)
    mass = at_first = own if scores.best_only else weight
    begin(reading, scores.posterior, data.noisy)
    read(reading, values, data, scores.posterior, scores.counts, scores.chances, 0, end)
    for t in range(end):
        before, mass = mass, mass * scores.chances[t] * scores.scales[t]
        if not scores.best_only:
            scores.offered[t] += before
            scores.kept[t] += mass
        elif before > scores.offered[t]:
            scores.offered[t], scores.kept[t] = before, mass
    if halt > scores.known and not (scores.best_only and mass <= scores.next_masses.sums[TOTAL]):
        if scores.best_only:
            clear(scores.next_masses)
        add_forecast(
            scores.next_masses, reading, values[end], data, scores.posterior, scores.counts, mass
        )
    if end == scores.known:
        _nominate(scores.finalists[reading], mass / at_first * own, values, halt, origin)
    if halt < len(values) and reading == GUESS:
        _nominate(scores.overflowed[halt], mass / at_first * own, values, halt, origin)
    for t in range(end):
        table = scores.counts[context_of(values[t])]
        table[data.ids[t]] = table[-1] = 0
    return mass / at_first if end == scores.known else 0.0


@kernel
def _nominate(finalists: Records, mass: float, values: Floats, halt: int, origin: Origin) -> None:
    """Keep the rule if it beats a finalist. Of rules that behave alike, only the best is kept."""
    if mass <= finalists[0].mass:
        return
    behaviour, place = behaviour_hash(values, halt), 0
    for other in range(len(finalists)):
        if finalists[other].behaviour == behaviour and finalists[other].mass:
            if finalists[other].mass >= mass:
                return
            place = other
    while place + 1 < len(finalists) and finalists[place + 1].mass < mass:
        finalists[place] = finalists[place + 1]
        place += 1
    entry = finalists[place]
    entry.mass, entry.behaviour = mass, behaviour
    entry.outer, entry.token, entry.left, entry.right = origin
