"""`aixilab agent`: agents learn an environment, and are evaluated along the way."""

import dataclasses
import functools
import math
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from aixilab.agents.agent import AgentSettings, Chooser, imagined_traits
from aixilab.agents.environments.interface import Environment
from aixilab.agents.environments.outside import UserEnvironment
from aixilab.agents.interface import ModelSettings
from aixilab.agents.lives import Life, Report, Stage, live, run_stage
from aixilab.agents.models import CTWModel, UniversalModel
from aixilab.experiments.config.composition import Config
from aixilab.experiments.config.names import class_of
from aixilab.experiments.config.schema import build, convert
from aixilab.experiments.config.targets import (
    instantiate,
    names_a_file,
    options_of,
    planner_from,
    record_settings,
)
from aixilab.experiments.inputs.files import InputFiles
from aixilab.experiments.interface import Experiment, Job, Outcome, report_metrics
from aixilab.experiments.results import Result, Rows, metrics_of, result_type
from aixilab.experiments.stored.saved_agents import load_lives, saved_lives
from aixilab.foundation.durable import write_atomically
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.randomness import derive_seed
from aixilab.foundation.work import Runner
from aixilab.planning.interface import Planner
from aixilab.planning.planners.uct import UCT, MonteCarlo
from aixilab.reporting.drawing import curve, panels
from aixilab.reporting.palette import BLUE, GREY, ORANGE
from aixilab.reporting.terminal import chance, interval, number, table
from aixilab.statistics.intervals import mean_estimate
from aixilab.tracking.settings import check_lasting

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_CURVE_EVAL_SHARE = 10
"""Points on the way are evaluated for a tenth as long as the last."""
_TRIAL_CYCLES = 20
_UNTUNED = {"uct": {"backup": "bellman", "stop": "new_node", "exploration": 0.3}}


@dataclass(frozen=True, kw_only=True)
class CurvePoint:
    cycles: int
    eval_cycles: int
    reward_per_cycle: float
    ci_low: float | None
    ci_high: float | None
    by_repeat: list[float]
    learning_reward_per_cycle: float | None


@dataclass(frozen=True)
class Belief:
    program: str
    posterior: float


@result_type
class AgentResult(Result):
    """It starts with the last point of its `curve`."""

    cycles: int
    eval_cycles: int
    reward_per_cycle: float
    ci_low: float | None
    ci_high: float | None
    by_repeat: list[float]
    optimum: float | None
    curve: Rows[CurvePoint]
    warnings: list[str] = field(default_factory=list)
    explanations: list[Belief]

    @property
    def rows(self) -> Rows[CurvePoint]:
        return self.curve

    def text(self) -> str:
        rows = [
            [
                each.cycles,
                each.reward_per_cycle,
                interval(each.ci_low, each.ci_high),
                each.learning_reward_per_cycle,
            ]
            for each in self.curve
        ]
        parts = [
            table(["cycles", "reward per cycle", "95% interval", "while learning"], rows, left=())
        ]
        if likely := [each for each in self.explanations if each.posterior >= 0.001]:
            beliefs = [[chance(each.posterior), each.program] for each in likely]
            parts.append(table(["posterior", "explanation"], beliefs, left=(1,)))
        optimum = "" if self.optimum is None else f"; the optimum is {number(self.optimum)}"
        return "\n\n".join(
            [*parts, f"{number(self.reward_per_cycle)} a cycle, {self._sample}{optimum}"]
        )

    def figure(self) -> "Figure":
        drawn, [axes] = panels(1, width=6.5)
        earned = {each.cycles: each.reward_per_cycle for each in self.curve}
        bounds = [(each.ci_low, each.ci_high) for each in self.curve]
        curve(axes, [*earned], [*earned.values()], bounds, color=BLUE, label="evaluation")
        learning = {
            each.cycles: each.learning_reward_per_cycle
            for each in self.curve
            if each.learning_reward_per_cycle is not None
        }
        curve(
            axes,
            [*learning],
            [*learning.values()],
            color=ORANGE,
            label="while learning and exploring",
        )
        if self.optimum is not None:
            axes.axhline(self.optimum, color=GREY, linestyle="--", label="optimum")
        axes.set(xlabel="cycles of experience", ylabel="reward per cycle")
        axes.set_title(f"Last point {self._sample}", fontsize=10)
        axes.legend(frameon=False)
        return drawn

    @property
    def _sample(self) -> str:
        return f"over {len(self.by_repeat)} x {self.eval_cycles:,} cycles of evaluation"


