"""`aixilab compare`: how often, or how far, each planner's move is wrong at each budget."""

import math
from dataclasses import dataclass
from functools import partial

from aixilab.domains.interface import Domain, Problem
from aixilab.errors import AixilabError, InputError, check_range
from aixilab.experiments.budgets import rising_budgets, seconds_to_decide, timed_decision
from aixilab.experiments.config.composition import Config
from aixilab.experiments.config.schema import build
from aixilab.experiments.config.targets import domain_from, planners_from, settings_of
from aixilab.experiments.inputs.files import InputFiles
from aixilab.experiments.inputs.positions import read_positions
from aixilab.experiments.job import Job, Outcome, Result
from aixilab.planning.alphabeta import AlphaBeta
from aixilab.planning.comparison import Row, compare
from aixilab.planning.grading import Instance, draw_instance, graded
from aixilab.planning.interface import Budget, BudgetUnit, Planner
from aixilab.randomness import derive_seed
from aixilab.tracking.records import Metric
from aixilab.work import Runner, part

_DEFAULT_INSTANCES = 50
_GRADED_A_UNIT = 8
_MOST_CELLS = 20_000_000
_GAME_PLANNERS = ["uct", "mc", "mmmc", "alphabeta"]
_MDP_PLANNERS = ["uct", "mc"]


@dataclass(frozen=True, kw_only=True)
class _Settings:
    budgets: list[float]
    ladder: list[float] | None = None
    budget_unit: BudgetUnit | None
    instances: int | None
    repeats: int
    positions: str | None = None
    decisive_only: bool | None = None
    seed: int

    def __post_init__(self) -> None:
        check_range("instances", self.instances, 1, 10**6)
        check_range("repeats", self.repeats, 1, 10**6)


def prepare(config: Config, files: InputFiles) -> Job:
    domain = domain_from(config["domain"], files)
    if config["planners"] is None:
        config["planners"] = _GAME_PLANNERS if domain.traits.players == 2 else _MDP_PLANNERS
    planners = planners_from(config, files)
    ours = config.keys() - {"domain", "planner", "planners", "planner_settings"}
    return compare_job(domain, planners, {key: config[key] for key in ours}, files)


def compare_job(
    domain: Domain, planners: list[tuple[str, Planner]], values: Config, files: InputFiles
) -> Job:
    settings, is_game = build(_Settings, values), domain.traits.players == 2
    if is_game and (domain.traits.stochastic or domain.traits.discount != 1):
        raise InputError(
            "a game with chance or discounting has no exact answer here; use aixilab match"
        )
    if len(dict(planners)) < len(planners) or not planners:
        raise InputError("planners must list at least one planner, and none twice")
    unit = settings.budget_unit or ("iterations" if is_game else "calls")
    budgets = rising_budgets(settings.budgets, settings.ladder, unit)
    positions: list[str | None] = [None] * (settings.instances or _DEFAULT_INSTANCES)
    if settings.positions is not None:
        positions = [*read_positions(settings.positions, domain, files, settings.instances)]
    if len(positions) * len(budgets) * len(planners) > _MOST_CELLS:
        raise InputError(f"instances x budgets x planners is over {_MOST_CELLS:,}; lower one")
    filtered = (
        is_game and settings.positions is None
        if settings.decisive_only is None
        else settings.decisive_only
    )
    job = CompareJob(
        domain, dict(planners), budgets, positions, filtered, settings.repeats, settings.seed
    )
    job.settings()
    return job


