"""OpenSpiel's states, as planners in Python see them."""

from typing import Any

import numpy as np

from aixilab.domains.spiel.descents import Descents, key_after
from aixilab.domains.spiel.playing import Rollouts, cut_to, past_chance
from aixilab.foundation.arrays import Integers
from aixilab.foundation.randomness import Rng, derive_seed


class SpielSimulator:
    """Chance nodes are played out inside `step`, so planners see only decisions."""

    def move_count(self, state: Any) -> int:
        return len(state.legal_actions())

    def player(self, state: Any) -> int:
        return max(int(state.current_player()), 0)

    def step(self, state: Any, move: int, rng: Rng) -> tuple[Any, float]:
        after = past_chance(state.child(state.legal_actions()[move]), rng)
        return after, after.player_return(0) - state.player_return(0)

    def key(self, state: Any) -> int:
        # A state's text may leave out what its future depends on; its history cannot.
        return derive_seed(state.history_str())


class NativeSimulator(SpielSimulator):
    """Its rollouts are OpenSpiel's own."""

    def key(self, state: Any) -> int:
        return key_after(1, np.array(state.history(), dtype=np.int64))

    def move_label(self, state: Any, move: int) -> int:
        return int(state.legal_actions()[move])

    def play_out(self, state: Any, rng: Rng, trace: Integers) -> tuple[float, int]:
        end = state.clone()
        if Rollouts(state.get_game()).finish(end, rng.integers(2**62)) > len(trace):
            end = cut_to(state.clone(), end, len(trace))
        steps = [step for step in end.full_history()[len(state.history()) :] if step.player >= 0]
        trace[: len(steps)] = [2 * step.action + step.player for step in steps]
        return end.player_return(0) - state.player_return(0), len(steps)

    def descents(self, root: Any) -> Descents:
        return Descents(root, self.key(root))
