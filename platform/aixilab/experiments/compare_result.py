"""What `aixilab compare` reports: each planner's loss at each budget."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

from aixilab.framework.plain_values import OMITTED_IF_NONE, to_plain
from aixilab.framework.results import Result, Rows, result_type
from aixilab.planning.interface import BudgetUnit
from aixilab.reporting.drawing import curve, panels, series_styles
from aixilab.reporting.palette import series_colours
from aixilab.reporting.paper import points_beside
from aixilab.reporting.tables import Cells
from aixilab.reporting.terminal import duration, interval, number, table
from aixilab.reporting.verdict_cells import Gap, verdict_cells
from aixilab.statistics.intervals import ANY
from aixilab.statistics.verdicts import Verdict, verdicts
from aixilab.tracking.records import Metric

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BUDGET_LABELS = {"iterations": "iterations", "calls": "simulator calls", "seconds": "seconds"}


@dataclass(frozen=True, kw_only=True)
class LossRow:
    """One planner at one budget. Iterations and calls are means for a decision."""

    planner: str
    budget: float
    failure_rate: Annotated[float | None, OMITTED_IF_NONE] = None
    mean_error: Annotated[float | None, OMITTED_IF_NONE] = None
    ci_low: float | None
    ci_high: float | None
    iterations: float
    simulator_calls: float
    by_instance: Annotated[list[float] | None, OMITTED_IF_NONE]
    overlap: Annotated[float | None, OMITTED_IF_NONE] = None
    """1 where every seed meets the same positions."""

    @property
    def loss(self) -> float:
        """Whichever of the two measures it has."""
        return self.failure_rate or self.mean_error or 0.0


@result_type
class CompareResult(Result):
    measure: Literal["failure_rate", "mean_error"]
    budget_unit: BudgetUnit
    instances: int
    repeats: int
    planners: dict[str, dict[str, Any]]
    rows: Rows[LossRow]
    same_as: Annotated[list[int] | None, OMITTED_IF_NONE] = None
    """For each instance, the first that is the same position, if a file repeats any."""
    warnings: list[str] = field(default_factory=list)

    @property
    def verdicts(self) -> list[Verdict]:
        return verdicts(
            {
                name: {row.budget: row.by_instance or [] for row in self.rows_of(name)}
                for name in self.planners
            },
            (-1.0, 1.0) if self.measure == "failure_rate" else ANY,
            self.same_as,
        )

    def rows_of(self, planner: str) -> list[LossRow]:
        return [row for row in self.rows if row.planner == planner]

    def text(self) -> str:
        measure = self.measure.replace("_", " ")
        headings = ["planner", "budget", measure, "95% interval", "iterations", "calls", "time"]
        rows = [
            [
                *(row.planner, row.budget, row.loss, interval(row.ci_low, row.ci_high)),
                *(row.iterations, row.simulator_calls, duration(seconds)),
            ]
            for row, seconds in zip(self.rows, self.timing["seconds_by_row"], strict=True)
        ]
        listing = f"{table(headings, rows)}\n{self._sample}; budgets in {self.budget_unit}"
        return f"{listing}\n\n{_in_words(self.verdicts)}" if len(self.planners) > 1 else listing

    def figure(self) -> "Figure":
        drawn, [axes] = panels(1, width=6.5)
        self.draw_curves(axes)
        axes.set_title(f"{self._sample}, with 95% intervals", fontsize=10)
        axes.legend(frameon=False)
        return drawn

    def draw_curves(self, axes: "Axes") -> None:
        for name, style in series_styles(self.planners).items():
            rows = self.rows_of(name)
            bounds = [(row.ci_low, row.ci_high) for row in rows]
            curve(axes, [row.budget for row in rows], [row.loss for row in rows], bounds, **style)
        axes.set_xscale("log" if self.rows[0].budget > 0 else "symlog")
        axes.set(xlabel=_BUDGET_LABELS[self.budget_unit], ylabel=self.measure.replace("_", " "))
        axes.set_ylim(bottom=0)

    def exported_cells(self) -> list[Cells]:
        gaps: dict[float, list[Gap]] = defaultdict(list)
        for first, second, budget, mean, low, high, _ in self.verdicts:
            gaps[budget].append(Gap(first, second, mean, low, high))
        rows = zip(self.rows, self.cells(), self.timing["seconds_by_row"], strict=True)
        return [
            cells
            | {"seconds_per_decision": seconds}
            | verdict_cells(row.planner, gaps[row.budget], higher_wins=False)
            for row, cells, seconds in rows
        ]

    def metrics(self) -> list[Metric]:
        per_step = 1000 if self.budget_unit == "seconds" else 1
        return [
            Metric(f"{self.measure}/{row.planner}", row.loss, round(row.budget * per_step))
            for row in self.rows
        ]

    def for_dashboard(self, config: Mapping[str, Any]) -> dict[str, Any]:
        domain = config.get("domain", {})
        return dict(self) | {
            "rows": [to_plain(replace(row, by_instance=None)) for row in self.rows],
            "colours": series_colours(self.planners),
            "paper": {
                name: points_beside(domain, name, self.budget_unit) for name in self.planners
            },
            "differences": [each._asdict() for each in self.verdicts],
        }

    @property
    def _sample(self) -> str:
        runs = "1 run" if self.repeats == 1 else f"{self.repeats:,} runs"
        return f"{self.instances:,} instances x {runs}"


def _in_words(found: list[Verdict]) -> str:
    budgets: dict[str, list[str]] = {}
    for each in (each for each in found if each.better):
        worse = each.first if each.better == each.second else each.second
        budgets.setdefault(f"{each.better} is better than {worse}", []).append(number(each.budget))
    heading = f"Beyond noise, with 95% confidence in all {len(found):,} paired verdicts together:"
    lines = [f"  {claim} at {'; '.join(amounts)}" for claim, amounts in budgets.items()]
    return "\n".join([heading, *(lines or ["  no planner is better than another"])])
