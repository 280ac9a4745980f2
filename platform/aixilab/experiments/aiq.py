"""`aixilab aiq`: agents take the AIQ test, on the same random programs."""

import itertools
import time
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from aixilab.agents.aiq import Trial, take_test
from aixilab.agents.environments.random_programs import ProgramEnvironment
from aixilab.agents.interface import AgentDesign
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.work import Runner
from aixilab.framework.config.agents import entrant_from
from aixilab.framework.config.composition import Config
from aixilab.framework.config.entries import entries_of
from aixilab.framework.config.targets import node_of
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.interface import Experiment, Job, Outcome
from aixilab.framework.parameters import (
    Component,
    Entrants,
)
from aixilab.framework.results import Result, Rows, result_type
from aixilab.reporting.drawing import curve, panels, series_styles
from aixilab.reporting.palette import series_colours
from aixilab.reporting.tables import Cells
from aixilab.reporting.terminal import interval, table
from aixilab.reporting.verdict_cells import Gap, verdict_cells
from aixilab.statistics.intervals import Estimate, mean_estimate
from aixilab.tracking.records import Metric

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_TRIAL_CYCLES = 50
_MOST_REWARD = 100.0


@dataclass(frozen=True, kw_only=True)
class Score:
    planner: str
    cycles: int
    aiq: float
    ci_low: float | None
    ci_high: float | None


@dataclass(frozen=True, kw_only=True)
class Difference:
    """The score of `planner` less that of `other`, program by program."""

    planner: str
    other: str
    difference: float
    ci_low: float | None
    ci_high: float | None


@result_type
class AIQResult(Result):
    rows: Rows[Score]
    differences: Rows[Difference]
    curve: Rows[Score]
    programs: list[str]
    by_program: dict[str, list[float]]
    warnings: list[str]

    def text(self) -> str:
        scores = [[row.planner, row.aiq, interval(row.ci_low, row.ci_high)] for row in self.rows]
        gaps = [
            [each.planner, each.other, each.difference, interval(each.ci_low, each.ci_high)]
            for each in self.differences
        ]
        parts = [table(["agent", "AIQ", "95% interval"], scores)]
        if gaps:
            parts.append(table(["agent", "less", "paired", "95% interval"], gaps, left=(0, 1)))
        return "\n\n".join([*parts, f"mean reward a cycle, {self._sample}"])

    def figure(self) -> "Figure":
        drawn, [axes] = panels(1, width=6.5)
        for name, style in series_styles(row.planner for row in self.rows).items():
            points = [each for each in self.curve if each.planner == name]
            ages, scores = [each.cycles for each in points], [each.aiq for each in points]
            bounds = [(each.ci_low, each.ci_high) for each in points]
            curve(axes, ages, scores, bounds, **style)
        axes.set(xscale="log", xlabel="cycles", ylabel="AIQ: mean reward a cycle so far")
        axes.set_title(self._sample.capitalize(), fontsize=10)
        drawn.legend(frameon=False, loc="outside lower center", ncols=3, fontsize=8)
        return drawn

    def exported_cells(self) -> list[Cells]:
        gaps = [Gap(*vars(each).values()) for each in self.differences]
        times = self.timing.get("seconds_by_row", [None] * len(self.rows))
        return [
            cells
            | {"seconds_per_cycle": seconds}
            | verdict_cells(row.planner, gaps, higher_wins=True)
            for row, cells, seconds in zip(self.rows, self.cells(), times, strict=True)
        ]

    def metrics(self) -> list[Metric]:
        numbers = {row.planner: number for number, row in enumerate(self.rows)}
        return [
            Metric(f"aiq_{numbers[each.planner]}", each.aiq, each.cycles) for each in self.curve
        ]

    def for_dashboard(self, config: Mapping[str, Any]) -> dict[str, Any]:
        bulk = ("programs", "by_program")
        return {key: self[key] for key in self if key not in bulk} | {
            "count": len(self.programs),
            "colours": series_colours(row.planner for row in self.rows),
        }

    @property
    def _sample(self) -> str:
        return f"over {self.rows[0].cycles:,} cycles in {len(self.programs):,} programs, each with both signs"


