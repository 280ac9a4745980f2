"""The particle filter of POMCP: play on from each particle, and keep those that see the same.

Other players are taken to move uniformly. The draws depend on the player's history alone.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from aixilab.domains.hidden.beliefs import Particles
from aixilab.domains.hidden.histories import Histories, Seen, first_seen, own_moves, view_of
from aixilab.domains.simulator import Simulator, State, player
from aixilab.foundation.compiling import allocating, generic, specialise
from aixilab.foundation.compiling.containers import list_for, with_item
from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import Rng, seeded

MOST_PARTICLES = 10**6

_TRIES_A_PARTICLE = 30
_RESTARTS = (2, 8)
"""When none is left, it starts again with so many times the particles."""
_THIN = 100
"""A belief is poor once it has kept only one particle in so many."""
_MOST_UNNOTICED = 1000
"""Moves of the others in a row."""


class Event(NamedTuple):
    """One step of a player's history."""

    move: int
    history: int
    """The hash of all up to here."""
    own_moves: int
    observation: Any


class Filtered(NamedTuple):
    particles: Particles
    is_poor: bool
    has_given_up: bool = False
    """It has ignored an observation, so that starting again would fail again."""


class Filter(NamedTuple):
    simulator: Simulator
    deal: Callable[[Rng], State]
    """Draws a first state."""
    players: int
    observer: int
    size: int
    advice: str
    """What users can do if no state is found."""

    def first(self, event: Event) -> Filtered:
        if (found := self._dealt(event)) is None:
            raise InputError(
                f"none of {_TRIES_A_PARTICLE * self.size:,} random first states looks the same to "
                f"player {self.observer} as the true one; {self.advice}"
            )
        return found

    def after(self, before: Filtered, events: Sequence[Event]) -> Filtered:
        """Take in the last of the events. One that nothing explains is ignored, as a last resort."""
        if found := self._advanced(before, events[-1]):
            return found
        for factor in () if before.has_given_up else _RESTARTS:
            if found := self._replace(size=factor * self.size)._from_the_start(events):
                return found
        if found := self._advanced(before, events[-1], is_strict=False):
            return Filtered(found.particles, is_poor=True, has_given_up=True)
        raise InputError(
            f"no state was found that agrees with what player {self.observer} has seen; {self.advice}"
        )

    def _from_the_start(self, events: Sequence[Event]) -> Filtered | None:
        found = self._dealt(events[0])
        for event in events[1:]:
            found = found and self._advanced(found, event)
        return found

    def _dealt(self, event: Event) -> Filtered | None:
        rng, found = seeded("particles", event.history, self.size), list[Seen]()
        for _ in range(_TRIES_A_PARTICLE * self.size):
            state = self.deal(rng)
            if view_of(self.simulator, state, self.observer) == event.history:
                found.append(first_seen(self.simulator, state, self.players))
            if len(found) == self.size:
                break
        if not found:
            return None
        return Filtered(Particles.of(self.simulator, found), _THIN * len(found) <= self.size)

    def _advanced(self, before: Filtered, event: Event, is_strict: bool = True) -> Filtered | None:
        simulator = Histories(self.simulator)
        wanted = _Wanted(self.observer, event.move, event.history, event.own_moves, is_strict)
        rng = seeded("particles", event.history, self.size)
        items, count = specialise(_survivors, simulator)(
            simulator, before.particles.items, wanted, self.size, rng
        )
        if not count:
            return None
        is_poor = before.is_poor or _THIN * count <= self.size
        return Filtered(Particles(self.simulator, items), is_poor, before.has_given_up)


class _Wanted(NamedTuple):
    observer: int
    move: int
    history: int
    own_moves: int
    is_strict: bool
    """Otherwise it is enough that the observer has as many moves."""


@allocating
def _survivors(
    simulator: Any, items: list[Seen], wanted: _Wanted, size: int, rng: Rng
) -> tuple[list[Seen], int]:
    """Whole passes give each particle the same chance."""
    found, tries = list_for(items[0]), 0
    while len(found) < size and tries < _TRIES_A_PARTICLE * size:
        for before in items:
            seen = _until_noticed(simulator, before, wanted, rng)
            if _agrees(simulator.inner, seen, wanted):
                histories = with_item(seen.histories, wanted.observer, wanted.history)
                found.append(Seen(seen.state, histories, seen.views))
        tries += len(items)
    return found, len(found)


@generic
def _until_noticed(simulator: Any, seen: Seen, wanted: _Wanted, rng: Rng) -> Seen:
    history = seen.histories[wanted.observer]
    for _ in range(_MOST_UNNOTICED):
        is_own = player(simulator, seen) == wanted.observer
        move = wanted.move if is_own else rng.integers(simulator.move_count(seen))
        seen, _ = simulator.step(seen, move, rng)
        if seen.histories[wanted.observer] != history:
            break
    return seen


@generic
def _agrees(simulator: Simulator, seen: Seen, wanted: _Wanted) -> bool:
    if wanted.is_strict:
        return seen.histories[wanted.observer] == wanted.history
    goes_on = simulator.move_count(seen.state) > 0
    return goes_on and own_moves(simulator, seen.state, wanted.observer) == wanted.own_moves
