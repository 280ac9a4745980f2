"""How many cores a timed split search can have, and on which clock it then runs."""

from dataclasses import replace
from typing import TypeGuard

from aixilab.domains.interface import Problem
from aixilab.foundation.compiling import is_compiled
from aixilab.foundation.work import Runner
from aixilab.planning.interface import Budget, Planner
from aixilab.planning.planners.uct import UCT


def is_split(planner: Planner) -> TypeGuard[UCT]:
    return isinstance(planner, UCT) and planner.parallel == "split"


def threads_for(planner: Planner, problem: Problem, budget: Budget, runner: Runner) -> int:
    """On one machine, where a message costs far less than between Ray's workers."""
    if not is_split(planner) or budget.unit != "seconds" or planner.clock == "simulated":
        return 1
    recipe = planner.recipe(problem)
    if not all(map(is_compiled, (problem.simulator, recipe.rules, recipe.rollout, recipe.leaf))):
        return 1  # Python runs one thread at a time.
    return min(planner.trees, max(runner.cores_by_machine, default=1))


def on_a_fair_clock(planner: Planner, budget: Budget, cores: int) -> Planner:
    """For a contest, in which parts that took turns on a core would lose for that alone."""
    if is_split(planner) and budget.unit == "seconds" and planner.clock is None:
        return replace(planner, clock="real" if cores >= planner.trees else "simulated")
    return planner
