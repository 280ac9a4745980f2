"""Budgets from a config, and how long they take to spend."""

import math
from collections.abc import Sequence
from dataclasses import replace

from aixilab.domains.interface import Problem
from aixilab.foundation.compiling import work_clock
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.portable_math import power
from aixilab.planning.interface import (
    MAX_BUDGET,
    Budget,
    BudgetUnit,
    Effort,
    Planner,
    SamplingPlanner,
)
from aixilab.planning.parallel.workers import plan
from aixilab.planning.planners.alphabeta import AlphaBeta

_TRIAL_SECONDS, _LONG_TRIAL_SECONDS, _SOLVING_TRIAL_SECONDS = 0.01, 0.25, 1.0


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


def separate_clocks(planner: Planner) -> int:
    """How many searches each get the whole of a budget of seconds. A split search is one."""
    return 1 if getattr(planner, "parallel", None) == "split" else planner.tree_count


def time_warnings(planner: Planner, budget: Budget) -> list[str]:
    if budget.unit != "seconds" or (trees := separate_clocks(planner)) == 1:
        return []
    return [
        f"each of planner.trees={trees} had all of the budget, as on a core of its own, so a "
        f"decision cost {trees * budget.amount:g} core-seconds; divide the budget for an equal cost"
    ]


def limits_met(planner: Planner, problem: Problem, budget: Budget, effort: Effort) -> list[str]:
    """The warnings for decisions like this one that came to that much `effort`."""
    found = planner.warnings(problem.imagined(planner.needs_states), effort)
    if effort.poor_beliefs:
        found.append(
            f"in {effort.poor_beliefs:,} of its decisions, few particles or none agreed with all that had "
            "been observed; the domain needs more particles, or a way to draw its states"
        )
    return found + time_warnings(planner, budget)


def seconds_to_decide(
    planner: Planner, problem: Problem, budget: Budget, in_full: bool = False
) -> float:
    """One core's time for one decision, roughly."""
    if isinstance(planner, AlphaBeta):
        return _seconds_to_solve(planner, problem, budget)
    plan(_one_tree(planner), problem, [Budget(2)], in_full=in_full)
    return _scaled_up(planner, problem, budget, _TRIAL_SECONDS)


def timed_decision(planner: Planner, problem: Problem, budget: Budget) -> float | None:
    """The same from a longer trial. None where a proof may end the work, or messages prolong it."""
    is_split = getattr(planner, "parallel", None) == "split"
    if planner.ends_by_itself or is_split or getattr(planner, "solver", False):
        return None
    return _scaled_up(planner, problem, budget, _LONG_TRIAL_SECONDS)


def _scaled_up(planner: Planner, problem: Problem, budget: Budget, least_seconds: float) -> float:
    if budget.unit == "seconds":
        return budget.amount * planner.tree_count
    planner, trial = _one_tree(planner), min(budget.amount, 16)
    while True:
        seconds = _timed(planner, problem, Budget(trial, budget.unit))
        if _TRIAL_SECONDS < seconds < _LONG_TRIAL_SECONDS:
            # Once more, in case the time went into a table that had not yet been needed.
            seconds = _timed(planner, problem, Budget(trial, budget.unit))
        if trial == budget.amount or planner.ends_by_itself:
            return seconds
        if seconds > least_seconds:
            # A larger tree makes a simulation up to three times as slow; this takes the middle.
            slowing = min(1 + 0.3 * math.log10(budget.amount / trial), 1.7)
            return seconds * slowing * budget.amount / trial
        trial = min(budget.amount, 4 * trial)


def _one_tree(planner: Planner) -> Planner:
    return replace(planner, trees=1) if isinstance(planner, SamplingPlanner) else planner


def _timed(planner: Planner, problem: Problem, budget: Budget) -> float:
    started = work_clock()
    plan(planner, problem, [budget])
    return work_clock() - started


def _seconds_to_solve(planner: AlphaBeta, problem: Problem, budget: Budget) -> float:
    """If the trials do not finish, guess the usual b ** (d / 2) leaves of a well-ordered search."""
    moves_left = problem.domain.moves_left(problem) or 20
    plies = min(planner.depth or moves_left, moves_left)
    # Transpositions and full columns thin out a board game; nothing thins out a P-game.
    branching = problem.move_count ** (1.0 if problem.traits.fixed_length else 0.55)
    leaves = math.exp(min(math.log(branching) * plies / 2 + 1, 100))
    if planner.depth is None and budget.unit != "seconds":
        leaves = min(leaves, budget.amount)
    search = replace(planner, depth=None).start(problem, seed=0)
    for trial in (_TRIAL_SECONDS, _SOLVING_TRIAL_SECONDS):
        root = search.run_until(Budget(trial, "seconds"))
        if any(root.exact):
            return root.effort.seconds
        seconds = leaves * root.effort.seconds / max(root.effort.iterations, 1)
        if seconds < _SOLVING_TRIAL_SECONDS * 10:
            break
    return min(seconds, budget.amount) if budget.unit == "seconds" else seconds
