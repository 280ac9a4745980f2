"""Which stones are dead when play stops before they are captured, and the score without them."""

from collections.abc import Collection, Iterator
from typing import Literal, cast

import numpy as np

from aixilab.domains.go.board import EMPTY, SIDES
from aixilab.domains.go.game import Go, GoProblem, GoRules
from aixilab.domains.go.states import holds
from aixilab.foundation.arrays import Integers
from aixilab.foundation.randomness import seeded

Status = Literal["alive", "seki", "dead"]
Chain = frozenset[int]

_ROLLOUTS = 400
_MOSTLY = 0.6
"""A chain is dead if the other side ends with its points in more than this share of rollouts."""


def statuses(problem: GoProblem, rollouts: int = _ROLLOUTS) -> dict[Chain, Status]:
    """An estimate, from rollouts that each side starts in turn."""
    colours, ends = colours_of(problem), _ends(problem, rollouts)
    chains = [chain for chain in _regions(colours) if colours[min(chain)] != EMPTY]
    found: dict[Chain, Status] = {}
    for chain in chains:
        lost = np.mean([_is_lost(ends, point, colours[point]) for point in chain])
        found[chain] = "dead" if lost > _MOSTLY else "alive"
    # A rollout with no other move left gives up a few stones, even where both sides should wait.
    for standoff in _standoffs(colours, chains):
        if found[max(standoff, key=len)] != "dead":
            found.update(dict.fromkeys(standoff, "seki"))
    return found


def dead_stones(problem: GoProblem, rollouts: int = _ROLLOUTS) -> frozenset[int]:
    found = statuses(problem, rollouts)
    return frozenset(point for chain in found if found[chain] == "dead" for point in chain)


def lead_without(problem: GoProblem, dead: Collection[int]) -> float:
    """Black's area less White's and the komi, once the `dead` stones are taken off."""
    colours, areas = colours_of(problem) | dict.fromkeys(dead, EMPTY), [0, 0]
    for region in _regions(colours):
        colour = colours[min(region)]
        owners = {colours[point] for point in _around(region, colours)}
        if colour != EMPTY:
            areas[colour] += len(region)
        elif len(owners) == 1:
            areas[owners.pop()] += len(region)
    return areas[0] - areas[1] - cast(Go, problem.domain).komi


def colours_of(problem: GoProblem) -> dict[int, int]:
    """Of each point of the board."""
    colours = dict.fromkeys(cast(Go, problem.domain).points, EMPTY)
    for colour, stones in enumerate((problem.state.black, problem.state.white)):
        colours |= {point: colour for point in colours if holds(stones, point)}
    return colours


def liberties(stones: Collection[int], colours: dict[int, int]) -> set[int]:
    return {point for point in _around(stones, colours) if colours[point] == EMPTY}


def _ends(problem: GoProblem, rollouts: int) -> Integers:
    """[rollout, point]: the colour at the end."""
    rules, rng = cast(GoRules, problem.simulator), seeded("status")
    starts = [problem.skipping_turn().state, problem.skipping_turn().skipping_turn().state]
    trace, ends = np.empty(4 * len(rules.board.points), dtype=np.int64), []
    for number in range(rollouts):
        rules.play_out(starts[number % 2], rng, trace)
        ends.append(rules.board.points["colour"].copy())
    return np.array(ends)


def _is_lost(ends: Integers, point: int, colour: int) -> Integers:
    """In each rollout, whether the point ends as the other side's stone or eye."""
    beside = ends[:, [point + side for side in SIDES]]
    in_eye = (ends[:, point] == EMPTY) & (beside != colour).all(axis=1)
    return cast(Integers, in_eye | (ends[:, point] == 1 - colour))


def _standoffs(colours: dict[int, int], chains: list[Chain]) -> Iterator[list[Chain]]:
    """Chains of both sides whose only liberties are eyes, and points that neither dares fill."""
    free = {chain: liberties(chain, colours) for chain in chains}
    shared: dict[int, list[Chain]] = {}
    for point in (point for point in colours if colours[point] == EMPTY):
        touching = [chain for chain in chains if point in free[chain]]
        sides = [[chain for chain in touching if colours[min(chain)] == each] for each in (0, 1)]
        joined = [frozenset([point]).union(*side) for side in sides]
        if all(sides) and all(len(liberties(stones, colours)) == 1 for stones in joined):
            shared[point] = touching

    def is_waiting(chain: Chain) -> bool:
        around_eyes = {colours[each] for each in _around(free[chain] - shared.keys(), colours)}
        return len(free[chain]) > 1 and around_eyes <= {colours[min(chain)]}

    return (touching for touching in shared.values() if all(map(is_waiting, touching)))


def _regions(colours: dict[int, int]) -> Iterator[Chain]:
    """The connected sets of points of one colour, the empty ones among them."""
    seen: set[int] = set()
    for first in colours:
        if first in seen:
            continue
        region, edge = set[int](), {first}
        while edge:
            region |= edge
            edge = {each for each in _around(edge, colours) if colours[each] == colours[first]}
            edge -= region
        seen |= region
        yield frozenset(region)


def _around(points: Collection[int], board: Collection[int]) -> set[int]:
    beside = {point + side for point in points for side in SIDES}
    return {point for point in beside if point in board and point not in points}
