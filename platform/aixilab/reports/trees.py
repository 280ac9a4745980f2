"""Parallel search: strength against the number of trees."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from aixilab.experiments.compare_result import CompareResult, LossRow
from aixilab.framework.results import Result, Rows, result_type
from aixilab.reporting.drawing import curve, panels
from aixilab.reporting.palette import SERIES
from aixilab.reporting.terminal import interval, table
from aixilab.reports.points import Points
from aixilab.reports.speed_ups import (
    SpeedUpRow,
    draw_speed_ups,
    is_ladder,
    speed_ups,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class TreesRow:
    budget: str
    merge: str
    trees: int
    loss: float
    ci: list[float | None]


@result_type
class TreesReport(Result):
    measure: str
    rows: Rows[TreesRow]
    speed_ups: Rows[SpeedUpRow]

    @classmethod
    def of(cls, points: Points) -> Self:
        graded = [result for _, result in points if isinstance(result, CompareResult)]
        rows = [
            _row(each, row)
            for each in graded
            if not _is_yardstick(each, graded)
            for row in each.rows
        ]
        rows.sort(key=lambda row: (row.budget.endswith("tree"), row.budget, row.merge, row.trees))
        measure = graded[0].measure.replace("_", " ") if graded else "score"
        return cls(measure=measure, rows=Rows(rows), speed_ups=Rows(speed_ups(points)))

    def text(self) -> str:
        losses = [
            [row.budget, row.merge, row.trees, row.loss, interval(*row.ci)] for row in self.rows
        ]
        gains = [
            [
                row.domain,
                row.parallel,
                row.trees,
                row.budget_each,
                row.speed_up,
                interval(row.ci_low, row.ci_high),
            ]
            for row in self.speed_ups
        ]
        tables = (
            (["budget", "merge", "trees", self.measure, "95% interval"], losses),
            (
                ["domain", "parallel", "trees", "budget each", "strength speed-up", "95% interval"],
                gains,
            ),
        )
        return "\n\n".join(table(headings, rows) for headings, rows in tables if rows)

    def figure(self) -> "Figure":
        budgets = list(dict.fromkeys(row.budget for row in self.rows))
        domains = list(dict.fromkeys(row.domain for row in self.speed_ups))
        if domains:  # A budget with one number of trees was there only for its speed-up.
            budgets = [
                each
                for each in budgets
                if len({row.trees for row in self.rows if row.budget == each}) > 1
            ]
        drawn, all_axes = panels(max(len(budgets) + len(domains), 1), width=4.2)
        for axes, budget in zip(all_axes, budgets, strict=False):
            self._draw_losses(axes, budget)
        for axes, domain in zip(all_axes[len(budgets) :], domains, strict=False):
            draw_speed_ups(axes, [row for row in self.speed_ups if row.domain == domain])
        return drawn

    def _draw_losses(self, axes: "Axes", budget: str) -> None:
        merges = dict.fromkeys(row.merge for row in self.rows)
        for merge, colour in zip(merges, SERIES, strict=False):
            if rows := [row for row in self.rows if (row.budget, row.merge) == (budget, merge)]:
                trees, losses = [row.trees for row in rows], [row.loss for row in rows]
                curve(axes, trees, losses, [row.ci for row in rows], color=colour, label=merge)
                axes.set_xscale("log", base=2)
                axes.set_xticks(trees, [str(count) for count in trees])
        axes.set(xlabel="trees", ylabel=self.measure, title=budget, ylim=(0, None))
        axes.legend(frameon=False, title="merged by", fontsize=8)


def _is_yardstick(result: CompareResult, graded: list[CompareResult]) -> bool:
    """Whether it is a lone tree at budgets of its own, which is there for the speed-ups."""
    others = [{row.budget for row in each.rows} for each in graded if each is not result]
    return bool(others) and is_ladder(result) and {row.budget for row in result.rows} not in others


def _row(result: CompareResult, row: LossRow) -> TreesRow:
    settings, unit = result.planners[row.planner], result.budget_unit
    sharing = f", shared every {settings['share_every']}" if settings.get("share_every") else ""
    return TreesRow(
        budget=f"{row.budget:,} {unit} {'for each tree' if unit == 'seconds' else 'in all'}",
        merge="split" if settings.get("parallel") == "split" else f"{settings['merge']}{sharing}",
        trees=settings["trees"],
        loss=row.loss,
        ci=[row.ci_low, row.ci_high],
    )
