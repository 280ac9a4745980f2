"""The rules of RockSample.

A state carries the chance of each rock, given the checks so far. That is the rover's exact belief,
as the rocks stay independent.
"""

from typing import NamedTuple

from aixilab.domains.rocksample.terrain import (
    DISCOUNT,
    EAST,
    FIRST_CHECK,
    NO_ROCK,
    PRIZE,
    SAMPLE,
    Terrain,
)
from aixilab.foundation.compiling import compiled, generic
from aixilab.foundation.compiling.containers import with_item
from aixilab.foundation.randomness import Rng, hash_pair

NOTHING, BAD, GOOD = range(3)

_KEY_STEPS = 2**32
"""Chances that differ by less than one in so many are one belief, rounded in different orders."""


class Rover(NamedTuple):
    cell: int
    good: int
    """A bit for each rock."""
    chances: tuple[float, ...]
    sight: int


@compiled
class RockRules(NamedTuple):
    terrain: Terrain
    over_beliefs: bool = False
    """A rock is good as often as the rover believes, and `good` is not read. A check then pays
    back its own luck, by the evaluation. That is 0 on average, and takes the noise out of a search.
    """

    def move_count(self, rover: Rover) -> int:
        return int(self.terrain.move_counts[rover.cell])

    def step(self, rover: Rover, move: int, rng: Rng) -> tuple[Rover, float]:
        terrain, (cell, good, chances, _) = self.terrain, rover
        action = int(terrain.actions[cell, move])
        if action >= FIRST_CHECK:
            return self.checked(rover, action - FIRST_CHECK, rng)
        if action == SAMPLE:
            rock = int(terrain.rock_at[cell])
            after = Rover(cell, good & ~(1 << rock), with_item(chances, rock, 0.0), NOTHING)
            return after, PRIZE * (2 * self.goodness(rover, rock) - 1)
        cell = int(terrain.neighbours[cell, action])
        return Rover(cell, good, chances, NOTHING), 0.0 if terrain.move_counts[cell] else PRIZE

    def checked(self, rover: Rover, rock: int, rng: Rng) -> tuple[Rover, float]:
        accuracy, goodness = (
            float(self.terrain.accuracies[rover.cell, rock]),
            self.goodness(rover, rock),
        )
        chance_of_good = goodness * accuracy + (1 - goodness) * (1 - accuracy)
        looks_good = rng.random() < chance_of_good
        after = _having_seen(rover, rock, accuracy, looks_good)
        other_chance = 1 - chance_of_good if looks_good else chance_of_good
        if not self.over_beliefs or goodness in (0.0, 1.0) or other_chance <= 0:
            return after, 0.0
        other = _having_seen(rover, rock, accuracy, not looks_good)
        return after, DISCOUNT * other_chance * (self.evaluate(other) - self.evaluate(after))

    def goodness(self, rover: Rover, rock: int) -> float:
        return rover.chances[rock] if self.over_beliefs else float(rover.good >> rock & 1)

    def observe(self, rover: Rover, observer: int) -> int:
        return rover.sight

    def key(self, rover: Rover) -> int:
        key = hash_pair(rover.cell, rover.good)
        for chance in rover.chances:
            key = hash_pair(key, int(chance * _KEY_STEPS + 0.5))
        return key

    def move_label(self, rover: Rover, move: int) -> int:
        return int(self.terrain.actions[rover.cell, move])

    def evaluate(self, rover: Rover) -> float:
        """The return of the best walk to some of the rocks, in the order of a tour."""
        best = 0.0
        for tour in range(len(self.terrain.tours)):
            best = max(best, _tour_value(self.terrain, tour, rover))
        return best

    def rollout_move(self, rover: Rover, rng: Rng) -> int:
        """Uniform among the actions that the rover's belief gives a reason for."""
        chosen, count = 0, 0
        for move in range(self.move_count(rover)):
            if _is_preferred(self.terrain, rover, self.terrain.actions[rover.cell, move]):
                count += 1
                chosen = move if rng.integers(count) == 0 else chosen
        return chosen


@generic
def _having_seen(rover: Rover, rock: int, accuracy: float, looks_good: bool) -> Rover:
    before, if_good = rover.chances[rock], accuracy if looks_good else 1 - accuracy
    evidence = before * if_good + (1 - before) * (1 - if_good)
    chances = with_item(rover.chances, rock, before * if_good / evidence)
    return Rover(rover.cell, rover.good, chances, GOOD if looks_good else BAD)


@generic
def _tour_value(terrain: Terrain, tour: int, rover: Rover) -> float:
    """From the last rock back. At a rock the rover samples, or first makes sure by a check."""
    order, arrivals = terrain.tours[tour], rover.chances
    for place in range(len(order) - 1, -1, -1):
        chance, value = rover.chances[order[place]], 0.0
        if chance > 0:
            onward = _onward(terrain, tour, arrivals, terrain.rock_cells[order[place]], place + 1)
            at_once = PRIZE * (2 * chance - 1) + DISCOUNT * onward
            sure = DISCOUNT * (chance * (PRIZE + DISCOUNT * onward) + (1 - chance) * onward)
            value = float(max(at_once, sure))
        arrivals = with_item(arrivals, place, value)
    return _onward(terrain, tour, arrivals, rover.cell, 0)


@generic
def _onward(
    terrain: Terrain, tour: int, arrivals: tuple[float, ...], cell: int, first: int
) -> float:
    best = float(terrain.exit_values[cell])
    for place in range(first, terrain.tours.shape[1]):
        best = max(best, terrain.reaches[cell, terrain.tours[tour, place]] * arrivals[place])
    return best


@generic
def _is_preferred(terrain: Terrain, rover: Rover, action: int) -> bool:
    here = terrain.rock_at[rover.cell]
    if here != NO_ROCK and rover.chances[here] > 0.5:
        return action == SAMPLE
    if action >= FIRST_CHECK:
        return 0.1 < rover.chances[action - FIRST_CHECK] < 0.9
    if action == SAMPLE:
        return False
    after, has_aim = terrain.neighbours[rover.cell, action], False
    for rock in range(len(terrain.rock_cells)):
        if rover.chances[rock] >= 0.5:
            has_aim = True
            if terrain.move_counts[after] and (
                terrain.reaches[after, rock] > terrain.reaches[rover.cell, rock]
            ):
                return True
    return action == EAST and not has_aim
