"""Figure 2 of Kocsis and Szepesvari (2006): failure rate in P-games."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from aixilab.experiments.compare_result import CompareResult, LossRow
from aixilab.framework.results import Result, Rows, result_type
from aixilab.reporting.drawing import panels
from aixilab.reporting.palette import GREY, planner_colour
from aixilab.reporting.paper import PAPER_NAMES, PAPER_STYLE, paper_points
from aixilab.reporting.terminal import interval, table
from aixilab.reports.points import Points

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class RowBesidePaper(LossRow):
    paper: float | None


@result_type
class Figure2(Result):
    panels: dict[str, CompareResult]
    """By the trees' shape. Points share one, as planners may be run to different budgets."""

    @classmethod
    def of(cls, points: Points) -> Self:
        by_shape: dict[str, CompareResult] = {}
        for config, result in points:
            name = f"B{config['domain']['branching']}_D{config['domain']['depth']}"
            panel = by_shape.setdefault(name, replace(result, planners={}, rows=Rows()))
            panel.planners.update(result.planners)
            panel.rows.extend(
                RowBesidePaper(**vars(row) | {"by_instance": None}, paper=_in_paper(name, row))
                for row in result.rows
            )
        return cls(panels=by_shape)

    def text(self) -> str:
        rows = [
            [
                name,
                row.planner,
                row.budget,
                row.loss,
                interval(row.ci_low, row.ci_high),
                _in_paper(name, row),
            ]
            for name, panel in self.panels.items()
            for row in panel.rows
        ]
        return table(["trees", "planner", "budget", "failure rate", "95% interval", "paper"], rows)

    def figure(self) -> "Figure":
        drawn, row = panels(len(self.panels), width=5.8)
        for axes, (name, panel) in zip(row, self.panels.items(), strict=True):
            panel.draw_curves(axes)
            for planner in panel.planners:
                theirs = paper_points(name, PAPER_NAMES.get(planner, ""))
                axes.plot(
                    [*theirs], [*theirs.values()], color=planner_colour(planner), **PAPER_STYLE
                )
            shape = name.replace("B", "B = ").replace("_D", ", D = ")
            axes.set_title(f"{shape}: {panel.instances} trees x {panel.repeats} runs", fontsize=10)
        row[0].plot([], [], color=GREY, label="the paper", **PAPER_STYLE)
        drawn.legend(
            *row[0].get_legend_handles_labels(), frameon=False, loc="outside lower center", ncols=5
        )
        return drawn


def _in_paper(panel: str, row: LossRow) -> float | None:
    theirs = paper_points(panel, PAPER_NAMES.get(row.planner, ""))
    return next((y for x, y in theirs.items() if math.isclose(x, row.budget, rel_tol=0.01)), None)