@dataclass(frozen=True)
class AIQExperiment(Experiment[AIQResult]):
    """Score agents on random programs: the AIQ test. One of your own is passed as its class."""

    command = "aiq"
    result = AIQResult
    behaviour_version = 3

    planners: Entrants = ("default", "hlq", "q_lambda", "freq", "random")
    """Also uct, or FILE.py:Class; options follow a name, as in hlq:epsilon=0.01."""
    _: KW_ONLY
    model: Component = "default"
    count: int = 100
    """Of random programs, each of which is run with both signs."""
    cycles: int = 1000
    """In a life."""
    points: int = 8
    """On the curve, each at half the cycles of the next."""
    budget: int | None = None
    """For a planner that searches, such as uct: simulations for each decision."""
    horizon: int | None = None
    """And the cycles beyond which nothing counts."""

    def __post_init__(self) -> None:
        check_range("count", self.count, 1, 10**6)
        check_range("cycles", self.cycles, 1, 10**7)
        check_range("points", self.points, 1, 1000)

    @property
    def ages(self) -> list[int]:
        """Each is half the next."""
        return sorted({max(self.cycles >> point, 1) for point in range(self.points)})

    def prepare(self, config: Config, files: InputFiles) -> "AIQJob":
        entries, nodes = entries_of(config), config.setdefault("planner_settings", {})
        names = {entry.name for entry in entries}
        if "" in names or len(names) < len(entries):
            raise InputError("planners= must name each agent once, as in planners=[default,hlq]")
        shared, designs = {key: config[key] for key in ("model", "budget", "horizon")}, {}
        for entry in entries:
            node = nodes.setdefault(entry.text, node_of(entry, files) | entry.settings)
            designs[entry.name] = entrant_from(node, shared, files)
            designs[entry.name].check(ProgramEnvironment(",."))
        return AIQJob(designs, self)


@dataclass(frozen=True)
class AIQJob(Job[AIQResult]):
    designs: dict[str, AgentDesign]
    sample: AIQExperiment

    def estimate_seconds(self) -> float:
        sample, cycles = self.sample, min(self.sample.cycles, _TRIAL_CYCLES)
        trial = partial(take_test, [*self.designs.values()], [cycles], sample.seed, 0)
        trial()
        started = time.thread_time()
        trial()
        # The first cycles are the dearest, with the sampling and an agent's start.
        return (time.thread_time() - started) * sample.count * (1 + sample.cycles / cycles / 4)

    def run(self, runner: Runner) -> Outcome[AIQResult]:
        sample = self.sample
        test = partial(take_test, [*self.designs.values()], sample.ages, sample.seed)
        trials = [*runner.map(test, range(sample.count))]
        result = _result([*self.designs], sample.ages, trials)
        timed = [trial.seconds for trial in trials if trial.seconds]
        cycles = 2 * sample.cycles * len(timed)
        timing = {"seconds_by_row": [sum(own) / cycles for own in zip(*timed, strict=True)]}
        return Outcome(replace(result, timing=timing))


def _result(names: list[str], ages: list[int], trials: list[Trial]) -> AIQResult:
    points, by_program = Rows[Score](), {}
    for (agent, name), (point, age) in itertools.product(enumerate(names), enumerate(ages)):
        by_program[name] = [trial.scores[agent][point] for trial in trials]
        mean, low, high = mean_estimate(by_program[name], -_MOST_REWARD, _MOST_REWARD)
        points.append(Score(planner=name, cycles=age, aiq=mean, ci_low=low, ci_high=high))
    differences = Rows[Difference]()
    for name, other in itertools.combinations(names, 2):
        gap, low, high = _paired(by_program[name], by_program[other])
        differences.append(
            Difference(planner=name, other=other, difference=gap, ci_low=low, ci_high=high)
        )
    return AIQResult(
        rows=Rows(each for each in points if each.cycles == ages[-1]),
        differences=differences,
        curve=points,
        programs=[trial.program for trial in trials],
        by_program=by_program,
        warnings=[],
    )


def _paired(first: list[float], second: list[float]) -> Estimate:
    gaps = [one - other for one, other in zip(first, second, strict=True)]
    return mean_estimate(gaps, -2 * _MOST_REWARD, 2 * _MOST_REWARD)


EXPERIMENT = AIQExperiment
