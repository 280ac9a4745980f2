"""The default agent: the same settings in every environment.

From time to time it infers its states afresh from all its cycles, which starts an epoch. Within
one, it counts each cycle in the MDP of those states, and keeps its values up to date.
"""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from aixilab.agents.environments.interface import End, Environment, Spaces
from aixilab.agents.interface import Agent, AgentDesign, Cycle
from aixilab.agents.states.aims import CAUTIOUS, Knowledge
from aixilab.agents.states.experience import (
    PROGRAM,
    enlarged,
    new_experience,
    record,
    with_rewards_binned,
)
from aixilab.agents.states.inference import Inference
from aixilab.agents.states.mdp import build_mdp, count_cycle, expected_reward, state_count
from aixilab.agents.states.plans import Exploration, Explorer, Plan
from aixilab.foundation.work import INLINE, Runner

_FIRST_EPOCH_CYCLES, _YOUTH_CYCLES = 4, 2000
_LARGEST_REWARD = 1e100
"""Beyond this, the squares of values could overflow."""


@dataclass(frozen=True, kw_only=True)
class DefaultAgent(AgentDesign):
    name: ClassVar[str] = "default"

    exploration: Exploration = "optimism"
    """How it explores while it learns."""

    def check(self, environment: Environment) -> None:
        """It fits any environment whose spaces can be told."""
        _ = environment.spaces

    def start(self, environment: Environment, runner: Runner = INLINE) -> Agent:
        return StateAgent(environment.spaces, self.exploration)


class StateAgent(Agent):
    _known: Knowledge
    _explorer: Explorer
    _exploiting: Plan | None
    """Made when it is first asked for its best action."""

    def __init__(self, spaces: Spaces, exploration: Exploration = "optimism") -> None:
        self._spaces, self._exploration = spaces, exploration
        self._experience = new_experience(spaces.parts)
        self._inference, self._seen = Inference(spaces), set[int]()
        self._count, self._learnt, self._epoch_ends = 0, 0, _FIRST_EPOCH_CYCLES
        self._lowest, self._highest = spaces.reward_range or (math.inf, -math.inf)
        self._adopt_likeliest()

    def choose(self, seed: int, world: int = 0) -> int:
        if self._exploiting is None:
            self._exploiting = Plan(self._mdp, CAUTIOUS, self._knowledge(), horizons=8)
        return self._exploiting.action(self._state, seed)

    def explore(self, seed: int) -> int:
        return self._explorer.action(self._state, seed)

    def expected_reward(self, action: int) -> float | None:
        return expected_reward(self._mdp, self._state, action)

    def observe(
        self, cycles: Sequence[Cycle], learning: bool = True, ends: Sequence[End] = ()
    ) -> None:
        """An epoch owes nothing to those before it, so of many cycles only the last need a plan."""
        learnt_in_all = self._learnt + learning * len(cycles)
        for cycle, end in zip(cycles, ends or [End.NONE] * len(cycles), strict=True):
            widens = self._record(cycle, end, learning)
            if self._learnt == self._epoch_ends:
                self._epoch_ends += max(
                    2, self._learnt // (8 if self._learnt < _YOUTH_CYCLES else 4)
                )
                if self._epoch_ends > learnt_in_all:
                    self._experience = with_rewards_binned(self._experience, self._count)
                    self._inference.update(self._experience, self._count)
                    self._adopt_likeliest()
            elif self._epoch_ends > learnt_in_all:
                self._follow(learning, widens)

    def explanations(self) -> list[tuple[str, float]]:
        return self._inference.explanations(self._experience)

    def _record(self, cycle: Cycle, end: End, learning: bool) -> bool:
        """Whether its reward is beyond all that it knew."""
        action, seen, reward = cycle
        reward = min(max(float(reward), -_LARGEST_REWARD), _LARGEST_REWARD)
        if self._count + 2 > len(self._experience.cycles):
            self._experience = enlarged(self._experience)
        self._seen.add(seen)
        record(self._experience, self._count, action, seen, reward, int(end), learning)
        self._count, self._learnt = self._count + 1, self._learnt + learning
        if widens := learning and not self._lowest <= reward <= self._highest:
            self._lowest, self._highest = min(self._lowest, reward), max(self._highest, reward)
        return widens

    def _follow(self, learning: bool, widens: bool) -> None:
        if self._inference.program and self._inference.likeliest.view.program:
            self._inference.program.catch_up(self._experience, self._count)
        left, self._state = count_cycle(self._mdp, self._experience, self._count - 1)
        if widens:
            self._known = self._known._replace(lowest=self._lowest, highest=self._highest)
            self._explorer.reconsider(self._known)
        if learning:
            self._explorer.follow(left, self._state)
            self._exploiting = None

    def _adopt_likeliest(self) -> None:
        experience, likeliest = self._experience, self._inference.likeliest
        depths = likeliest.depths(experience)
        self._mdp = build_mdp(experience, likeliest.view, depths, self._epoch_ends)
        self._state, self._known = int(experience.cycles["state"][self._count]), self._knowledge()
        seed = zlib.crc32(experience.rows[: self._count + 1, :PROGRAM].tobytes())
        self._explorer = Explorer(self._exploration, self._mdp, self._known, seed)
        self._exploiting = None

    def _knowledge(self) -> Knowledge:
        spaces, lived = self._spaces, self._experience.cycles[: self._count]
        lowest, highest = (
            min(max(float(bound), -_LARGEST_REWARD), _LARGEST_REWARD)
            for bound in (
                (self._lowest, self._highest) if self._lowest <= self._highest else (0, 0)
            )
        )
        learnt, worst = np.flatnonzero(lived["learnt"]), np.full(spaces.actions, highest)
        np.minimum.at(worst, lived["action"][learnt], lived["reward"][learnt])
        return Knowledge(
            age=self._learnt + _FIRST_EPOCH_CYCLES,
            pairs=max(state_count(self._mdp), 1) * spaces.actions,
            worst_rewards=worst,
            lowest=lowest,
            highest=highest,
            range_is_declared=spaces.reward_range is not None,
            has_seen_all_observations=len(self._seen) == spaces.observations,
            terminates=spaces.terminates,
        )