@dataclass(frozen=True, kw_only=True)
class _Schedule:
    cycles: int = 1000
    eval_cycles: int = 1000
    repeats: int = 1
    points: int = 10

    def __post_init__(self) -> None:
        check_range("cycles", self.cycles, 0, 10**7)
        check_range("eval_cycles", self.eval_cycles, 1, 10**7)
        check_range("repeats", self.repeats, 1, 10_000)
        check_range("points", self.points, 1, 1000)

    def stages(self, lived: int) -> list[Stage]:
        on_the_way = range(self.points) if self.points > 1 else ()
        ends = sorted({self.cycles * point // self.points for point in on_the_way})
        brief = math.ceil(self.eval_cycles / _CURVE_EVAL_SHARE)
        return [
            *(Stage(end, brief) for end in ends if lived <= end < self.cycles),
            Stage(self.cycles, self.eval_cycles),
        ]


def prepare(config: Config, files: InputFiles, own: Environment | None = None) -> "AgentJob":
    """`own` stands in for the config's environment."""
    _apply_tuning(config)
    node = config["environment"]
    if own is None and names_a_file(node):
        own = UserEnvironment(files.user_class(node["_target_"]), options_of(node))
    environment = own or instantiate(node, "environment", Environment)
    model = instantiate(config["model"], "model", ModelSettings)
    planner: Chooser = (
        planner_from(config["planner"], files)
        if names_a_file(config["planner"])
        else instantiate(config["planner"], "planner", Chooser)
    )
    settings = build(AgentSettings, _given(config, AgentSettings), model=model, planner=planner)
    schedule = build(_Schedule, _given(config, _Schedule))
    for filled in (settings, schedule):
        config |= {key: value for key, value in vars(filled).items() if config[key] is None}
    settings.check(environment)
    if isinstance(planner, Planner):
        record_settings(config["planner"], planner.for_domain(imagined_traits(settings.discount)))
    lives = [
        Life(derive_seed(config["seed"], "life", number)) for number in range(schedule.repeats)
    ]
    if config["load"] is not None:
        lives = load_lives(config["load"], files, _identity(config), len(lives))
        if len(lives[0].cycles) > schedule.cycles:
            raise InputError(
                f"{config['load']} has lived {len(lives[0].cycles):,} cycles; cycles= is the total, so raise it"
            )
    save = convert("save", config["save"], str | None)
    if save is not None and (Path(save).is_dir() or not Path(save).absolute().parent.is_dir()):
        raise InputError(f"save={save} is not a file in a folder that exists")
    if save is not None:
        check_lasting(Path(save), f"save={save}")
    return AgentJob(settings, environment, schedule, lives, _identity(config), save)


@dataclass(frozen=True)
class AgentJob(Job[AgentResult]):
    settings: AgentSettings
    environment: Environment
    schedule: _Schedule
    lives: list[Life]
    identity: Config
    save: str | None

    @property
    def makes_files(self) -> bool:
        return True

    def estimate_seconds(self) -> float:
        schedule = self.schedule
        trial = functools.partial(run_stage, self.settings, self.environment)
        trial(Stage(1, 1), Life(0))
        started = time.thread_time()
        trial(Stage(0, 1), Life(0))
        starting = time.thread_time() - started
        more = _TRIAL_CYCLES if starting < 0.01 else 0
        if more:
            trial(Stage(0, more), Life(0))
        deciding = (time.thread_time() - started) / (1 + more)
        random_cycles = sum(
            map(self.settings.random_action_chance, range(0, schedule.cycles, 100))
        ) * min(schedule.cycles, 100)
        decisions = schedule.cycles - random_cycles + 2 * schedule.eval_cycles
        return schedule.repeats * (2 * decisions * deciding + 6e-5 * schedule.cycles)

    def run(self, runner: Runner) -> Outcome[AgentResult]:
        lives = [replace(life, cycles=[*life.cycles]) for life in self.lives]
        stages, points = self.schedule.stages(len(lives[0].cycles)), Rows[CurvePoint]()
        lived = live(self.settings, self.environment, lives, stages, runner)
        for stage, reports in zip(stages, lived, strict=True):
            points.append(point := _point(stage, reports, self.environment.spaces.reward_bounds))
            names = ("reward_per_cycle", "ci_low", "ci_high", "learning_reward_per_cycle")
            report_metrics(metrics_of(point, *names, step=stage.cycles))
        result = AgentResult(
            cycles=point.cycles,
            eval_cycles=point.eval_cycles,
            reward_per_cycle=point.reward_per_cycle,
            ci_low=point.ci_low,
            ci_high=point.ci_high,
            by_repeat=point.by_repeat,
            optimum=self.environment.optimum(),
            curve=points,
            warnings=self.settings.warnings(),
            explanations=[Belief(*each) for each in reports[0].explanations],
        )
        files, failure = {"agent.aixi": saved_lives(lives, self.identity)}, None
        try:
            if self.save is not None:
                write_atomically(Path(self.save), files["agent.aixi"])
        except Exception as error:
            failure = str(error)
        return Outcome(result, failure, files)


def _point(stage: Stage, reports: list[Report], reward_range: tuple[float, float]) -> CurvePoint:
    rewards = [report.reward_per_cycle for report in reports]
    earned = [reward for report in reports for _, _, reward in report.new_cycles]
    estimate = mean_estimate(rewards, *reward_range)
    return CurvePoint(
        cycles=stage.cycles,
        eval_cycles=stage.eval_cycles,
        reward_per_cycle=estimate.mean,
        ci_low=estimate.low,
        ci_high=estimate.high,
        by_repeat=rewards,
        learning_reward_per_cycle=math.fsum(earned) / len(earned) if earned else None,
    )


def _apply_tuning(config: Config) -> None:
    """An environment's `tuned` settings fill in what the user has not set, where they apply."""
    planner = None if names_a_file(config["planner"]) else class_of(config["planner"], "planner")
    has_trees = class_of(config["model"], "model") in (UniversalModel, CTWModel)
    if planner is MonteCarlo:
        # It has no tree, so without rollouts it would look one cycle ahead, whatever the horizon.
        config["planner"].setdefault("leaf", "rollout")
    for layer in (config["environment"].pop("tuned", {}), _UNTUNED):
        for key, value in layer.items():
            if key == "model" and has_trees:
                config["model"] = value | config["model"]
            elif key == "uct" and planner is UCT:
                config["planner"] = value | config["planner"]
            elif key not in ("model", "uct") and config[key] is None:
                config[key] = value


def _given(config: Config, cls: type) -> Config:
    return {
        field.name: config[field.name]
        for field in dataclasses.fields(cls)
        if config[field.name] is not None
    }


def _identity(config: Config) -> Config:
    """A saved life goes on only in the environment that it was lived in."""
    node: Config = config["environment"]
    return node | {"_target_": node["_target_"].replace(":", ".").rpartition(".")[2]}


COMMAND = Experiment(name="agent", prepare=prepare, result=AgentResult)