@dataclass(frozen=True)
class CompareJob(Job):
    domain: Domain
    planners: dict[str, Planner]
    budgets: list[Budget]
    positions: list[str | None]
    """None stands for a random instance."""
    decisive_only: bool
    repeats: int
    seed: int

    @property
    def repeatable(self) -> bool:
        return self.budgets[0].unit != "seconds"

    def settings(self) -> Result:
        """What each planner's settings come to on this domain. Refuses one that does not fit."""
        example = self._example()
        return {
            name: settings_of(planner.suited_to(example)) for name, planner in self.planners.items()
        }

    def estimate_seconds(self) -> float:
        example, largest = self._example(), self.budgets[-1]
        deciding = sum(
            seconds_to_decide(planner, example, largest) for planner in self.planners.values()
        )
        solving = 0.0
        if self.domain.traits.stochastic:
            self.domain.exact_values(example)
        else:
            solving = 2 * seconds_to_decide(AlphaBeta(), example, Budget(math.inf))
        reading = 3e-5 * len(self.budgets) * len(self.planners)
        return len(self.positions) * (solving + self.repeats * (deciding + reading))

    def timed_seconds(self) -> float | None:
        """A board game's positions differ too much, most of all in what they take to solve."""
        example, largest, traits = self._example(), self.budgets[-1], self.domain.traits
        if not (traits.fixed_length or traits.stochastic):
            return None
        timed = guessed = 0.0
        for planner in self.planners.values():
            if (seconds := timed_decision(planner, example, largest)) is None:
                guessed += seconds_to_decide(planner, example, largest)
            timed += seconds or 0.0
        if not traits.stochastic:
            guessed += 2 * seconds_to_decide(AlphaBeta(), example, Budget(math.inf)) / self.repeats
        return len(self.positions) * self.repeats * (timed + guessed) if guessed < timed else None

    def run(self, runner: Runner) -> Outcome:
        with part(0, 0.05):
            instances = self._instances(runner)
        with part(0.05, 1):
            rows = compare(
                self.domain, self.planners, self.budgets, instances, self.repeats, runner
            )
        measure = "failure_rate" if self.domain.traits.players == 2 else "mean_error"
        result = {
            "measure": measure,
            "budget_unit": self.budgets[0].unit,
            "instances": len(instances),
            "repeats": self.repeats,
            "planners": self.settings(),
            "rows": [_entry(row, measure) for row in rows],
            "warnings": self._warnings(rows),
        }
        per_step = 1000 if self.budgets[0].unit == "seconds" else 1
        metrics = [
            Metric(f"{measure}/{row.planner}", row.loss.mean, round(row.budget * per_step))
            for row in rows
        ]
        return Outcome(result, metrics, {"seconds_by_row": [row.seconds for row in rows]})

    def _warnings(self, rows: list[Row]) -> list[str]:
        example = self._example()
        found = self.domain.warnings(example) if self.positions[0] else []
        return found + [
            f"{row.planner}: {text}"
            for row in rows
            if row.budget == self.budgets[-1].amount
            for text in self.planners[row.planner].warnings(example, row.total_effort)
        ]

    def _example(self) -> Problem:
        position = self.positions[0]
        return (
            self.domain.sample(self.seed)
            if position is None
            else self.domain.at(position, self.seed)
        )

    def _instances(self, runner: Runner) -> list[Instance]:
        numbered = list(enumerate(self.positions))
        size = max(1, min(_GRADED_A_UNIT, len(numbered) // 16))
        units = [numbered[first : first + size] for first in range(0, len(numbered), size)]
        batches = runner.map(partial(_grade, self.domain, self.decisive_only, self.seed), units)
        kept = [one for batch in batches for one in batch if one.decisive or not self.decisive_only]
        if not kept:
            raise AixilabError("no position has a wrong move; pass decisive_only=false")
        return kept


def _grade(
    domain: Domain, decisive_only: bool, seed: int, unit: list[tuple[int, str | None]]
) -> list[Instance]:
    seeded = [(derive_seed(seed, "instance", number), position) for number, position in unit]
    return [
        draw_instance(domain, decisive_only, own)
        if position is None
        else graded(domain, own, position)
        for own, position in seeded
    ]


def _entry(row: Row, measure: str) -> Result:
    return {
        "planner": row.planner,
        "budget": row.budget,
        measure: row.loss.mean,
        "ci_low": row.loss.low,
        "ci_high": row.loss.high,
        "iterations": row.iterations,
        "simulator_calls": row.simulator_calls,
        "by_instance": [round(loss, 6) for loss in row.loss_by_instance],
    }
