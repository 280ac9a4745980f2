"""`aixilab plan`: one decision, with the statistics behind it."""

import math
from dataclasses import dataclass

from aixilab.domains.interface import Domain, Problem
from aixilab.errors import InputError
from aixilab.experiments.budgets import budget_from, seconds_to_decide, timed_decision
from aixilab.experiments.config.composition import Config
from aixilab.experiments.config.schema import convert
from aixilab.experiments.config.targets import domain_from, planner_from, settings_of
from aixilab.experiments.inputs.files import InputFiles
from aixilab.experiments.job import Job, Outcome, Result
from aixilab.planning.interface import Budget, BudgetUnit, Planner, RootStatistics
from aixilab.planning.root_parallel import plan
from aixilab.tracking.records import Metric
from aixilab.work import Runner

_DEFAULT_BUDGET = {"iterations": 10_000, "calls": 10_000, "seconds": 1}
_MOST_TREES_LISTED = 64


def prepare(config: Config, files: InputFiles) -> Job:
    domain = domain_from(config["domain"], files)
    planner = planner_from(config["planner"], files)
    amount = convert("budget", config["budget"], float | None)
    unit = convert("budget_unit", config["budget_unit"], BudgetUnit)
    return plan_job(domain, planner, config["position"] or "", amount, unit, config["seed"])


def plan_job(
    domain: Domain,
    planner: Planner,
    position: str,
    amount: float | None,
    unit: BudgetUnit,
    seed: int,
) -> Job:
    if amount is None and planner.ends_by_itself:
        budget = Budget(math.inf)
    else:
        budget = budget_from("budget", _DEFAULT_BUDGET[unit] if amount is None else amount, unit)
    problem = domain.at(position, seed)
    if not problem.move_count:
        raise InputError(f"there is no move to choose: play is over at position={position}")
    return PlanJob(problem, planner.suited_to(problem), budget, seed)


@dataclass(frozen=True)
class PlanJob(Job):
    problem: Problem
    planner: Planner
    budget: Budget
    seed: int

    @property
    def repeatable(self) -> bool:
        return self.budget.unit != "seconds"

    def estimate_seconds(self) -> float:
        # Showing a decision takes compiled code of its own.
        self.problem.domain.scenery(self.problem)
        return seconds_to_decide(self.planner, self.problem, self.budget, in_full=True)

    def timed_seconds(self) -> float | None:
        return timed_decision(self.planner, self.problem, self.budget)

    def run(self, runner: Runner) -> Outcome:
        [decision] = plan(
            self.planner, self.problem, [self.budget], self.seed, runner, in_full=True
        )
        problem, merged, effort = self.problem, decision.merged, decision.merged.effort
        root, actions = self._by_action(merged), problem.actions
        result = {
            "action": actions[decision.move],
            "value": root["values"][str(actions[decision.move])],
            "value_is": "cost" if problem.traits.reports_costs else "return",
            **root,
            "proven": [action for move, action in enumerate(actions) if merged.is_proven(move)],
            "exact": [action for move, action in enumerate(actions) if merged.exact[move]],
            "outcomes": {
                str(actions[move]): merged.outcomes[move] for move in sorted(merged.outcomes)
            },
            "warnings": self._warnings(merged),
            "trees": [self._by_action(tree) for tree in decision.by_tree[:_MOST_TREES_LISTED]],
            "iterations": effort.iterations,
            "simulator_calls": effort.simulator_calls,
            "planner": settings_of(self.planner),
            "board": problem.domain.draw(problem),
            "search_tree": decision.by_tree[0].excerpt,
            **problem.domain.scenery(problem),
        }
        names = ("value", "iterations", "simulator_calls")
        metrics = [Metric(name, result[name]) for name in names if result[name] is not None]
        return Outcome(result, metrics, {"search_seconds": effort.seconds})

    def _warnings(self, root: RootStatistics) -> list[str]:
        problem = self.problem
        found = problem.domain.warnings(problem) + self.planner.warnings(problem, root.effort)
        if not any(root.visits) and all(value is None for value in root.values):
            found.append("the budget ran out before any move had a value, so the action is a guess")
        return found

    def _by_action(self, root: RootStatistics) -> Result:
        names = [str(action) for action in self.problem.actions]
        sign = -1 if self.problem.traits.reports_costs else 1
        values = [None if value is None else sign * value + 0.0 for value in root.values]
        return {
            "visits": dict(zip(names, root.visits, strict=True)),
            "values": dict(zip(names, values, strict=True)),
        }
