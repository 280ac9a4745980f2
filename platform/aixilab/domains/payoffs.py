"""What a move pays: one number, or one for each player.

One number is player 0's, and player 1 pays it. The functions here compile to nothing for that
case, so that searches of one or two sides pay nothing for the general one.
"""

from typing import Any

import numpy as np

from aixilab.foundation.compiling import compile_by_kind, generic

Payoff = Any
"""A float, or a tuple with a float for each player."""


@generic
def sign_of(player: int) -> float:
    """What turns player 0's number into this player's, and back."""
    return 1.0 - 2.0 * player


def payees(payoff: Payoff) -> int:
    """How many players it has a number for; 0 if it is one number."""
    return len(payoff) if type(payoff) is tuple else 0


def share(payoff: Payoff, player: int) -> float:
    return float(payoff[player]) if type(payoff) is tuple else sign_of(player) * float(payoff)


def scaled(reward: Any, factor: float) -> Payoff:
    """A payoff from whatever numbers a domain has given."""
    is_array = isinstance(reward, np.ndarray) and reward.size > 1
    if is_array or isinstance(reward, tuple | list):
        return tuple([factor * _number(each) for each in reward])
    return factor * _number(reward)


def _number(value: Any) -> float:
    if isinstance(value, str | bytes):
        raise TypeError(f"a reward must be a number, and not the text {value!r}")
    return float(value)


compile_by_kind(payees, numbers=lambda payoff: 0, tuples=lambda payoff: len(payoff))
compile_by_kind(
    share,
    numbers=lambda payoff, player: sign_of(player) * payoff,
    tuples=lambda payoff, player: payoff[player],
)
compile_by_kind(
    scaled,
    numbers=lambda reward, factor: factor * float(reward),
    tuples=lambda reward, factor: (factor * float(reward[0]),) + scaled(reward[1:], factor),  # noqa: RUF005
    empty=lambda reward, factor: (),
)
