"""`aixilab bandit`: the theorems about UCB1, measured."""

import dataclasses
import time
from dataclasses import dataclass

from aixilab.errors import check_range
from aixilab.experiments.budgets import rising_budgets
from aixilab.experiments.config.composition import Config
from aixilab.experiments.config.schema import build, convert
from aixilab.experiments.inputs.files import InputFiles
from aixilab.experiments.job import Job, Outcome, Result
from aixilab.planning.bandits import Bandit, measure
from aixilab.tracking.records import Metric
from aixilab.work import Runner

_MEASURES = ("suboptimal_plays", "bias", "failure_rate")
_TRIAL_PLAYS = 100_000


def prepare(config: Config, files: InputFiles) -> Job:
    bandit = build(Bandit, {field.name: config[field.name] for field in dataclasses.fields(Bandit)})
    budgets = rising_budgets(convert("budgets", config["budgets"], list[float]), None, "iterations")
    repeats = convert("repeats", config["repeats"], int)
    check_range("budgets", budgets[0].amount, 1)
    check_range("repeats", repeats, 2, 10**6)
    return BanditJob(bandit, [int(budget.amount) for budget in budgets], repeats, config["seed"])


@dataclass(frozen=True)
class BanditJob(Job):
    bandit: Bandit
    plays: list[int]
    repeats: int
    seed: int

    def estimate_seconds(self) -> float:
        measure(self.bandit, [2], repeats=2)
        started = time.thread_time()
        measure(self.bandit, [_TRIAL_PLAYS], repeats=1)
        return (time.thread_time() - started) * self.repeats * self.plays[-1] / _TRIAL_PLAYS

    def timed_seconds(self) -> float:
        return self.estimate_seconds()

    def run(self, runner: Runner) -> Outcome:
        rows, metrics = [], []
        for row in measure(self.bandit, self.plays, self.repeats, self.seed, runner):
            entry: Result = {
                "plays": row.plays,
                "theorem_1_bound": self.bandit.theorem_1_bound(row.plays),
            }
            for name in _MEASURES:
                mean, low, high = getattr(row, name)
                entry |= {name: mean, f"{name}_ci": [low, high]}
                metrics.append(Metric(name, mean, row.plays))
            rows.append(entry)
        return Outcome({"repeats": self.repeats, "rows": rows}, metrics)
