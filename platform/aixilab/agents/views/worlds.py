"""One environment of the views' mixture, with its outcomes listed, for expectimax and predictions."""

from typing import NamedTuple

import numpy as np

from aixilab.agents.environments.interface import End
from aixilab.agents.experience import AN_END
from aixilab.agents.models.interface import Outcome
from aixilab.agents.views.imagination import (
    Imagination,
    Words,
    add_sight_chances,
    learnt_value,
    playable,
    write_reward_chances,
)
from aixilab.agents.views.rows import write_row

_MOST_UNSEEN = 4096
"""Observations that have never occurred are listed only where the space is no larger."""


class TreeWorld(NamedTuple):
    imagined: Imagination
    rewarding: int
    seeing: int
    shift: float = 0.0
    cycles: tuple[tuple[int, int, int, bool], ...] = ()
    """Those that it has imagined, as `write_row` takes them."""

    def outcomes(self, action: int, least: float = 0.0) -> list[Outcome]:
        imagined, depth, found = self.imagined, self._write_rows(), []
        action = playable(imagined, depth, action)
        write_reward_chances(imagined, self.rewarding, depth, action)
        for paid, of_reward in enumerate(imagined.chances.tolist()):
            reward = float(imagined.rewards.values[paid])
            if of_reward <= least:
                continue
            for observation, end, chance in self._sights(depth, action, paid, least / of_reward):
                after = self._replace(cycles=(*self.cycles, (action, observation, paid, end > 0)))
                found.append(Outcome(of_reward * chance, observation, reward, end, after))
        return found

    def bonus(self, action: int) -> float:
        return 0.0

    def value(self, discount: float) -> float:
        return learnt_value(self.imagined, self._write_rows(), discount) + self.shift

    def raised(self, shift: float) -> "TreeWorld":
        return self._replace(shift=shift)

    def _write_rows(self) -> int:
        """All worlds share the scratch rows. Return its depth."""
        for depth, cycle in enumerate(self.cycles, 1):
            write_row(self.imagined.past, self.imagined.now + depth, *cycle)
        return len(self.cycles)

    def _sights(
        self, depth: int, action: int, paid: int, least: float
    ) -> list[tuple[int, End, float]]:
        imagined, size = self.imagined, self.imagined.observations
        counted = np.zeros(len(imagined.sights.values))
        left = add_sight_chances(imagined, self.seeing, depth, action, paid, counted)
        space = range(AN_END if imagined.starts.total else 0, size)
        sights = _listed(imagined.sights, counted, left, imagined.trees.seen_weight, space, least)
        of_end, starts = sights.pop(AN_END, 0.0), {}
        if of_end:
            none = np.zeros(len(imagined.starts.values))
            starts = _listed(imagined.starts, none, of_end, 1.0, range(size), least * of_end / size)
        return [
            *((observation, End.NONE, chance) for observation, chance in sights.items()),
            *(
                (observation, End(imagined.ending), chance)
                for observation, chance in starts.items()
            ),
        ]


def _listed(
    words: Words, counted: np.ndarray, left: float, seen_weight: float, space: range, least: float
) -> dict[int, float]:
    """The chances above `least`: those `counted`, and shares of what is `left` for the base."""
    of_one = left / (seen_weight * words.total + 1)
    of_any = of_one / len(space)
    chances = counted + of_one * seen_weight * words.counts + of_any
    found = dict.fromkeys(space if of_any > least and len(space) <= _MOST_UNSEEN else (), of_any)
    likely = chances > least
    return found | dict(
        zip(words.values[likely].astype(int).tolist(), chances[likely].tolist(), strict=True)
    )
