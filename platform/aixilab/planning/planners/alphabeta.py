"""Alpha-beta search: exact, to a depth, or under a budget of leaves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from aixilab.domains.interface import ExactSolver, Problem
from aixilab.domains.payoffs import sign_of
from aixilab.domains.simulator import Simulator, State, evaluate, player, prior, value_bounds
from aixilab.foundation.compiling import allocating, generic, specialise
from aixilab.foundation.errors import AixilabError, InputError, check_range
from aixilab.foundation.portable_math import power
from aixilab.foundation.randomness import Rng, hash_pair, seeded
from aixilab.foundation.subclasses import overrides
from aixilab.planning.interface import (
    Budget,
    Effort,
    Planner,
    RootStatistics,
    Search,
    require_classic,
    searched_root,
    unvalued_leaves,
)
from aixilab.planning.planners.alphabeta_stack import (
    BOUNDS,
    CALLS,
    CUT_SHORT,
    FRAME,
    HEIGHT,
    LEAVES,
    RANKED_MOVE,
    Stack,
    accept,
    child_window,
    close_frame,
    enlarged,
    has_move,
    known_bounds,
    move_at,
    next_move,
    open_frame,
    rank_move,
)

_MOST_PLIES = 100_000
_FIRST_PLIES, _FIRST_SOLVING_STRIDE = 128, 100_000
_TO_THE_END = -1


@allocating
def _search(
    stack: Stack, simulator: Simulator, root: State, rng: Rng, depth: int, leaves: int, calls: int
) -> None:
    """Go on with the search until it is over, or has had `leaves` leaves or `calls` calls."""
    if not stack.tally[CALLS] and not stack.tally[HEIGHT]:
        _open(stack, simulator, root, _key(simulator, root, depth, 0), stack.lowest, stack.highest)
    line = [root]
    for ply in range(stack.tally[HEIGHT] - 1):
        line.append(simulator.step(line[-1], move_at(stack, ply), rng)[0])
    while stack.tally[HEIGHT]:
        if not has_move(stack):
            close_frame(stack)
            line.pop()
            continue
        if stack.tally[LEAVES] >= leaves or stack.tally[CALLS] >= calls:
            return
        state, reward = simulator.step(line[-1], next_move(stack), rng)
        stack.tally[CALLS] += 1
        alpha, beta = child_window(stack, reward)
        if simulator.move_count(state) == 0:
            stack.tally[LEAVES] += 1
            accept(stack, 0.0)
            continue
        key = _key(simulator, state, depth, len(line))
        low, high = _bounds(stack, simulator, state, key, len(line) == depth)
        if low >= min(beta, high) or high <= alpha:
            stack.tally[LEAVES] += 1
            accept(stack, high if high <= alpha else low)
        else:
            _open(stack, simulator, state, key, alpha, beta)
            line.append(state)


@generic
def _bounds(
    stack: Stack, simulator: Simulator, state: State, key: int, at_limit: bool
) -> tuple[float, float]:
    """What is known of the value of a state that has moves, without searching it."""
    low, high = value_bounds(simulator, state)
    if low == high:
        return low, high
    if at_limit:
        stack.tally[CUT_SHORT] += 1
        estimate = evaluate(simulator, state) if math.isnan(stack.unknown) else stack.unknown
        estimate = min(max(estimate, low), high)
        return estimate, estimate
    return known_bounds(stack, key, max(low, stack.lowest), min(high, stack.highest))


@generic
def _open(
    stack: Stack, simulator: Simulator, state: State, key: int, alpha: float, beta: float
) -> None:
    width = simulator.move_count(state)
    open_frame(stack, key, sign_of(player(simulator, state)), width, alpha, beta)
    for move in range(width):
        rank_move(stack, move, prior(simulator, state, move))


@generic
def _key(simulator: Simulator, state: State, depth: int, ply: int) -> int:
    # A depth-limited value holds only for the same number of plies left.
    return hash_pair(hash_pair(1, simulator.key(state)), 0 if depth == _TO_THE_END else ply)


@dataclass(frozen=True, kw_only=True)
class AlphaBeta(Planner):
    """Alpha-beta with a transposition table and the domain's move ordering.

    Without a budget it gives every move's exact value. With one, an iteration is a leaf, and
    an unfinished search picks a move at random, as in Kocsis and Szepesvari (2006).
    """

    name: ClassVar[str] = "alphabeta"

    depth: int | None = None
    """Look this many moves ahead and use the domain's evaluation. No budget applies then."""
    table_mb: float | None = None
    """The size of the transposition table."""
    game_solver: bool = True
    """With no budget and no depth, use the game's own solver if it has one."""

    def __post_init__(self) -> None:
        check_range("depth", self.depth, 1, _MOST_PLIES)
        check_range("table_mb", self.table_mb, 0, 100_000)

    @property
    def ends_by_itself(self) -> bool:
        return True

    def suited_to(self, problem: Problem) -> Self:
        require_classic("alphabeta", problem.traits, for_games="alphabeta")
        if problem.traits.stochastic or problem.traits.discount != 1:
            raise InputError("alphabeta needs a domain without chance or discounting; try uct")
        if self.table_mb is not None:
            return self
        moves_left = self.depth or problem.domain.moves_left(problem) or math.inf
        # A P-game has no transpositions, and a short search would only pay for clearing a table.
        size = (
            0.0
            if problem.traits.fixed_length
            else min(0.05 * power(1.25, min(moves_left, 99)), 400.0)
        )
        return replace(self, table_mb=round(size, 2))

    def start(self, problem: Problem, seed: int) -> Search:
        return _AlphaBetaSearch(problem, self.suited_to(problem))

    def start_within(self, problem: Problem, seed: int, budget: Budget) -> Search:
        unlimited = self.game_solver and self.depth is None and budget.amount == math.inf
        may_solve = unlimited and not overrides(self, "start")
        if may_solve and (solver := problem.domain.exact_solver(problem)):
            return _Solving(problem, solver)
        return self.start(problem, seed)

    def warnings(self, problem: Problem, effort: Effort) -> list[str]:
        return unvalued_leaves(problem, self.depth) if effort.cut_short else []


