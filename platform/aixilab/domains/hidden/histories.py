"""A search over histories is the usual search, in a simulator whose key is the mover's history.

A player's history grows when it moves, and when its view changes. So a move that changes nothing
for the others goes unnoticed. For one player this makes UCT into POMCP (Silver and Veness 2010),
and for several into information-set MCTS with a tree for each (Cowling, Powley and Whitehouse 2012).
"""

from dataclasses import replace
from typing import Any, NamedTuple, cast

from aixilab.domains.compiled_keys import contents_key
from aixilab.domains.interface import Problem
from aixilab.domains.payoffs import Payoff
from aixilab.domains.simulator import Belief, Simulator, State, observe, player
from aixilab.domains.wrapping import wrapper
from aixilab.foundation.compiling import generic, optional_method
from aixilab.foundation.compiling.containers import with_item
from aixilab.foundation.randomness import Rng, hash_pair, seeded

NO_MOVE = -1
"""In a player's history, in place of another's move."""


class Seen(NamedTuple):
    """A state, with a hash for each player of its history and of its present view."""

    state: State
    histories: tuple[int, ...]
    views: tuple[int, ...]


@optional_method
def sample(root: Belief | Seen, rng: Rng) -> State:
    """A draw from a belief, or else the one state that is given."""
    return root


@wrapper
class Histories(NamedTuple):
    inner: Any

    def inside(self, seen: Seen) -> State:
        return seen.state

    def step(self, seen: Seen, move: int, rng: Rng) -> tuple[Seen, Payoff]:
        state, reward = self.inner.step(seen.state, move, rng)
        return seen_after(self.inner, seen, move, state), reward

    def key(self, seen: Seen) -> int:
        mover = player(self.inner, seen.state)
        return hash_pair(seen.histories[mover], mover)

    def episode_start(self, root: Belief | Seen, rng: Rng) -> State:
        return sample(root, rng)

    def unwrapped(self, seen: Seen) -> tuple[Simulator, State]:
        return self.inner, seen.state


def over_histories(problem: Problem) -> Problem:
    """The problem that a tree search is to take on, if this one has a belief."""
    if problem.belief is None or isinstance(problem.simulator, Histories):
        return problem
    simulator = cast(Simulator, Histories(problem.simulator))
    return replace(problem, simulator=simulator, state=problem.draw_seen(seeded("example")))


def first_seen(simulator: Simulator, state: State, players: int) -> Seen:
    """For players who know no more than they see now."""
    views = tuple([view_of(simulator, state, each) for each in range(players)])
    return Seen(state, views, views)


@generic
def seen_after(simulator: Simulator, seen: Seen, move: int, state: State) -> Seen:
    mover, histories, views = player(simulator, seen.state), seen.histories, seen.views
    for each in range(len(views)):
        view = view_of(simulator, state, each)
        if each == mover or view != views[each]:
            with_move = hash_pair(histories[each], move if each == mover else NO_MOVE)
            histories = with_item(histories, each, hash_pair(with_move, view))
            views = with_item(views, each, view)
    return Seen(state, histories, views)


@generic
def view_of(simulator: Simulator, state: State, observer: int) -> int:
    """A hash of its observation and of the number of its moves; 0 once play is over."""
    if not simulator.move_count(state):
        return 0
    observation = contents_key(simulator, observe(simulator, state, observer))
    return hash_pair(hash_pair(observation, 0), own_moves(simulator, state, observer))


@generic
def own_moves(simulator: Simulator, state: State, observer: int) -> int:
    return simulator.move_count(state) if player(simulator, state) == observer else 0
