"""The AIXI equation itself: a maximum over actions and a sum over percepts, to the horizon."""

import copy
from dataclasses import dataclass
from typing import ClassVar

from aixilab.agents.interface import Model
from aixilab.foundation.settings import Settings


@dataclass(frozen=True)
class Expectimax(Settings):
    """Exact, and so only for short horizons: it visits (actions x percepts) ** horizon histories."""

    name: ClassVar[str] = "expectimax"


def action_values(model: Model, actions: int, horizon: int, discount: float = 1.0) -> list[float]:
    """The expected return of each action, if the best ones follow. Only copies of `model` learn."""
    values = []
    for action in range(actions):
        value = 0.0
        for (observation, reward), chance in model.percepts(action).items():
            future = 0.0
            if horizon > 1 and chance:
                (wiser := copy.deepcopy(model)).observe([(action, observation, reward)])
                future = max(action_values(wiser, actions, horizon - 1, discount))
            value += chance * (reward + discount * future)
        values.append(value)
    return values