class _AlphaBetaSearch(Search):
    def __init__(self, problem: Problem, settings: AlphaBeta, unknown: float = math.nan) -> None:
        super().__init__(problem)
        self._settings, self._depth = settings, settings.depth or _TO_THE_END
        entries = max(int((settings.table_mb or 0) * 1e6) // BOUNDS.itemsize, 1)
        lowest, highest = problem.traits.return_range or (-math.inf, math.inf)
        self._stack = Stack(
            frames=np.zeros(_FIRST_PLIES, dtype=FRAME),
            order=np.empty(_FIRST_PLIES * problem.move_count, dtype=RANKED_MOVE),
            table=np.zeros(1 << (entries.bit_length() - 1), dtype=BOUNDS),
            tally=np.zeros(CUT_SHORT + 1, dtype=np.int64),
            root_values=np.full(problem.move_count, np.nan),
            lowest=float(lowest),
            highest=float(highest),
            unknown=unknown,
        )

    @property
    def spent(self) -> tuple[int, int]:
        return int(self._stack.tally[LEAVES]), int(self._stack.tally[CALLS])

    @property
    def effort(self) -> Effort:
        return replace(super().effort, cut_short=int(self._stack.tally[CUT_SHORT]))

    @property
    def _finished(self) -> bool:
        return bool(self._stack.tally[CALLS] and not self._stack.tally[HEIGHT])

    def run_until(self, budget: Budget) -> RootStatistics:
        if self._depth != _TO_THE_END:
            budget = Budget(math.inf)
        if budget.amount == math.inf and not self._stack.tally[CALLS]:
            self._stack = self._stack._replace(every_root_move=True)
        return super().run_until(budget)

    def work(self, iterations: int, calls: int) -> bool:
        simulator, state = self.problem.simulator, self.problem.state
        search = specialise(_search, simulator)
        try:
            search(self._stack, simulator, state, seeded(0), self._depth, iterations, calls)
        except OverflowError:
            self._refuse_endless_play()
            self._stack = enlarged(self._stack)
        return not self._finished and self.spent[1] < calls

    def root(self) -> RootStatistics:
        """Once a line has been cut short, any value may rest on the evaluation."""
        found = (self.problem.sign * self._stack.root_values + 0.0).tolist()
        values = [value if self._finished and not math.isnan(value) else None for value in found]
        sure = not self._stack.tally[CUT_SHORT]
        return searched_root(
            self.problem, values, values if sure else [None] * len(values), self.effort
        )

    def root_in_full(self) -> RootStatistics:
        """A value is proven if it is the same whether all cut lines are lost or all are won."""
        if not self._stack.tally[CUT_SHORT]:
            return self.root()
        worst, best = (
            _AlphaBetaSearch(self.problem, self._settings, unknown).run_until(Budget(math.inf))
            for unknown in (self._stack.lowest, self._stack.highest)
        )
        pairs = zip(worst.values, best.values, strict=True)
        return searched_root(
            self.problem, self.root().values, [a if a == b else None for a, b in pairs], self.effort
        )

    def _refuse_endless_play(self) -> None:
        line = self._stack.frames["key"][: self._stack.tally[HEIGHT]]
        if len(np.unique(line)) < len(line):
            reason = "play can return to a position and go round for ever"
        elif len(line) > _MOST_PLIES:
            reason = f"play can last over {_MOST_PLIES:,} moves"
        else:
            return
        raise AixilabError(
            f"alphabeta cannot search to the end, as {reason}; "
            "in plan and match, set planner.depth or use uct"
        )


class _Solving(Search):
    def __init__(self, problem: Problem, solver: ExactSolver) -> None:
        super().__init__(problem)
        self._solver, self._stride = solver, _FIRST_SOLVING_STRIDE
        self._values: list[float] | None = None

    @property
    def spent(self) -> tuple[int, int]:
        return self._solver.spent

    def work(self, iterations: int, calls: int) -> bool:
        self._values = self._solver.work(iterations)
        return self._values is None

    def root(self) -> RootStatistics:
        values: Sequence[float | None] = self._values or [None] * self.problem.move_count
        return searched_root(self.problem, values, values, self.effort)


def minimax_values(problem: Problem) -> list[float]:
    """The exact value of each move, for the side to move."""
    root = AlphaBeta().start_within(problem, 0, unlimited := Budget(math.inf)).run_until(unlimited)
    return [value for value in root.values if value is not None]
