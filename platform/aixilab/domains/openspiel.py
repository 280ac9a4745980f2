"""OpenSpiel's sequential games of perfect information, with chance or without."""

import functools
import importlib
import pickle
import re
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from aixilab.domains.interface import Domain, Problem, State, Traits, check_legal
from aixilab.domains.spiel.playing import past_chance
from aixilab.domains.spiel.simulators import NativeSimulator, SpielSimulator
from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import seeded


@dataclass(frozen=True, kw_only=True)
class OpenSpiel(Domain):
    """An action is OpenSpiel's number for it, and a position is the players' actions."""

    name: ClassVar[str] = "openspiel"

    game: str = "tic_tac_toe"
    """As `pyspiel.load_game` takes it."""
    history: str = ""
    """Where play starts, as `state.history()` gives it: with the outcomes of chance."""
    native_rollouts: bool = True
    """OpenSpiel's C++ plays the rollouts. Otherwise they follow our generator, ten times slower."""

    def __post_init__(self) -> None:
        self._after_history()

    @property
    def _game(self) -> Any:
        return _load(self.game)

    @functools.cached_property
    def traits(self) -> Traits:
        game = self._game
        kind = game.get_type()
        low, high = game.min_utility(), game.max_utility()
        at_end = kind.reward_model.name == "TERMINAL"
        return Traits(
            players=game.num_players(),
            stochastic=kind.chance_mode.name != "DETERMINISTIC",
            return_range=(low, high) if at_end else None,
        )

    def start(self, seed: int) -> Problem:
        state = self._after_history()
        drawn = state.is_chance_node()
        state = past_chance(state, seeded(seed, "deal"))
        simulator = NativeSimulator() if self.native_rollouts else SpielSimulator()
        return Problem(self, simulator, state, state.player_return(0), chance_drawn=drawn)

    def starting_at(self, state: State) -> Domain:
        if not hasattr(state, "get_game") or str(state.get_game()) != str(self._game):
            raise InputError(f"state= must be one of OpenSpiel's, of the game {self._game}")
        return replace(LiveOpenSpiel.of(state), native_rollouts=self.native_rollouts)

    def split_actions(self, position: str) -> list[str]:
        return super().split_actions(position.strip("[]() "))

    def warnings(self, problem: Problem) -> list[str]:
        history = ":".join(map(str, problem.state.history()))
        return [
            f"{text}, which has the history {history}; domain.history= takes chance outcomes as given"
            for text in super().warnings(problem)
        ]

    def action(self, problem: Problem, move: int) -> int:
        return int(problem.state.legal_actions()[move])

    def draw(self, problem: Problem) -> str:
        return str(problem.state).rstrip()

    def _first_state(self) -> Any:
        return self._game.new_initial_state()

    def _after_history(self) -> Any:
        state = self._first_state()
        for number, name in enumerate(self.split_actions(self.history), start=1):
            legal = [str(action) for action in state.legal_actions()]
            check_legal(name, legal, f"domain.history={self.history}", number)
            state.apply_action(int(name))
        return state


@dataclass(frozen=True, kw_only=True)
class LiveOpenSpiel(OpenSpiel):
    """A game that was loaded or written in a notebook or a script, from one of its states on."""

    instance: Any
    state: Any = None
    """Kept whole: one that was made from a FEN or from JSON is more than its history."""

    @classmethod
    def of(cls, game_or_state: Any) -> Self:
        is_state = hasattr(game_or_state, "get_game")
        game = game_or_state.get_game() if is_state else game_or_state
        state = game_or_state.clone() if is_state else None
        return cls(game=str(game), instance=_plannable(game, str(game)), state=state)

    def __getstate__(self) -> dict[str, Any]:
        """Refuses a state that OpenSpiel would not send whole to another process."""
        state = self._first_state()
        try:
            is_whole = _looks(pickle.loads(pickle.dumps(state))) == _looks(state)
        except (pickle.PicklingError, AttributeError, RuntimeError, TypeError):
            is_whole = False
        if not is_whole:
            raise InputError(
                f"OpenSpiel cannot serialise this state of {self.game}, so Ray's workers cannot "
                "have it; plan without Ray, or reach the state by moves from the opening"
            )
        return vars(self)

    @property
    def _game(self) -> Any:
        return self.instance

    def _first_state(self) -> Any:
        return self._game.new_initial_state() if self.state is None else self.state.clone()


def _looks(state: Any) -> tuple[Any, ...]:
    return str(state), state.current_player(), state.legal_actions(), state.returns()


@functools.cache
def _load(name: str) -> Any:
    try:
        import pyspiel
    except ImportError:
        raise InputError("OpenSpiel is not installed; run pip install open-spiel") from None
    if not {*re.findall(r"(?:^|game=)(\w+)", name)} <= {*pyspiel.registered_names()}:
        # The games that are written in Python register themselves when they are imported.
        importlib.import_module("open_spiel.python.games")
    if name.partition("(")[0] not in pyspiel.registered_names():
        raise InputError(f"game={name} is not one of OpenSpiel's games")
    try:
        game = pyspiel.load_game(name)
    except pyspiel.SpielError as error:
        raise InputError(f"game={name} does not load: {str(error).splitlines()[0]}") from None
    return _plannable(game, name)


def _plannable(game: Any, name: str) -> Any:
    kind = game.get_type()
    needs = {
        "sequential": kind.dynamics.name == "SEQUENTIAL",
        "of perfect information": kind.information.name == "PERFECT_INFORMATION",
        "explicit about its chance outcomes": kind.chance_mode.name != "SAMPLED_STOCHASTIC",
        "for one player, or zero-sum for two": game.num_players() == 1
        or (game.num_players() == 2 and kind.utility.name in ("ZERO_SUM", "CONSTANT_SUM")),
    }
    if unmet := [need for need, met in needs.items() if not met]:
        raise InputError(f"game={name} is not {unmet[0]}, which the planners need")
    return game
