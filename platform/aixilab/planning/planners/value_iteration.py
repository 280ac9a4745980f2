"""The exact planner for MDPs that can be written out in full."""

from dataclasses import dataclass
from typing import ClassVar, Self

from aixilab.domains.interface import Problem
from aixilab.foundation.errors import InputError
from aixilab.planning.interface import Planner, RootStatistics, Search, require_classic


@dataclass(frozen=True, kw_only=True)
class ValueIteration(Planner):
    """Reads Q* from the domain's solved transition table. It calls no simulator."""

    name: ClassVar[str] = "value_iteration"
    behaviour_version: ClassVar[int] = 2

    @property
    def ends_by_itself(self) -> bool:
        return True

    def suited_to(self, problem: Problem) -> Self:
        require_classic("value_iteration", problem.traits)
        if problem.traits.players != 1:
            raise InputError("value_iteration solves MDPs; for a game, use alphabeta")
        return self

    def start(self, problem: Problem, seed: int) -> Search:
        return _TableLookUp(problem)


class _TableLookUp(Search):
    @property
    def spent(self) -> tuple[int, int]:
        return 0, 0

    def work(self, iterations: int, calls: int) -> bool:
        return False

    def root(self) -> RootStatistics:
        problem = self.problem
        values = problem.domain.exact_values(problem)
        return RootStatistics(
            visits=[0] * len(values),
            values=[*values],
            exact=[True] * len(values),
            effort=self.effort,
            candidates=problem.domain.optimal_moves(problem),
        )
