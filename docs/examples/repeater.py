"""A model class for `biased_rps`: after a win, the opponent may like to repeat its move."""

PAYS = (0, 1, -1)
"""By how far our move is ahead of theirs, in the order rock, paper, scissors."""


class Repeater:
    """For each move, it counts how often the opponent has repeated it after winning with it."""

    def __init__(self):
        self.won_with = None
        self.repeats, self.changes = [0.5] * 3, [1.0] * 3

    def predict(self, action):
        chances = [1 / 3] * 3
        if (move := self.won_with) is not None:
            again = self.repeats[move] / (self.repeats[move] + self.changes[move])
            chances = [again if theirs == move else (1 - again) / 2 for theirs in range(3)]
        return {(theirs, PAYS[(action - theirs) % 3]): chances[theirs] for theirs in range(3)}

    def observe(self, action, observation, reward, learn=True):
        if learn and self.won_with is not None:
            counts = self.repeats if observation == self.won_with else self.changes
            counts[self.won_with] += 1
        self.won_with = observation if reward < 0 else None
