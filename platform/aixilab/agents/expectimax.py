"""The AIXI equation itself: a maximum over actions and a sum over percepts, in the whole mixture."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import ClassVar

from aixilab.agents.environments.interface import End
from aixilab.agents.models.interface import World
from aixilab.agents.outlook import Outlook
from aixilab.foundation.settings import Settings

Belief = list[tuple[float, World]]
"""Worlds with their posteriors."""

_UNLIKELY = 1e-3


@dataclass(frozen=True)
class Expectimax(Settings):
    """Exact up to the `horizon`. With none, as deep as the `budget` allows, and then learnt values."""

    name: ClassVar[str] = "expectimax"
    behaviour_version: ClassVar[int] = 2


def action_values(belief: Belief, outlook: Outlook, budget: int) -> list[float]:
    """The expected return of each allowed action, if the best ones follow."""
    if not outlook.has_learnt_values:
        return _Expansion(outlook, least=0.0).values(
            belief, outlook.horizon, outlook.allowed.tolist()
        )
    for depth in range(1, outlook.horizon + 1):
        expansion = _Expansion(outlook, _UNLIKELY)
        values = expansion.values(belief, depth, outlook.allowed.tolist())
        # One more cycle multiplies the leaves by about as much as each has so far.
        if max(expansion.leaves, 2) ** (depth + 1) > budget**depth or not outlook.discount:
            break
    return values


def posteriors_after(
    belief: Belief, action: int, least: float = 0.0
) -> dict[tuple[int, float, End], tuple[float, Belief]]:
    """For each percept, its chance, and the belief that it leads to by Bayes' rule."""
    joint: dict[tuple[int, float, End], Belief] = defaultdict(list)
    for share, world in belief:
        for chance, observation, reward, end, after in world.outcomes(action, least / share):
            joint[observation, reward, end].append((share * chance, after))
    chances = {
        percept: math.fsum(share for share, _ in worlds) for percept, worlds in joint.items()
    }
    total = math.fsum(chances.values())
    return {
        percept: (chance / total, [(share / chance, world) for share, world in joint[percept]])
        for percept, chance in chances.items()
    }


class _Expansion:
    """It leaves out what is less likely than `least`, and counts its leaves."""

    def __init__(self, outlook: Outlook, least: float) -> None:
        self._outlook, self._least, self.leaves = outlook, least, 0

    def values(self, belief: Belief, depth: int, actions: list[int]) -> list[float]:
        return [self._action_value(belief, depth, action) for action in actions]

    def _action_value(self, belief: Belief, depth: int, action: int) -> float:
        outlook, value = self._outlook, 0.0
        if outlook.has_learnt_values:
            value = math.fsum(share * world.bonus(action) for share, world in belief)
        percepts = posteriors_after(belief, action, self._least) or posteriors_after(belief, action)
        for (_, reward, end), (chance, wiser) in percepts.items():
            future = 0.0 if end == End.TERMINAL else self._value(wiser, depth - 1)
            value += chance * (reward + outlook.discount * future)
        return value

    def _value(self, belief: Belief, depth: int) -> float:
        outlook = self._outlook
        if depth:
            return max(self.values(belief, depth, [*range(outlook.actions)]))
        if not outlook.has_learnt_values:
            return 0.0
        self.leaves += len(belief)
        return math.fsum(share * world.value(outlook.discount) for share, world in belief)
