"""Root parallelism: strength against the number of trees."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from aixilab.commands.compare import CompareResult, LossRow
from aixilab.commands.sweep_reports.points import Points
from aixilab.experiments.results import Result, Rows, result_type
from aixilab.reporting.drawing import curve, panels
from aixilab.reporting.palette import SERIES
from aixilab.reporting.terminal import interval, table

if TYPE_CHECKING:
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

    @classmethod
    def of(cls, points: Points) -> Self:
        rows = [_row(result, row) for _, result in points for row in result.rows]
        rows.sort(key=lambda row: (row.budget.endswith("tree"), row.budget, row.merge, row.trees))
        return cls(measure=points[0][1].measure.replace("_", " "), rows=Rows(rows))

    def text(self) -> str:
        rows = [
            [row.budget, row.merge, row.trees, row.loss, interval(*row.ci)] for row in self.rows
        ]
        return table(["budget", "merge", "trees", self.measure, "95% interval"], rows)

    def figure(self) -> "Figure":
        budgets = dict.fromkeys(row.budget for row in self.rows)
        merges = dict.fromkeys(row.merge for row in self.rows)
        drawn, all_axes = panels(len(budgets))
        for axes, budget in zip(all_axes, budgets, strict=True):
            for merge, colour in zip(merges, SERIES, strict=False):
                if rows := [row for row in self.rows if (row.budget, row.merge) == (budget, merge)]:
                    trees = [row.trees for row in rows]
                    curve(
                        axes,
                        trees,
                        [row.loss for row in rows],
                        [row.ci for row in rows],
                        color=colour,
                        label=merge,
                    )
                    axes.set_xscale("log", base=2)
                    axes.set_xticks(trees, [str(count) for count in trees])
            axes.set(xlabel="trees", ylabel=self.measure, title=budget, ylim=(0, None))
            axes.legend(frameon=False, title="merged by", fontsize=8)
        return drawn


def _row(result: CompareResult, row: LossRow) -> TreesRow:
    settings, unit = result.planners[row.planner], result.budget_unit
    sharing = f", shared every {settings['share_every']}" if settings.get("share_every") else ""
    return TreesRow(
        budget=f"{row.budget:,} {unit} {'for each tree' if unit == 'seconds' else 'in all'}",
        merge=f"{settings['merge']}{sharing}",
        trees=settings["trees"],
        loss=row.loss,
        ci=[row.ci_low, row.ci_high],
    )
