"""What `compare` and `play` report alike: one measure for each planner at each budget."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any, ClassVar

from aixilab.framework.results import Result
from aixilab.reporting.drawing import curve, panels, series_styles
from aixilab.reporting.tables import Cells
from aixilab.reporting.terminal import duration, interval, number, table
from aixilab.reporting.verdict_cells import Gap, verdict_cells
from aixilab.statistics.verdicts import Verdict
from aixilab.tracking.records import Metric

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BUDGET_LABELS = {"iterations": "iterations", "calls": "simulator calls", "seconds": "seconds"}


class ResultByBudget(Result):
    """Its rows have the `measure`, its interval, and the iterations and calls of a decision."""

    higher_wins: ClassVar[bool]

    if TYPE_CHECKING:  # Each subclass has these among its own fields.
        measure: str
        budget_unit: str
        planners: dict[str, dict[str, Any]]
        rows: Any

    @property
    def verdicts(self) -> list[Verdict]:
        """Each difference is of the measure."""
        raise NotImplementedError

    @property
    def _sample(self) -> str:
        raise NotImplementedError

    def rows_of(self, planner: str) -> list[Any]:
        return [row for row in self.rows if row.planner == planner]

    def text(self) -> str:
        measure = self.measure.replace("_", " ")
        headings = ["planner", "budget", measure, "95% interval", "iterations", "calls", "time"]
        rows = [
            [
                *(row.planner, row.budget, self._measured(row), interval(row.ci_low, row.ci_high)),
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
            curve(axes, [row.budget for row in rows], [*map(self._measured, rows)], bounds, **style)
        axes.set_xscale("log" if self.rows[0].budget > 0 else "symlog")
        axes.set(xlabel=_BUDGET_LABELS[self.budget_unit], ylabel=self.measure.replace("_", " "))
        if not self.higher_wins:
            axes.set_ylim(bottom=0)

    def exported_cells(self) -> list[Cells]:
        gaps: dict[float, list[Gap]] = defaultdict(list)
        for first, second, budget, mean, low, high, _ in self.verdicts:
            gaps[budget].append(Gap(first, second, mean, low, high))
        rows = zip(self.rows, self.cells(), self.timing["seconds_by_row"], strict=True)
        return [
            cells
            | {"seconds_per_decision": seconds}
            | verdict_cells(row.planner, gaps[row.budget], self.higher_wins)
            for row, cells, seconds in rows
        ]

    def metrics(self) -> list[Metric]:
        per_step = 1000 if self.budget_unit == "seconds" else 1
        return [
            Metric(
                f"{self.measure}/{row.planner}", self._measured(row), round(row.budget * per_step)
            )
            for row in self.rows
        ]

    def _measured(self, row: Any) -> float:
        return getattr(row, self.measure) or 0.0


def _in_words(found: list[Verdict]) -> str:
    budgets: dict[str, list[str]] = {}
    for each in (each for each in found if each.better):
        worse = each.first if each.better == each.second else each.second
        budgets.setdefault(f"{each.better} is better than {worse}", []).append(number(each.budget))
    heading = f"Beyond noise, with 95% confidence in all {len(found):,} paired verdicts together:"
    lines = [f"  {claim} at {'; '.join(amounts)}" for claim, amounts in budgets.items()]
    return "\n".join([heading, *(lines or ["  no planner is better than another"])])
