"""RockSample as a domain."""

import functools
import itertools
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Literal, cast

from aixilab.domains.hidden.filtering import MOST_PARTICLES
from aixilab.domains.hidden.problem import HiddenProblem
from aixilab.domains.interface import Domain, Problem, Traits
from aixilab.domains.rocksample.rover import NOTHING, RockRules, Rover
from aixilab.domains.rocksample.terrain import (
    DISCOUNT,
    FIRST_CHECK,
    NO_ROCK,
    PRIZE,
    Cell,
    Terrain,
    terrain_of,
)
from aixilab.foundation.errors import check_range
from aixilab.foundation.randomness import Rng, seeded

STANDARD_ROCKS = {
    (7, 8): ((2, 0), (0, 1), (3, 1), (6, 3), (2, 4), (3, 4), (5, 5), (1, 6)),
    (11, 11): (
        (0, 3), (0, 7), (1, 8), (2, 4), (3, 3), (3, 8), (4, 3), (5, 8), (6, 1), (9, 3), (9, 9),
    ),
}  # fmt: skip
_NAMES = ("north", "south", "east", "west", "sample")
_SIGHTS = ("nothing", "bad", "good")
_MOST_ROCKS, _ROCKS_TO_A_BLOCK = 32, 8


@dataclass(frozen=True, kw_only=True)
class RockSample(Domain):
    """A rover samples good rocks, which it can tell from bad ones only by a noisy sensor."""

    name: ClassVar[str] = "rocksample"

    size: int = 7
    """The side of the grid."""
    rocks: int = 8
    """(7, 8) and (11, 11) are the standard maps. Others are drawn for each episode."""
    belief: Literal["exact", "particles"] = "exact"
    """A search walks through exact beliefs, or through states drawn from particles as in POMCP."""
    particles: int = 1000
    """How many a belief of that kind keeps."""

    def __post_init__(self) -> None:
        check_range("size", self.size, 2, 50)
        check_range("rocks", self.rocks, 1, min(_MOST_ROCKS, self.size * self.size - 1))
        check_range("particles", self.particles, 1, MOST_PARTICLES)

    @functools.cached_property
    def traits(self) -> Traits:
        return Traits(
            players=1,
            preset="belief" if self.belief == "exact" else "standard",
            stochastic=True,
            hidden=True,
            discount=DISCOUNT,
            return_scale=PRIZE if self.belief == "exact" else 2 * PRIZE,
            has_evaluation=True,
        )

    def start(self, seed: int) -> Problem:
        terrain = _terrain(self.size, self._rock_places(seed))
        rover = self._dealt(seeded(seed, "rocks"))
        return HiddenProblem.beginning(Problem(self, RockRules(terrain), rover))

    def imagined(self, problem: HiddenProblem, with_states: bool) -> Problem:
        rules, rover = cast(RockRules, problem.simulator), problem.state._replace(good=0)
        if self.belief == "particles":
            return problem.filtering(self._dealt, self.particles, "raise domain.particles")
        if with_states:
            return problem.sampling(partial(_drawn, rover), self.particles)
        return problem.knowing(rover, rules._replace(over_beliefs=True))

    def action(self, problem: Problem, move: int) -> str:
        action = cast(RockRules, problem.simulator).move_label(problem.state, move)
        return _NAMES[action] if action < FIRST_CHECK else f"check{action - FIRST_CHECK}"

    def sight(self, observation: Any) -> str:
        return _SIGHTS[observation]

    def draw(self, problem: Problem) -> str:
        """Each rock's number and its chance of being good, with the rover in brackets."""
        rover, terrain = problem.state, cast(RockRules, problem.simulator).terrain

        def shown(cell: int) -> str:
            rock = terrain.rock_at[cell]
            text = "." if rock == NO_ROCK else f"{rock}:{rover.chances[rock]:.0%}"
            return (f"[{text}]" if cell == rover.cell else text).center(9)

        rows = (range(y, self.size * self.size, self.size) for y in reversed(range(self.size)))
        return "\n".join("".join(map(shown, row)) + ">" for row in rows)

    def _rock_places(self, seed: int) -> tuple[Cell, ...]:
        if standard := STANDARD_ROCKS.get((self.size, self.rocks)):
            return standard
        free = [*itertools.product(range(self.size), repeat=2)]
        free.remove(_start(self.size))
        seeded(seed, "map").shuffle(free)
        return tuple((x, y) for x, y in free[: self.rocks])

    def _dealt(self, rng: Rng) -> Rover:
        # Each length of tuple is compiled anew, so the chances come in blocks.
        chances = (0.5,) * self.rocks + (0.0,) * (-self.rocks % _ROCKS_TO_A_BLOCK)
        x, y = _start(self.size)
        return Rover(x * self.size + y, rng.integers(2**self.rocks), chances, NOTHING)


def _start(size: int) -> Cell:
    return 0, size // 2


@functools.lru_cache(maxsize=8)
def _terrain(size: int, rocks: tuple[Cell, ...]) -> Terrain:
    return terrain_of(size, _start(size), rocks)


def _drawn(rover: Rover, rng: Rng) -> Rover:
    are_good = [rng.random() < chance for chance in rover.chances]
    return rover._replace(good=sum(is_good << rock for rock, is_good in enumerate(are_good)))
