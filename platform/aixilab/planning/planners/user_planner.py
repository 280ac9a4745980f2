"""A planner from a user's own file. docs/extending.md describes what its class needs."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from aixilab.domains.interface import Problem, State, evaluate, player, prior, value_bounds
from aixilab.foundation.arrays import Integers
from aixilab.foundation.compiling import compiled, work_clock
from aixilab.foundation.errors import AixilabError
from aixilab.foundation.randomness import Rng, seeded
from aixilab.foundation.user_code import UserClass
from aixilab.planning.interface import Budget, RootStatistics, SamplingPlanner, Search


@compiled
class Counted(NamedTuple):
    """A simulator that counts its calls, so that a user's planner need not."""

    inner: Any
    calls: Integers

    def step(self, state: State, move: int, rng: Rng) -> tuple[State, float]:
        self.calls[0] += 1
        return self.inner.step(state, move, rng)  # type: ignore[no-any-return]

    def move_count(self, state: State) -> int:
        return int(self.inner.move_count(state))

    def key(self, state: State) -> int:
        return int(self.inner.key(state))

    def player(self, state: State) -> int:
        return player(self.inner, state)

    def evaluate(self, state: State) -> float:
        return evaluate(self.inner, state)

    def prior(self, state: State, move: int) -> float:
        return prior(self.inner, state, move)

    def value_bounds(self, state: State) -> tuple[float, float]:
        return value_bounds(self.inner, state)


@dataclass(frozen=True, kw_only=True)
class UserPlanner(SamplingPlanner):
    user_class: UserClass
    options: Mapping[str, Any] = field(default_factory=dict)

    def suited_to(self, problem: Problem) -> Self:
        self.create()
        return self if self.merge else replace(self, merge="visits")

    def start(self, problem: Problem, seed: int) -> Search:
        return _Restarts(problem, self, seed)

    def create(self) -> Any:
        return self.user_class.create(self.options, methods=("choose",))


class _Restarts(Search):
    """A user's planner cannot be paused, so it starts again for each budget, on the same seed."""

    def __init__(self, problem: Problem, planner: UserPlanner, seed: int) -> None:
        super().__init__(problem)
        self._planner, self._seed = planner, seed
        self._calls, self._iterations = np.zeros(1, dtype=np.int64), 0
        self._choice: Any = None

    @property
    def spent(self) -> tuple[int, int]:
        return self._iterations, int(self._calls[0])

    def work(self, iterations: int, calls: int) -> bool:
        return False

    def run_until(self, budget: Budget) -> RootStatistics:
        started = time.perf_counter()
        self._choose(budget)
        # It watches its own clock, which went on while code was compiled or loaded.
        if budget.unit == "seconds" and self.seconds < 0.9 * (time.perf_counter() - started):
            self._choose(budget)
        return self.root()

    def _choose(self, budget: Budget) -> None:
        self._calls[0] = 0
        self._iterations = int(budget.amount) if budget.unit == "iterations" else 0
        problem = replace(self.problem, simulator=Counted(self.problem.simulator, self._calls))
        planner, started = self._planner.create(), work_clock()
        with self._planner.user_class.blamed("choose"):
            self._choice = planner.choose(problem, budget, seeded(self._seed))
        self.seconds = work_clock() - started

    def root(self) -> RootStatistics:
        """A chosen move counts as one visit, and a list of values as one visit to each move."""
        choice, count = self._choice, self.problem.move_count
        values: list[float | None] = [None] * count
        if isinstance(choice, int | np.integer) and 0 <= choice < count:
            visits = [int(move == choice) for move in range(count)]
        elif _are_values(choice, count):
            values, visits = [float(value) for value in choice], [1] * count
        else:
            raise AixilabError(
                f"{self._planner.user_class.name}.choose returned {choice!r}; it must return a "
                f"move from 0 to {count - 1}, or a finite value for each of them"
            )
        return RootStatistics(visits, values, [False] * count, self.effort)


def _are_values(choice: Any, count: int) -> bool:
    try:
        return len(choice) == count and all(map(math.isfinite, choice))
    except TypeError:
        return False
