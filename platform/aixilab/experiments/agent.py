"""`aixilab agent`: agents learn an environment, and are evaluated along the way."""

import dataclasses
import functools
import math
import time
from dataclasses import dataclass, replace
from pathlib import Path

from aixilab.agents.agent import AgentSettings, Chooser
from aixilab.agents.environments.interface import Environment
from aixilab.agents.environments.outside import UserEnvironment
from aixilab.agents.interface import ModelSettings
from aixilab.agents.lives import Life, Report, Stage, live, run_stage
from aixilab.durable import write_atomically
from aixilab.errors import InputError, check_range
from aixilab.experiments.config.composition import Config
from aixilab.experiments.config.schema import build, convert
from aixilab.experiments.config.targets import instantiate, names_a_file, options_of, planner_from
from aixilab.experiments.inputs.files import InputFiles
from aixilab.experiments.job import Job, Outcome, Result, report_metrics
from aixilab.experiments.saved_agents import load_lives, saved_lives
from aixilab.planning.intervals import mean_estimate
from aixilab.randomness import derive_seed
from aixilab.tracking.records import Metric
from aixilab.tracking.settings import check_lasting
from aixilab.work import Runner

_CURVE_EVAL_SHARE = 10
"""Points on the way are evaluated for a tenth as long as the last."""
_TRIAL_CYCLES = 20
_UNTUNED = {"uct": {"backup": "bellman", "stop": "new_node", "exploration": 0.3}}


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


def prepare(config: Config, files: InputFiles, own: Environment | None = None) -> Job:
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
class AgentJob(Job):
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

    def run(self, runner: Runner) -> Outcome:
        lives = [replace(life, cycles=[*life.cycles]) for life in self.lives]
        stages, curve = self.schedule.stages(len(lives[0].cycles)), []
        for stage, reports in zip(
            stages, live(self.settings, self.environment, lives, stages, runner), strict=True
        ):
            curve.append(point := _point(stage, reports, self.environment.spaces.reward_bounds))
            names = ("reward_per_cycle", "ci_low", "ci_high", "learning_reward_per_cycle")
            report_metrics(
                [
                    Metric(name, point[name], stage.cycles)
                    for name in names
                    if point[name] is not None
                ]
            )
        result = {
            key: value for key, value in curve[-1].items() if key != "learning_reward_per_cycle"
        } | {
            "optimum": self.environment.optimum(),
            "curve": curve,
            "warnings": self.settings.warnings(),
            "explanations": [
                {"program": text, "posterior": share} for text, share in reports[0].explanations
            ],
        }
        files, failure = {"agent.aixi": saved_lives(lives, self.identity)}, None
        try:
            if self.save is not None:
                write_atomically(Path(self.save), files["agent.aixi"])
        except Exception as error:
            failure = str(error)
        return Outcome(result, [], failure=failure, files=files)


def _point(stage: Stage, reports: list[Report], reward_range: tuple[float, float]) -> Result:
    rewards = [report.reward_per_cycle for report in reports]
    earned = [reward for report in reports for _, _, reward in report.new_cycles]
    estimate = mean_estimate(rewards, *reward_range)
    return {
        "cycles": stage.cycles,
        "eval_cycles": stage.eval_cycles,
        "reward_per_cycle": estimate.mean,
        "ci_low": estimate.low,
        "ci_high": estimate.high,
        "by_repeat": rewards,
        "learning_reward_per_cycle": math.fsum(earned) / len(earned) if earned else None,
    }


def _apply_tuning(config: Config) -> None:
    """An environment's `tuned` settings fill in what the user has not set, where they apply."""
    has_trees = not config["model"]["_target_"].endswith(("Oracle", "ProgramsModel"))
    is_uct = config["planner"]["_target_"].endswith(".UCT")
    if config["planner"]["_target_"].endswith(".MonteCarlo"):
        # It has no tree, so without rollouts it would look one cycle ahead, whatever the horizon.
        config["planner"].setdefault("leaf", "rollout")
    for layer in (config["environment"].pop("tuned", {}), _UNTUNED):
        for key, value in layer.items():
            if key == "model" and has_trees:
                config["model"] = value | config["model"]
            elif key == "uct" and is_uct:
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
