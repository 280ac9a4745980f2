"""Sparse sampling (Kearns, Mansour and Ng 2002).

A state's value is the best of its moves' values, each the mean of `width` samples, down to a
fixed depth. So that it can stop at any budget, the root takes its samples one at a time, move
by move, for as long as the budget lasts. After `width` rounds that is the published algorithm.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from aixilab.domains.interface import Problem
from aixilab.domains.payoffs import sign_of
from aixilab.domains.simulator import Simulator, State, evaluate, player
from aixilab.foundation.arrays import Floats, Integers
from aixilab.foundation.compiling import allocating, generic, specialise
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.randomness import Rng, seeded
from aixilab.planning.interface import (
    Effort,
    RootStatistics,
    SamplingPlanner,
    Search,
    require_classic,
    unvalued_leaves,
)

_MOST_CALLS_A_SAMPLE = 10**8


class _Sampler(NamedTuple):
    width: int
    depth: int
    discount: float
    root_totals: Floats
    tally: Integers
    """The root's samples, and the simulator calls."""
    rng: Rng


@generic
def _sample_root(
    sampler: _Sampler, simulator: Simulator, root: State, samples: int, calls: int
) -> bool:
    while sampler.tally[0] < samples:
        rewind = sampler.rng.counter[0]
        move = sampler.tally[0] % len(sampler.root_totals)
        state, reward = simulator.step(root, move, sampler.rng)
        allowed = calls - sampler.tally[1] - 1
        value, used = _estimate(sampler, simulator, state, allowed)
        if used > allowed:
            sampler.rng.counter[0] = rewind
            return False
        sampler.root_totals[move] += reward + sampler.discount * value
        sampler.tally[0] += 1
        sampler.tally[1] += 1 + used
    return True


@allocating
def _estimate(
    sampler: _Sampler, simulator: Simulator, state: State, allowed: int
) -> tuple[float, int]:
    """Player 0's value of a state just below the root, and the calls that it took.

    A frame is a state, its finished samples, the current move's total, and the best move's.
    """
    frames, calls = [(state, 0, 0.0, -math.inf)], 0
    while calls <= allowed:
        state, samples, total, best = frames[-1]
        moves = simulator.move_count(state)
        if len(frames) < sampler.depth and samples < moves * sampler.width:
            after, reward = simulator.step(state, samples // sampler.width, sampler.rng)
            frames[-1] = (state, samples, total + reward, best)
            frames.append((after, 0, 0.0, -math.inf))
            calls += 1
            continue
        if samples:
            value = sign_of(player(simulator, state)) * best / sampler.width
        else:
            value = evaluate(simulator, state) if moves else 0.0
        frames.pop()
        if not frames:
            return value, calls
        state, samples, total, best = frames[-1]
        samples, total = samples + 1, total + sampler.discount * value
        if samples % sampler.width == 0:
            total, best = 0.0, max(best, sign_of(player(simulator, state)) * total)
        frames[-1] = (state, samples, total, best)
    return 0.0, calls


@dataclass(frozen=True, kw_only=True)
class SparseSampling(SamplingPlanner):
    """An iteration is one sample of a root move, with the whole tree below it."""

    name: ClassVar[str] = "sparse"

    width: int = 2
    """The samples of each move in each state below the root."""
    depth: int = 2
    """How many moves it looks ahead."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("width", self.width, 1, 10**6)
        check_range("depth", self.depth, 1, 1000)

    def suited_to(self, problem: Problem) -> Self:
        require_classic("sparse", problem.traits)
        return self

    def start(self, problem: Problem, seed: int) -> Search:
        if (problem.move_count * self.width) ** (self.depth - 1) > _MOST_CALLS_A_SAMPLE:
            raise InputError(
                f"one sample at width={self.width} and depth={self.depth} could take over "
                f"{_MOST_CALLS_A_SAMPLE:,} simulator calls; lower planner.width or planner.depth"
            )
        return _SparseSearch(problem, self, seed)

    def warnings(self, problem: Problem, effort: Effort) -> list[str]:
        moves_left = problem.domain.moves_left(problem)
        too_long = moves_left is None or moves_left > self.depth
        return unvalued_leaves(problem, self.depth) if too_long else []


class _SparseSearch(Search):
    def __init__(self, problem: Problem, settings: SparseSampling, seed: int) -> None:
        super().__init__(problem)
        self._stride = 1
        self._sampler = _Sampler(
            width=settings.width,
            depth=settings.depth,
            discount=float(problem.traits.discount),
            root_totals=np.zeros(problem.move_count),
            tally=np.zeros(2, dtype=np.int64),
            rng=seeded(seed),
        )

    @property
    def spent(self) -> tuple[int, int]:
        return int(self._sampler.tally[0]), int(self._sampler.tally[1])

    def work(self, iterations: int, calls: int) -> bool:
        simulator = self.problem.simulator
        sample = specialise(_sample_root, simulator)
        return sample(self._sampler, simulator, self.problem.state, iterations, calls)

    def root(self) -> RootStatistics:
        totals = (self.problem.sign * self._sampler.root_totals).tolist()
        rounds, rest = divmod(self.spent[0], len(totals))
        visits = [rounds + (move < rest) for move in range(len(totals))]
        values = [
            total / count if count else None for total, count in zip(totals, visits, strict=True)
        ]
        return RootStatistics(visits, values, [False] * len(totals), self.effort)
