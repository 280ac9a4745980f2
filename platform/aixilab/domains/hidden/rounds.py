"""Simultaneous moves, as turns whose moves nobody sees until all have been chosen.

A key leaves out the moves chosen so far, so each state has one node for each player: a bandit that
knows nothing of the others' choices. That is decoupled UCT (Lanctot, Lisy and Winands 2013).
"""

from typing import Any, NamedTuple

from aixilab.domains.compiled_keys import key
from aixilab.domains.hidden.histories import Seen
from aixilab.domains.payoffs import Payoff, scaled
from aixilab.domains.simulator import State, evaluate, observe
from aixilab.foundation.compiling import compiled, generic
from aixilab.foundation.compiling.containers import with_item
from aixilab.foundation.randomness import Rng, hash_pair


class Round(NamedTuple):
    state: State
    moves: tuple[int, ...]
    """By player. Those who are still to choose, or have no choice, hold 0."""
    first: int
    """Who chooses first."""
    done: int
    """How many players have had their turn."""
    weight: float
    """The discount so far. A search cannot apply it, as it would count each turn."""


@compiled
class Rounds(NamedTuple):
    inner: Any
    """It has `move_count(state, player)`, and its `step` takes a move for each player."""
    players: int
    discount: float = 1.0
    nothing: Payoff = 0.0

    def opened(self, state: State) -> Round:
        return Round(state, (0,) * self.players, 0, self.past_idle(state, 0, 0), 1.0)

    def past_idle(self, state: State, first: int, done: int) -> int:
        players = self.players
        while done < players and not self.inner.move_count(state, (first + done) % players):
            done += 1
        return done

    def player(self, now: Round) -> int:
        return (now.first + now.done) % self.players

    def move_count(self, now: Round) -> int:
        if now.done == self.players:
            return 0
        return int(self.inner.move_count(now.state, self.player(now)))

    def step(self, now: Round, move: int, rng: Rng) -> tuple[Round, Payoff]:
        moves = with_item(now.moves, self.player(now), move)
        done = self.past_idle(now.state, now.first, now.done + 1)
        if done < self.players:
            return Round(now.state, moves, now.first, done, now.weight), self.nothing
        state, reward = self.inner.step(now.state, moves, rng)
        done, weight = self.past_idle(state, now.first, 0), now.weight * self.discount
        return Round(state, _cleared(moves), now.first, done, weight), scaled(reward, now.weight)

    def key(self, now: Round) -> int:
        return hash_pair(hash_pair(key(self.inner, now.state), 0), self.player(now))

    def observe(self, now: Round, observer: int) -> Any:
        return observe(self.inner, now.state, observer)

    def evaluate(self, now: Round) -> Payoff:
        return scaled(evaluate(self.inner, now.state), now.weight)


@compiled
class Restarted(NamedTuple):
    """A belief in which the round has only begun."""

    inner: Any
    observer: int

    def sample(self, rng: Rng) -> Seen:
        seen = self.inner.sample(rng)
        return Seen(begun_anew(seen.state, self.observer), seen.histories, seen.views)


@generic
def begun_anew(now: Round, planner: int) -> Round:
    """The planner chooses first, so that its search lets the others choose as well."""
    return Round(now.state, _cleared(now.moves), planner, 0, 1.0)


@generic
def _cleared(moves: tuple[int, ...]) -> tuple[int, ...]:
    for each in range(len(moves)):
        moves = with_item(moves, each, 0)
    return moves
