"""Below the tree: the moves of a rollout, and the value of the state in which it stops.

A user's rule is given its own copy of the simulator, as `game`, which counts the calls to it.
"""

from typing import NamedTuple

from aixilab.domains.payoffs import Payoff
from aixilab.domains.simulator import Simulator, State, evaluate, rollout_move
from aixilab.foundation.compiling import compiled
from aixilab.foundation.randomness import Rng
from aixilab.planning.rules.views import Rule


@compiled
class BuiltInRollout(NamedTuple):
    is_the_domains: bool = True
    """Otherwise its moves are uniform."""

    def move(self, simulator: Simulator, state: State, moves: int, rng: Rng) -> int:
        return rollout_move(simulator, state, rng) if self.is_the_domains else rng.integers(moves)


@compiled
class OwnRollout(NamedTuple):
    inner: Rule
    game: Simulator
    is_the_domains: bool = False

    @property
    def wraps(self) -> tuple[str, ...]:
        return "inner", "game"

    def move(self, simulator: Simulator, state: State, moves: int, rng: Rng) -> int:
        move = self.inner.apply(self.game, state, rng)
        if not 0 <= move < moves or move != int(move):
            raise ValueError("a rollout must return a move from 0 to move_count - 1")
        return int(move)


@compiled
class BuiltInLeaf(NamedTuple):
    """The domain's evaluation."""

    after_rollout: bool = True

    def value(self, simulator: Simulator, state: State, rng: Rng) -> Payoff:
        return evaluate(simulator, state)


@compiled
class OwnLeaf(NamedTuple):
    inner: Rule
    game: Simulator
    after_rollout: bool = False

    @property
    def wraps(self) -> tuple[str, ...]:
        return "inner", "game"

    def value(self, simulator: Simulator, state: State, rng: Rng) -> float:
        return self.inner.apply(self.game, state, rng)


Rollout = BuiltInRollout | OwnRollout
Leaf = BuiltInLeaf | OwnLeaf
