"""The forms that a user's domain may take, brought to one."""

import inspect
from typing import Any

from aixilab.domains.hidden.rounds import Rounds
from aixilab.domains.payoffs import scaled
from aixilab.domains.simulator import State
from aixilab.foundation.compiling import is_compiled
from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import Rng, seeded

MOST_PLAYERS = 64

_ONLY_IN_TURNS = ("player", "prior", "rollout_move", "move_label", "value_bounds", "transitions")


def in_turns(model: Any, name: str) -> Any:
    """Itself, unless its players move at once."""
    if getattr(model, "simultaneous", False) is not True:
        return model
    if unused := [each for each in _ONLY_IN_TURNS if hasattr(model, each)]:
        raise InputError(f"{name} is simultaneous, so its method {unused[0]} would go unused")
    players = stated_players(model) or 2
    rounds = Rounds(model, players, float(getattr(model, "discount", 1)))
    if not is_compiled(model):
        return rounds
    _, reward = model.step(first_state(model, seeded(0)), (0,) * players, seeded(0))
    return rounds._replace(nothing=scaled(reward, 0.0))


def own_part(model: Any) -> Any:
    return model.inner if isinstance(model, Rounds) else model


def first_state(model: Any, rng: Rng) -> State:
    if isinstance(model, Rounds):
        return model.opened(first_state(model.inner, rng))
    return model.start(rng) if deals(model) else model.start()


def deals(model: Any) -> bool:
    """Whether its `start` takes an `rng`."""
    code = getattr(own_part(model).start, "__code__", None)
    return code is not None and "rng" in code.co_varnames[: code.co_argcount]


def stated_players(model: Any) -> int | None:
    players = getattr(model, "players", None)
    return players if type(players) is int else None


def observes(model: Any) -> bool:
    """Whether it has `observe(state, player)`. A method of that name may serve another end."""
    try:
        inspect.signature(own_part(model).observe).bind("state", "player")
    except (AttributeError, TypeError, ValueError):
        return False
    return True
