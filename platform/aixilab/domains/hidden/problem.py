"""A decision as the referee has it: the true state, and what each player has seen on the way."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self, TypeVar

from aixilab.domains.hidden.beliefs import Sampled
from aixilab.domains.hidden.filtering import Event, Filter, Filtered
from aixilab.domains.hidden.histories import NO_MOVE, Seen, first_seen, own_moves, seen_after
from aixilab.domains.hidden.rounds import Restarted, begun_anew
from aixilab.domains.interface import Domain, Problem
from aixilab.domains.payoffs import Payoff
from aixilab.domains.simulator import Belief, State, observe
from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import Rng, seeded

Known = TypeVar("Known")

_MOST_DRAWS_OF_A_SIGHT = 20_000
_MOST_REMEMBERED = 64

_dealt_lately: dict[tuple[int, ...], tuple[Domain, Filtered]] = {}
"""Episodes often begin alike. An entry holds its domain, so that no other can take that one's id."""


@dataclass(frozen=True, kw_only=True)
class HiddenProblem(Problem):
    """No planner gets one. It gets `imagined()`, which depends on the mover's events alone."""

    seen: Seen
    events: tuple[tuple[Event, ...], ...]
    """By player."""
    worked_out: dict[Any, tuple[int, int, Any]] = field(default_factory=dict, compare=False)
    """The latest beliefs, with the length and hash of their history. One episode shares them."""

    @classmethod
    def beginning(cls, problem: Problem) -> Self:
        players = problem.traits.players
        seen = first_seen(problem.simulator, problem.state, players)
        start = cls(**vars(problem), seen=seen, events=((),) * players)
        return replace(
            start, events=tuple((start._event(each, NO_MOVE),) for each in range(players))
        )

    @property
    def is_referees(self) -> bool:
        return True

    @property
    def own_events(self) -> Sequence[Event]:
        return self.events[self.mover]

    def after(self, move: int, rng: Rng) -> tuple[Self, Payoff]:
        problem, reward = super().after(move, rng)
        return problem._noticed(self, move), reward

    def moved_to(self, move: int, state: State) -> Self:
        """Where the outcome of the move is given."""
        return replace(self, state=state)._noticed(self, move)

    def after_seeing(self, move: int, sight: str, rng: Rng) -> Self:
        """The true state is drawn anew, as the one so far may rule the observation out."""
        if self.traits.players > 1:
            return super().after_seeing(move, sight, rng)
        imagined = self.imagined(with_states=True)
        for _ in range(_MOST_DRAWS_OF_A_SIGHT):
            state, _ = self.simulator.step(imagined.sample_state(rng), move, rng)
            if self.domain.sight(observe(self.simulator, state, 0)) == sight:
                return self.moved_to(move, state)
        raise InputError(f"{sight} was never observed after {self.action(move)} at that point")

    def imagined(self, with_states: bool = False) -> Problem:
        with self.domain.blamed():
            return self.domain.imagined(self, with_states)

    def knowing(self, state: State, simulator: Any = None) -> Problem:
        """The mover's decision, where one state can say all that it knows."""
        return Problem(self.domain, simulator or self.simulator, state)

    def before_the_round(self) -> Problem:
        """The same, where only the moves that others have just chosen are hidden."""
        return self.knowing(begun_anew(self.state, self.mover))

    def sampling(self, draw: Callable[[Rng], State], particles: int) -> Problem:
        """The same, where the domain can draw the states that the mover may be in."""
        history, view = self.seen.histories[self.mover], self.seen.views[self.mover]
        sampled = Sampled(self.simulator, draw, self.traits.players, self.mover, history, view)
        return self._believing(sampled.for_search(particles))

    def filtering(self, deal: Callable[[Rng], State], particles: int, advice: str) -> Problem:
        """The same from particles, where the domain can only draw a first state."""
        sieve = Filter(self.simulator, deal, self.traits.players, self.mover, particles, advice)
        found = self.inferred("particles", partial(_first, self.domain, sieve), sieve.after)
        return replace(self._believing(found.particles), has_poor_belief=found.is_poor)

    def inferred(
        self,
        kind: str,
        first: Callable[[Event], Known],
        after: Callable[[Known, Sequence[Event]], Known],
    ) -> Known:
        """Take in the mover's events one by one, from where an earlier decision left off."""
        events = self.own_events
        done, history, known = self.worked_out.get((kind, self.mover), (0, 0, None))
        if not 0 < done <= len(events) or events[done - 1].history != history:
            done, known = 1, first(events[0])
        for end in range(done + 1, len(events) + 1):
            known = after(known, events[:end])
        self.worked_out[kind, self.mover] = len(events), events[-1].history, known
        return known  # type: ignore[no-any-return]

    def _believing(self, belief: Belief) -> Problem:
        if self.traits.simultaneous:
            belief = Restarted(belief, self.mover)
        problem = Problem(self.domain, self.simulator, None, belief=belief)
        return replace(problem, state=problem.sample_state(seeded("example")))

    def _noticed(self, before: Self, move: int) -> Self:
        problem = replace(self, seen=seen_after(self.simulator, before.seen, move, self.state))
        events = [*before.events]
        for each, history in enumerate(problem.seen.histories):
            if history != before.seen.histories[each]:
                events[each] += (problem._event(each, move if each == before.mover else NO_MOVE),)
        return replace(problem, events=tuple(events))

    def _event(self, observer: int, move: int) -> Event:
        simulator, state = self.simulator, self.state
        if not self.move_count:
            return Event(move, self.seen.histories[observer], 0, None)
        moves, observation = (
            own_moves(simulator, state, observer),
            observe(simulator, state, observer),
        )
        return Event(move, self.seen.histories[observer], moves, observation)


def _first(domain: Domain, sieve: Filter, event: Event) -> Filtered:
    key = id(domain), sieve.observer, event.history
    if (known := _dealt_lately.get(key)) is None:
        if len(_dealt_lately) >= _MOST_REMEMBERED:
            _dealt_lately.clear()
        known = _dealt_lately[key] = domain, sieve.first(event)
    return known[1]
