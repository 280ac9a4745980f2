"""An environment for the agent."""


class Corridor:
    """Walk left (0) or right (1) on a slippery floor. The far end pays, and sends you back."""

    actions = 2
    reward_range = (0, 5)

    def __init__(self, length=4):
        self.observations = length
        self.cell = 0

    def step(self, action, rng):
        if rng.random() < 0.9:
            self.cell = max(self.cell + 2 * action - 1, 0)
        reward = 5 * (self.cell == self.observations)
        self.cell %= self.observations
        return self.cell, reward
