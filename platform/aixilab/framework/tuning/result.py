"""What `aixilab tune` reports: its trials, and the best setting measured again."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, Self

from aixilab.framework.config.grammar import Interval
from aixilab.framework.config.overrides import as_words
from aixilab.framework.config.schema import as_typed
from aixilab.framework.results import Result, Rows, result_type
from aixilab.framework.tuning.study import Measurement, Study
from aixilab.reporting.drawing import literal, panels
from aixilab.reporting.palette import BLUE, GREY, VERMILION
from aixilab.reporting.terminal import interval, table
from aixilab.statistics.intervals import Range
from aixilab.statistics.seeds import Reading, over_seeds
from aixilab.tracking.records import Metric

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TRIALS_SHOWN = 5
_MOST_PANELS = 4


@dataclass(frozen=True)
class TrialRow:
    number: int
    setting: dict[str, Any]
    seed: int
    value: float | None


@dataclass(frozen=True)
class OverSeeds:
    """A mean over the fresh seeds, with its 95% interval."""

    mean: float
    ci_low: float | None
    ci_high: float | None
    by_seed: list[float]

    @classmethod
    def of(cls, readings: list[Reading | None], possible: Range) -> Self | None:
        if not (known := [each for each in readings if each]):
            return None
        return cls(*over_seeds(known, possible), [each.value for each in known])


@result_type
class TuneResult(Result):
    objective: str
    direction: Literal["maximize", "minimize"]
    best_setting: dict[str, Any] | None
    best_trial_value: float | None
    """It flatters: the luck of the trial's seed helped to choose it."""
    best: OverSeeds | None
    default: OverSeeds | None
    """The command without the tuned keys, on the same seeds."""
    difference: OverSeeds | None
    """The best less the default, seed by seed."""
    log_keys: list[str]
    trials: Rows[TrialRow]
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, study: Study, again: list[Measurement], defaults: list[Measurement]) -> Self:
        best, (least, most) = study.best_trial(), study.possible
        gaps: list[Reading | None] = [
            ours.reading.less(theirs.reading)
            for ours, theirs in zip(again, defaults, strict=False)
            if ours.reading and theirs.reading
        ]
        searched = study.space.searched.items()
        return cls(
            objective=study.objective.path,
            direction="maximize" if study.objective.maximize else "minimize",
            best_setting=best.setting if best else None,
            best_trial_value=best.value if best else None,
            best=OverSeeds.of([each.reading for each in again], study.possible),
            default=OverSeeds.of([each.reading for each in defaults], study.possible),
            difference=OverSeeds.of(gaps, (least - most, most - least)),
            log_keys=[key for key, sweep in searched if isinstance(sweep, Interval) and sweep.log],
            trials=Rows(
                TrialRow(index, trial.setting, trial.seed, trial.value)
                for index, trial in enumerate(study.trials)
            ),
            warnings=study.refusals,
        )

    @property
    def verdict(self) -> str:
        if self.best_setting is None or self.best is None:
            return "No setting gave a value."
        found = f"The best setting is {shlex.join(as_words(self.best_setting))}"
        if (gap := self.difference) is None or gap.ci_low is None or gap.ci_high is None:
            return f"{found}."
        if gap.ci_low <= 0 <= gap.ci_high:
            return f"{found}: within noise of the default."
        better = (gap.mean > 0) == (self.direction == "maximize")
        how = "by the same on every seed" if gap.ci_low == gap.ci_high else "beyond noise"
        return f"{found}: {'better' if better else 'worse'} than the default, {how}."

    def text(self) -> str:
        if self.best is None:
            return self.verdict
        measured = {"best": self.best, "default": self.default, "difference": self.difference}
        rows = [
            [name, each.mean, interval(each.ci_low, each.ci_high)]
            for name, each in measured.items()
            if each
        ]
        heading = f"on {len(self.best.by_seed)} fresh seeds"
        return (
            f"{self._leading_trials()}\nthe leading trials of {len(self.trials):,}, "
            "whose values luck may flatter\n\n"
            f"{table([heading, self.objective, '95% interval'], rows)}\n\n{self.verdict}"
        )

    def figure(self) -> "Figure | None":
        if self.best_setting is None or self.best is None:
            return None
        drawn, row = panels(min(len(self.best_setting), _MOST_PANELS), width=5.6)
        for axes, key in zip(row, self.best_setting, strict=False):
            self._draw_key(axes, key, self.best_setting[key], self.best)
        drawn.legend(
            *row[0].get_legend_handles_labels(), frameon=False, loc="outside lower center", ncols=3
        )
        return drawn

    def metrics(self) -> list[Metric]:
        measured = {"best": self.best, "default": self.default}
        return [
            *(
                Metric("trial", row.value, row.number)
                for row in self.trials
                if row.value is not None
            ),
            *(Metric(name, each.mean) for name, each in measured.items() if each),
        ]

    def for_dashboard(self, config: Mapping[str, Any]) -> dict[str, Any]:
        return dict(self) | {"verdict": self.verdict}

    def _leading_trials(self) -> str:
        valued = [row for row in self.trials if row.value is not None]
        valued.sort(key=lambda row: row.value or 0.0, reverse=self.direction == "maximize")
        return table(
            ["trial", *self.trials[0].setting, self.objective],
            [
                [row.number, *map(as_typed, row.setting.values()), row.value]
                for row in valued[:_TRIALS_SHOWN]
            ],
        )

    def _draw_key(self, axes: "Axes", key: str, chosen: Any, best: OverSeeds) -> None:
        valued = [(row.setting[key], row.value) for row in self.trials if row.value is not None]
        places = [chosen, *(place for place, _ in valued)]
        if any(type(place) not in (int, float) for place in places):
            places = [literal(as_typed(place)) for place in places]
        values = [value for _, value in valued]
        axes.plot(places[1:], values, "o", color=BLUE, alpha=0.6, markersize=4, label="trials")
        reach = [
            [0 if end is None else abs(end - best.mean)] for end in (best.ci_low, best.ci_high)
        ]
        axes.errorbar(
            places[:1], [best.mean], reach, fmt="D", color=VERMILION, label="best, on fresh seeds"
        )
        if default := self.default:
            axes.axhline(default.mean, color=GREY, linestyle="--", label="default")
            if default.ci_low is not None and default.ci_high is not None:
                axes.axhspan(default.ci_low, default.ci_high, color=GREY, alpha=0.13, linewidth=0)
        axes.set(xlabel=literal(key), ylabel=literal(self.objective))
        if key in self.log_keys:
            axes.set_xscale("log")
