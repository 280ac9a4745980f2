"""An agent's cycles, which all its models read. Rewards and observations are also kept as symbols."""

import bisect
import math

import numpy as np

from aixilab.agents.environments.interface import End, Spaces
from aixilab.agents.interface import Cycle
from aixilab.foundation.arrays import Integers
from aixilab.foundation.portable_math import log2

# A symbol, with how often it had occurred `before`, of a `total`. It is one of `kinds` in all.
_SYMBOL = np.dtype([(name, "i4") for name in ("symbol", "before", "total", "kinds")])
# `paid` is the reward's symbol, and `sight` the observation's. `choices` actions were allowed.
CYCLE = np.dtype(
    [("reward", "f8"), ("paid", _SYMBOL), ("sight", _SYMBOL)]
    + [(name, "i4") for name in ("action", "observation", "end", "learnt", "choices")],
    align=True,
)
GOES_ON, RESTARTS, TERMINATES, IS_CUT = map(int, End)

AN_END = -1
"""The sight of a cycle that ends an episode, whatever the next one starts with."""
MOST_REWARDS, _BINS = 32, 8
"""Up to so many different rewards each get a symbol. More share bins that are equally full."""
_LARGEST_REWARD = 1e100
"""Beyond this, the squares of values could overflow."""


class Vocabulary:
    """Numbers things in the order in which they first occur, and counts them."""

    def __init__(self) -> None:
        self._numbers: dict[float, int] = {}
        self.values, self.counts, self.total = np.zeros(2), np.zeros(2, np.int64), 0

    def __len__(self) -> int:
        return len(self._numbers)

    def note(self, value: float, is_counted: bool) -> tuple[int, int, int]:
        """Its number, how often it has been counted before, and the total of all before."""
        number = self._numbers.get(value, len(self))
        found = number, int(self.counts[number]), self.total
        if is_counted:
            self._numbers[value], self.values[number] = number, value
            self.counts[number] += 1
            self.total += 1
            if len(self) == len(self.counts):
                self.values = np.pad(self.values, (0, len(self)))
                self.counts = np.pad(self.counts, (0, len(self)))
        return found


class Experience:
    def __init__(self, spaces: Spaces) -> None:
        self.spaces = spaces
        self.cycles, self.count, self.learnt = np.zeros(2, CYCLE), 0, 0
        self.latest: Cycle = (0, 0, 0.0)
        self.rewards, self.sights, self.starts = Vocabulary(), Vocabulary(), Vocabulary()
        self.log2_start_mass = 0.0
        """Of the first observations of episodes, which are predicted by their frequencies."""
        self.binnings = 0
        """How often the rewards have been given new symbols."""
        self.first_observation: int | None = None
        self.allowed: Integers = np.arange(spaces.actions)
        """The actions for the cycle that is to come."""
        self.has_masks = False
        self.lowest_earned, self.highest_earned = math.inf, -math.inf
        self._cuts: list[float] = []
        self._bin_means: list[float] = []
        self._binned_at = 0

    @property
    def lived(self) -> np.ndarray:
        return self.cycles[: self.count]

    @property
    def reward_range(self) -> tuple[float, float]:
        """As it was told, or else as wide as the rewards so far."""
        if self.spaces.reward_range is not None:
            return _bounded(self.spaces.reward_range[0]), _bounded(self.spaces.reward_range[1])
        return (self.lowest_earned, self.highest_earned) if self.learnt else (0.0, 0.0)

    def reward_values(self) -> np.ndarray:
        """By symbol. The last stands for a reward that has not occurred."""
        return np.append(self.rewards.values[: len(self.rewards)], sum(self.reward_range) / 2)

    def record(self, cycle: Cycle, end: End, learnt: bool) -> None:
        action, observation, reward = self.latest = cycle
        reward, size = _bounded(reward), self.spaces.observations
        kinds = len(self.rewards) + 1
        paid = (*self.rewards.note(self._rounded(reward), learnt), kinds)
        is_seen = learnt and end != End.CUT
        sight = (*self.sights.note(AN_END if end else observation, is_seen), size + 1)
        if end and learnt:
            _, before, total = self.starts.note(observation, True)
            self.log2_start_mass += log2((before + 1 / size) / (total + 1))
        if self.count == len(self.cycles):
            self.cycles = np.concatenate([self.cycles, np.zeros_like(self.cycles)])
        choices = len(self.allowed)
        self.cycles[self.count] = reward, paid, sight, action, observation, end, learnt, choices
        self.count += 1
        self.has_masks |= choices < self.spaces.actions
        if learnt:
            self.learnt += 1
            self.lowest_earned = min(self.lowest_earned, reward)
            self.highest_earned = max(self.highest_earned, reward)
            if len(self.rewards) > MOST_REWARDS or self.learnt == 2 * self._binned_at:
                self._bin_rewards()

    def _rounded(self, reward: float) -> float:
        if self._bin_means:
            return self._bin_means[bisect.bisect_left(self._cuts, reward)]
        step = self.spaces.reward_step
        return round(reward / step) * step if step else reward

    def _bin_rewards(self) -> None:
        """Again whenever experience has doubled, as the policy and its rewards change."""
        lived = self.lived
        ordered = np.sort(lived["reward"][lived["learnt"] > 0])
        second_highest = ordered[np.searchsorted(ordered, ordered[-1]) - 1]
        quantiles = ordered[np.arange(1, _BINS) * len(ordered) // _BINS]
        self._cuts = np.unique(np.minimum(quantiles, second_highest)).tolist()
        bins = np.split(ordered, np.searchsorted(ordered, self._cuts, side="right"))
        self._bin_means = [math.fsum(each) / len(each) for each in bins]
        self.rewards, self._binned_at = Vocabulary(), self.learnt
        lived["paid"] = [
            (*self.rewards.note(self._rounded(reward), learnt), len(bins))
            for reward, learnt in lived[["reward", "learnt"]].tolist()
        ]
        self.binnings += 1


def _bounded(reward: float) -> float:
    return min(max(float(reward), -_LARGEST_REWARD), _LARGEST_REWARD)
