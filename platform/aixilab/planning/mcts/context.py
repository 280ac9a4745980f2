"""What a search carries from one episode to the next, beside its tree."""

from typing import NamedTuple

from aixilab.foundation.arrays import Floats, Records
from aixilab.foundation.compiling import generic
from aixilab.foundation.randomness import Rng
from aixilab.planning.mcts.policy import Policy


class Context(NamedTuple):
    policy: Policy
    root: int
    root_ply: int
    """How many moves the root has been moved down."""
    scale: float
    """How far returns can differ; 0 if that is to be read from `returns_seen`."""
    returns_seen: Floats
    """The lowest and the highest return so far."""
    path: Records
    rng: Rng


@generic
def return_scale(context: Context) -> float:
    if context.scale:
        return context.scale
    seen: float = context.returns_seen[1] - context.returns_seen[0]
    return seen if seen > 0 else 1.0


@generic
def note_return(context: Context, value: float) -> None:
    context.returns_seen[0] = min(context.returns_seen[0], value)
    context.returns_seen[1] = max(context.returns_seen[1], value)
