"""A POMDP: a prize lies behind one of some doors. A knock at a door costs a little, and may mislead."""

from typing import NamedTuple

from aixilab import compiled


@compiled
class Doors(NamedTuple):
    doors: int = 3
    accuracy: float = 0.85

    def start(self, rng):
        """The prize's door, or -1 once play is over, and whether the last knock rang."""
        return rng.integers(self.doors), 0

    def observe(self, state, player):
        return state[1]

    def move_count(self, state):
        return 2 * self.doors if state[0] >= 0 else 0

    def action(self, state, move):
        return f"{'knock' if move < self.doors else 'open'}{move % self.doors}"

    def step(self, state, move, rng):
        prize = state[0]
        if move >= self.doors:
            return (-1, 0), 10.0 if move - self.doors == prize else -10.0
        rings = (move == prize) == (rng.random() < self.accuracy)
        return (prize, int(rings)), -1.0
