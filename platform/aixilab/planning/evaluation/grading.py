"""The instances that planners are compared on, each with the true loss of every move."""

from dataclasses import dataclass

from aixilab.domains.interface import Domain, Problem
from aixilab.foundation.errors import AixilabError
from aixilab.foundation.randomness import derive_seed
from aixilab.foundation.work import listening
from aixilab.planning.planners.alphabeta import minimax_values

_MOST_DRAWS = 5000
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Instance:
    seed: int
    position: str | None
    losses: list[float]
    """By move. In a game, 1 if it throws away the outcome; in an MDP, V* - Q*."""

    @property
    def decisive(self) -> bool:
        """Whether some move is wrong."""
        return any(self.losses)

    @property
    def slip(self) -> float:
        """The loss of the best wrong move."""
        return min(filter(None, self.losses), default=0.0)

    def problem(self, domain: Domain) -> Problem:
        return _problem(domain, self.seed, self.position)


def graded(domain: Domain, seed: int, position: str | None = None) -> Instance:
    """Solve the position, or the random problem of `seed`, exactly."""
    problem = _problem(domain, seed, position)
    with listening(None):
        values = (
            domain.exact_values(problem) if domain.traits.stochastic else minimax_values(problem)
        )
    shortfalls = [max(values) - value for value in values]
    if domain.traits.players == 2:
        return Instance(seed, position, [float(gap > _ROUNDING) for gap in shortfalls])
    return Instance(seed, position, [gap if gap > _ROUNDING else 0.0 for gap in shortfalls])


def draw_instance(domain: Domain, decisive_only: bool, seed: int) -> Instance:
    """A random instance; if asked, one in which a planner can go wrong."""
    for draw in range(_MOST_DRAWS):
        instance = graded(domain, derive_seed(seed, draw))
        if instance.decisive or not decisive_only:
            return instance
    raise AixilabError(
        f"none of {_MOST_DRAWS:,} random instances has a wrong move; "
        "choose another domain or shape, or pass decisive_only=false"
    )


def _problem(domain: Domain, seed: int, position: str | None) -> Problem:
    return domain.sample(seed) if position is None else domain.at(position, seed)
