"""A user's own agent. docs/aiq.md describes what the class needs."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aixilab.agents.environments.interface import End, Environment, Spaces
from aixilab.agents.interface import Agent, AgentDesign, Cycle
from aixilab.foundation.errors import AixilabError, InputError
from aixilab.foundation.randomness import Rng, seeded
from aixilab.foundation.user_code import UserClass
from aixilab.foundation.work import INLINE, Runner

_TRIAL_CYCLES = 200


@dataclass(frozen=True)
class UserDesign(AgentDesign):
    user_class: UserClass
    options: Mapping[str, Any] = field(default_factory=dict)

    def start(self, environment: Environment, runner: Runner = INLINE) -> Agent:
        return _UserAgent(self, environment.spaces)

    def seeded(self, seed: int) -> AbstractContextManager[None]:
        return self.user_class.seeded(seed)

    def check(self, environment: Environment) -> None:
        if self._trial(environment) != self._trial(environment):
            raise InputError(
                f"{self.user_class.name} acts differently in two lives with the same seed; take "
                "all chance from the rng of act, and keep nothing from one life to the next"
            )

    def _trial(self, environment: Environment) -> list[int]:
        """The actions of a short life, up to any fault: the test itself will report that."""
        world, actions = environment.start(seeded("trial")), list[int]()
        with self.seeded(0):
            agent = self.start(environment)
            with suppress(AixilabError):
                for cycle in range(_TRIAL_CYCLES):
                    actions.append(
                        action := self.explore(agent, environment.spaces.actions, 0, cycle)
                    )
                    agent.observe([(action, *world(action))])
        return actions


class _UserAgent(Agent):
    def __init__(self, settings: UserDesign, spaces: Spaces) -> None:
        self._class, self._actions = settings.user_class, spaces.actions
        told = {"actions": spaces.actions, "observations": spaces.observations}
        self._instance = self._class.create({**settings.options, **told}, ("act", "observe"))

    def choose(self, seed: int, world: int = 0) -> int:
        with self._class.blamed("act"):
            action = self._instance.act(Rng(np.array([seed], np.int64)))
        if not hasattr(action, "__index__") or not 0 <= action < self._actions:
            raise AixilabError(
                f"{self._class.name} chose the action {action!r}, outside 0 to {self._actions - 1}"
            )
        return int(action)

    def observe(
        self, cycles: Sequence[Cycle], learning: bool = True, ends: Sequence[End] = ()
    ) -> None:
        with self._class.blamed("observe"):
            for cycle in cycles:
                self._instance.observe(*cycle)
