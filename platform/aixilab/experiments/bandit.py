"""`aixilab bandit`: the theorems about UCB1, measured."""

import math
import time
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

from aixilab.foundation.errors import check_range
from aixilab.foundation.work import Runner
from aixilab.framework.config.budgets import rising_budgets
from aixilab.framework.config.composition import Config
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.interface import Experiment, Job, Outcome
from aixilab.framework.results import Result, Rows, metrics_of, result_type
from aixilab.planning.evaluation.bandits import Bandit, measure
from aixilab.reporting.drawing import curve, panels
from aixilab.reporting.palette import BLUE, GREY
from aixilab.reporting.terminal import interval, table
from aixilab.tracking.records import Metric

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_TRIAL_PLAYS = 100_000


_THEOREMS = {"suboptimal_plays": "Theorem 1", "bias": "Theorem 2", "failure_rate": "Theorem 5"}


@dataclass(frozen=True, kw_only=True)
class BanditRow:
    plays: int
    theorem_1_bound: float
    suboptimal_plays: float
    suboptimal_plays_ci: list[Any]
    bias: float
    bias_ci: list[Any]
    failure_rate: float
    failure_rate_ci: list[Any]


@result_type
class BanditResult(Result):
    repeats: int
    rows: Rows[BanditRow]

    def text(self) -> str:
        headings = ["n", "suboptimal plays", "/ ln n", "bound", "bias", "x n / ln n"]
        rows = []
        for row in self.rows:
            log = math.log(row.plays) or math.nan
            theorem_1 = [row.suboptimal_plays, row.suboptimal_plays / log, row.theorem_1_bound]
            theorem_2 = [row.bias, row.bias * row.plays / log]
            theorem_5 = [row.failure_rate, interval(*row.failure_rate_ci)]
            rows.append([row.plays, *theorem_1, *theorem_2, *theorem_5])
        return f"{table([*headings, 'failure rate', '95% interval'], rows)}\nmeans of {self.repeats:,} runs"

    def figure(self) -> "Figure":
        """Each measure on the axes that make its theorem visible."""
        drawn, row = panels(3, width=4.2)
        plays = [each.plays for each in self.rows]
        for axes, (name, title) in zip(row, _THEOREMS.items(), strict=True):
            means, bounds = (
                [getattr(each, key) for each in self.rows] for key in (name, f"{name}_ci")
            )
            curve(axes, plays, means, bounds, color=BLUE)
            axes.set(xscale="log", xlabel="plays n", ylabel=name.replace("_", " "), title=title)
        if self.rows[-1].bias > 0 and plays[-1] > 1:
            scale = self.rows[-1].bias * plays[-1] / math.log(plays[-1])
            expected = [scale * math.log(n) / n for n in plays]
            row[1].plot(plays, expected, "--", color=GREY, label="ln n / n, scaled")
            # An arm that starts better than it ends can make the early bias negative.
            least = min(abs(each.bias) for each in self.rows if each.bias)
            if all(each.bias_ci[0] > 0 for each in self.rows):
                row[1].set_yscale("log")
            else:
                row[1].set_yscale("symlog", linthresh=10 ** math.floor(math.log10(least)))
            row[1].legend(frameon=False)
        return drawn

    def metrics(self) -> list[Metric]:
        return [each for row in self.rows for each in metrics_of(row, *_THEOREMS, step=row.plays)]


@dataclass(frozen=True)
class BanditExperiment(Experiment[BanditResult]):
    """Measure UCB1's regret, bias and failure rate."""

    command = "bandit"
    result = BanditResult
    behaviour_version = 2

    means: Sequence[float] = (0.6, 0.5, 0.4)
    """The chance that each Bernoulli arm pays."""
    _: KW_ONLY
    drift: Sequence[float] = ()
    """At its s-th play, arm i pays with chance means[i] + drift[i] / s^decay."""
    decay: float = 0.5
    """How quickly the drift fades."""
    exploration: float = 1.0
    """Multiplies UCB1's bias."""
    budgets: Sequence[float] = (10, 100, 1000, 10_000, 100_000)
    """The numbers of plays after which to measure."""
    repeats: int = 200
    """The runs that are averaged."""

    def prepare(self, config: Config, files: InputFiles) -> "BanditJob":
        bandit = Bandit(
            means=tuple(self.means),
            drift=tuple(self.drift),
            decay=self.decay,
            exploration=self.exploration,
        )
        plays = [int(each.amount) for each in rising_budgets(self.budgets, None, "iterations")]
        check_range("budgets", plays[0], 1)
        check_range("repeats", self.repeats, 2, 10**6)
        return BanditJob(bandit, plays, self.repeats, self.seed)


@dataclass(frozen=True)
class BanditJob(Job[BanditResult]):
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

    def run(self, runner: Runner) -> Outcome[BanditResult]:
        rows = Rows(
            BanditRow(
                plays=each.plays,
                theorem_1_bound=self.bandit.theorem_1_bound(each.plays),
                suboptimal_plays=each.suboptimal_plays.mean,
                suboptimal_plays_ci=[*each.suboptimal_plays[1:]],
                bias=each.bias.mean,
                bias_ci=[*each.bias[1:]],
                failure_rate=each.failure_rate.mean,
                failure_rate_ci=[*each.failure_rate[1:]],
            )
            for each in measure(self.bandit, self.plays, self.repeats, self.seed, runner)
        )
        return Outcome(BanditResult(repeats=self.repeats, rows=rows))


EXPERIMENT = BanditExperiment
