"""Budgets from a config, and how long they take to spend."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

from aixilab.domains.interface import Problem
from aixilab.errors import InputError, check_range
from aixilab.planning.alphabeta import AlphaBeta
from aixilab.planning.interface import MAX_BUDGET, Budget, BudgetUnit, Planner, SamplingPlanner
from aixilab.planning.root_parallel import plan
from aixilab.portable_math import power

_TRIAL_SECONDS = 0.01


def budget_from(key: str, amount: float, unit: BudgetUnit) -> Budget:
    check_range(key, amount, 0, MAX_BUDGET)
    if unit != "seconds" and amount != int(amount):
        raise InputError(
            f"{key}={amount} must be a whole number of {unit}; see budget_unit=seconds"
        )
    return Budget(amount if unit == "seconds" else int(amount), unit)


def rising_budgets(
    budgets: Sequence[float], ladder: Sequence[float] | None, unit: BudgetUnit
) -> list[Budget]:
    """`budgets` in order; or, for a `ladder` of [first, last, count], evenly spaced on a log scale."""
    if ladder is not None:
        if (
            len(ladder) != 3
            or not 0 < ladder[0] <= ladder[1] <= MAX_BUDGET
            or not 2 <= ladder[2] <= 1000
        ):
            raise InputError(
                "ladder must be [first,last,count], with 0 < first <= last and 2 to 1000 steps"
            )
        first, last, gaps = ladder[0], ladder[1], int(ladder[2]) - 1
        steps = [first * power(last / first, step / gaps) for step in range(gaps)] + [last]
        budgets = [float(f"{step:.4g}") if unit == "seconds" else round(step) for step in steps]
    if not budgets:
        raise InputError("budgets is empty; give at least one, as in budgets=[100,1000]")
    return sorted({budget_from("budgets", amount, unit) for amount in budgets})


def seconds_to_decide(
    planner: Planner, problem: Problem, budget: Budget, with_excerpt: bool = False
) -> float:
    """One core's time for one decision, scaled up from a trial."""
    trees = 1
    if isinstance(planner, SamplingPlanner):
        planner, trees = replace(planner, trees=1), planner.trees
    if isinstance(planner, AlphaBeta):
        return _seconds_to_solve(planner, problem, budget)
    plan(planner, problem, [Budget(2)], with_excerpt=with_excerpt)
    if budget.unit == "seconds":
        return budget.amount * trees
    trial = min(budget.amount, 16)
    while True:
        seconds = _timed(planner, problem, Budget(trial, budget.unit))
        if seconds > _TRIAL_SECONDS:
            # Once more, in case the time went into compiling a part that had not yet been needed.
            seconds = _timed(planner, problem, Budget(trial, budget.unit))
        if trial == budget.amount or planner.ends_by_itself:
            return seconds
        if seconds > _TRIAL_SECONDS:
            return seconds * budget.amount / trial
        trial = min(budget.amount, 4 * trial)


def _timed(planner: Planner, problem: Problem, budget: Budget) -> float:
    started = time.thread_time()
    plan(planner, problem, [budget])
    return time.thread_time() - started


def _seconds_to_solve(planner: AlphaBeta, problem: Problem, budget: Budget) -> float:
    """If the trial does not finish, assume the usual b ** (d / 2) leaves of a well-ordered search."""
    search = replace(planner, depth=None).start(problem, seed=0)
    search.run_until(Budget(1))
    search.seconds = 0.0
    root = search.run_until(Budget(_TRIAL_SECONDS, "seconds"))
    if any(root.exact):
        return root.effort.seconds
    moves_left = problem.domain.moves_left(problem) or 20
    plies = min(planner.depth or moves_left, moves_left)
    # Transpositions and full columns thin out a board game; nothing thins out a P-game.
    branching = problem.move_count ** (1.0 if problem.traits.fixed_length else 0.55)
    leaves = math.exp(min(math.log(branching) * plies / 2 + 1, 100))
    if planner.depth is None and budget.unit != "seconds":
        leaves = min(leaves, budget.amount)
    seconds = leaves * root.effort.seconds / root.effort.iterations
    return min(seconds, budget.amount) if budget.unit == "seconds" else seconds
