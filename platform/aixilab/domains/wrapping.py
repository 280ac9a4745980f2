"""Simulators that change a few things about another, and pass on the rest."""

from typing import Any

from aixilab.domains.payoffs import Payoff
from aixilab.domains.simulator import (
    State,
    evaluate,
    move_label,
    observe,
    player,
    prior,
    rollout_move,
    value_bounds,
)
from aixilab.foundation.compiling import Class, compiled
from aixilab.foundation.compiling.fingerprints import methods_of
from aixilab.foundation.randomness import Rng


def wrapper(cls: Class) -> Class:
    """Compile a named tuple whose field `inner` answers all that its own methods do not."""
    for name, method in methods_of(_PassingOn).items():
        if name not in vars(cls):
            setattr(cls, name, method)
    return compiled(cls)


class _PassingOn:
    inner: Any

    def inside(self, state: State) -> State:
        """The state of `inner` that this one holds."""
        return state

    def move_count(self, state: State) -> int:
        return int(self.inner.move_count(self.inside(state)))

    def key(self, state: State) -> int:
        return int(self.inner.key(self.inside(state)))

    def player(self, state: State) -> int:
        return player(self.inner, self.inside(state))

    def observe(self, state: State, observer: int) -> Any:
        return observe(self.inner, self.inside(state), observer)

    def evaluate(self, state: State) -> Payoff:
        return evaluate(self.inner, self.inside(state))

    def prior(self, state: State, move: int) -> float:
        return prior(self.inner, self.inside(state), move)

    def move_label(self, state: State, move: int) -> int:
        return move_label(self.inner, self.inside(state), move)

    def rollout_move(self, state: State, rng: Rng) -> int:
        return rollout_move(self.inner, self.inside(state), rng)

    def value_bounds(self, state: State) -> tuple[float, float]:
        return value_bounds(self.inner, self.inside(state))
