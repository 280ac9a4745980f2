"""A game, twice: as a plain class, and compiled."""

from typing import NamedTuple

from aixilab import compiled


class Nim:
    """Take one, two or three stones. Whoever takes the last one wins."""

    def __init__(self, stones=10):
        self.stones = stones

    def start(self):
        return self.stones, 0  # The stones left, and who is to move.

    def player(self, state):
        return state[1]

    def move_count(self, state):
        return min(state[0], 3)

    def step(self, state, move, rng):
        left, side = state[0] - (move + 1), state[1]
        reward = 0 if left else 1 - 2 * side  # For player 0.
        return (left, 1 - side), reward

    def action(self, state, move):
        return move + 1


@compiled
class FastNim(NamedTuple):
    """The same methods on a NamedTuple, with states that are tuples of numbers."""

    stones: int = 10

    def start(self):
        return self.stones, 0

    def player(self, state):
        return state[1]

    def move_count(self, state):
        return min(state[0], 3)

    def step(self, state, move, rng):
        left, side = state[0] - (move + 1), state[1]
        return (left, 1 - side), 0 if left else 1 - 2 * side

    def action(self, state, move):
        return move + 1
