"""A PettingZoo game as a domain."""

import functools
import warnings
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, ClassVar

from aixilab.domains.interface import Domain, Problem, State, Traits
from aixilab.domains.pettingzoo.trials import check_kind, first_turn, is_under_way, trial_rewards
from aixilab.domains.pettingzoo.turns import Turns, copied, portable, restored, turn_of
from aixilab.foundation.errors import InputError
from aixilab.foundation.user_code import blaming, cause


@dataclass(frozen=True, kw_only=True)
class PettingZoo(Domain):
    """An action is the environment's number for it. Its first possible agent is player 0."""

    name: ClassVar[str] = "pettingzoo"

    id: str = "classic/tictactoe_v3"
    """PettingZoo's name for the game."""
    options: dict[str, Any] = field(default_factory=dict)
    """For `pettingzoo.make`."""
    outcomes: bool | None = None
    """Its only reward is 1, 0 or -1 at the end; by default, if trial games suggest so."""

    @functools.cached_property
    def traits(self) -> Traits:
        with blaming(lambda error: f"{self.id} cannot be searched: {cause(error)}", InputError):
            check_kind(self.id, environment := self._environment)
            rewards = trial_rewards(self.id, environment)
        players = len(environment.possible_agents)
        seems_so = players == 2 and all(each in (0, is_end, -is_end) for each, is_end in rewards)
        pays_outcomes = seems_so if self.outcomes is None else self.outcomes
        return Traits(players=players, return_range=(-1.0, 1.0) if pays_outcomes else None)

    def start(self, seed: int) -> Problem:
        simulator = Turns(pays_outcomes=self.traits.return_range is not None)
        with self.blamed():
            return Problem(self, simulator, self._first_turn())

    def starting_at(self, state: State) -> Domain:
        if not hasattr(state, "agent_iter") or game_name(state) != game_name(self._environment):
            raise InputError(f"state= must be an environment {self.id}, in the course of a game")
        return LivePettingZoo(id=self.id, outcomes=self.outcomes, instance=state, goes_on=True)

    def action(self, problem: Problem, move: int) -> int:
        return int(problem.state.actions[move])

    def blamed(self) -> AbstractContextManager[None]:
        return blaming(lambda error: f"{self.id} failed: {cause(error)}")

    def _first_turn(self) -> State:
        return first_turn(self._environment)

    @functools.cached_property
    def _environment(self) -> Any:
        try:
            import pettingzoo
        except ImportError:
            raise InputError("PettingZoo is not installed; run pip install pettingzoo") from None
        with (
            warnings.catch_warnings(action="ignore"),
            blaming(lambda error: f"cannot make {self.id}: {cause(error)}", InputError),
        ):
            return pettingzoo.make("aec", self.id, **self.options)


@dataclass(frozen=True, kw_only=True)
class LivePettingZoo(PettingZoo):
    """An environment that was made in a notebook or a script. It is left as it is."""

    instance: Any
    goes_on: bool = False
    """From the state that it is in, and not from a reset."""

    def warnings(self, problem: Problem) -> list[str]:
        was_reset = not self.goes_on and is_under_way(self.instance)
        advice = f"a copy of {self.id} was reset; to plan from where it is, pass it as state= too"
        return super().warnings(problem) + [advice] * was_reset

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_environment"} | {
            "instance": portable(self.instance)
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, instance=restored(*state["instance"]))

    def _first_turn(self) -> State:
        return turn_of(copied(self.instance), 0) if self.goes_on else super()._first_turn()

    @functools.cached_property
    def _environment(self) -> Any:
        return self.instance


def game_name(environment: Any) -> str:
    own = environment.unwrapped
    return str(getattr(own, "metadata", {}).get("name", type(own).__name__))
