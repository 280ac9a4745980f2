"""What a player of one of OpenSpiel's games may believe."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from aixilab.domains.hidden.problem import HiddenProblem
from aixilab.domains.interface import Problem
from aixilab.domains.spiel.playing import past_chance
from aixilab.foundation.errors import AixilabError, InputError
from aixilab.foundation.randomness import Rng, seeded

_MOST_DRAWS = 10_000


def resampled(state: Any, rng: Rng) -> Any:
    """A state that looks the same to the player to move.

    OpenSpiel's Hearts and Euchre often draw one that no legal play leads to, and then crash on it.
    """
    import pyspiel

    uniform = pyspiel.UniformProbabilitySampler(rng.integers(2**31), 0.0, 1.0)
    for _ in range(_MOST_DRAWS):
        if _can_be_reached(drawn := state.resample_from_infostate(state.current_player(), uniform)):
            return drawn
    raise AixilabError(f"{state.get_game()} drew {_MOST_DRAWS:,} states that break its own rules")


def _can_be_reached(end: Any) -> bool:
    state = end.get_game().new_initial_state()
    for action in end.history():
        if action not in state.legal_actions():
            return False
        state.apply_action(action)
    return True


def can_resample(game: Any) -> bool:
    """A game does not declare that, so it is tried."""
    import pyspiel

    if game.get_type().dynamics.name != "SEQUENTIAL":
        return False
    try:
        with _without_its_complaint():
            resampled(past_chance(game.new_initial_state(), seeded(0)), seeded(0))
    except (pyspiel.SpielError, RuntimeError, NotImplementedError):
        return False
    return True


def with_its_past(problem: Problem) -> HiddenProblem:
    """The players see again all that led to the state, as a particle filter needs."""
    state = problem.state.get_game().new_initial_state()
    decisions, moves = [], []
    for action in problem.state.history():
        if not state.is_chance_node():
            decisions.append(state.clone())
            moves.append(state.legal_actions().index(action))
        state.apply_action(action)
    if str(state) != str(problem.state):
        raise InputError("this state is more than its history, so what its players saw is unknown")
    first, *later = *decisions, problem.state
    replayed = HiddenProblem.beginning(replace(problem, state=first))
    for move, after in zip(moves, later, strict=True):
        replayed = replayed.moved_to(move, after)
    return replayed


@contextmanager
def _without_its_complaint() -> Iterator[None]:
    """OpenSpiel's C++ prints each error that it raises."""
    kept = os.dup(2)
    try:
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
