"""A RockSample map, as the tables that its rules read."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.portable_math import exp2, power

Cell = tuple[int, int]

NORTH, SOUTH, EAST, WEST, SAMPLE, FIRST_CHECK = range(6)
DISCOUNT, PRIZE = 0.95, 10.0
NO_ROCK = -1

_HEADINGS = {NORTH: (0, 1), SOUTH: (0, -1), EAST: (1, 0), WEST: (-1, 0)}
_HALF_EFFICIENCY_DISTANCE = 20


class Terrain(NamedTuple):
    """The cell (x, y) is number x * size + y, and the exit is the one after the last."""

    move_counts: Integers
    actions: Integers
    """By cell and move."""
    neighbours: Integers
    """By cell and heading."""
    rock_at: Integers
    accuracies: Floats
    """By cell and rock: the chance that a check is right."""
    reaches: Floats
    """By cell and rock: the discount of the way there."""
    exit_values: Floats
    rock_cells: Integers
    tours: Integers
    """A row for each order in which the evaluation may visit the rocks."""


def terrain_of(size: int, start: Cell, rocks: Sequence[Cell]) -> Terrain:
    cells = [(x, y) for x in range(size) for y in range(size)]
    numbers = {cell: number for number, cell in enumerate(cells)}
    numbers |= {(size, y): len(cells) for y in range(size)}
    counts = np.zeros(len(cells) + 1, dtype=np.int64)
    actions = np.zeros((len(cells), FIRST_CHECK + len(rocks)), dtype=np.int64)
    neighbours = np.zeros((len(cells), len(_HEADINGS)), dtype=np.int64)
    for number, (x, y) in enumerate(cells):
        ways = {way: (x + dx, y + dy) for way, (dx, dy) in _HEADINGS.items()}
        legal = [way for way, cell in ways.items() if cell in numbers]
        neighbours[number, legal] = [numbers[ways[way]] for way in legal]
        legal += [SAMPLE] if (x, y) in rocks else []
        legal += range(FIRST_CHECK, FIRST_CHECK + len(rocks))
        counts[number], actions[number, : len(legal)] = len(legal), legal
    return Terrain(
        move_counts=counts,
        actions=actions,
        neighbours=neighbours,
        rock_at=np.array([rocks.index(cell) if cell in rocks else NO_ROCK for cell in cells]),
        accuracies=np.array([[_accuracy(cell, rock) for rock in rocks] for cell in cells]),
        reaches=np.array(
            [[power(DISCOUNT, _steps(cell, rock)) for rock in rocks] for cell in cells]
        ),
        exit_values=np.array([PRIZE * power(DISCOUNT, size - 1 - x) for x, _ in cells]),
        rock_cells=np.array([numbers[rock] for rock in rocks]),
        tours=np.array(_tours(size, start, rocks)),
    )


def _accuracy(rover: Cell, rock: Cell) -> float:
    dx, dy = rover[0] - rock[0], rover[1] - rock[1]
    return (1 + exp2(-math.sqrt(dx * dx + dy * dy) / _HALF_EFFICIENCY_DISTANCE)) / 2


def _steps(first: Cell, second: Cell) -> int:
    return abs(first[0] - second[0]) + abs(first[1] - second[1])


def _tours(size: int, start: Cell, rocks: Sequence[Cell]) -> list[list[int]]:
    """Two good orders, one found from the south and one from the north."""
    northward = sorted(range(len(rocks)), key=lambda rock: rocks[rock][::-1])
    return [_improved(size, start, rocks, tour) for tour in (northward, northward[::-1])]


def _improved(size: int, start: Cell, rocks: Sequence[Cell], tour: list[int]) -> list[int]:
    """Move one rock, or reverse a stretch, for as long as that helps."""

    def worth(order: list[int]) -> float:
        total, weight, here = 0.0, 1.0, start
        for rock in order:
            weight *= discounts[_steps(here, rocks[rock]) + 1]
            total, here = total + weight / 2, rocks[rock]
        return total + weight * discounts[size - here[0]]

    discounts = [power(DISCOUNT, steps) for steps in range(2 * size + 1)]
    while True:
        changed = [tour]
        for first, last in itertools.combinations(range(len(tour) + 1), 2):
            before, stretch, after = tour[:first], tour[first:last], tour[last:]
            for other in (stretch[::-1], stretch[1:] + stretch[:1], stretch[-1:] + stretch[:-1]):
                changed.append(before + other + after)
        if (best := max(changed, key=worth)) == tour:
            return tour
        tour = best
