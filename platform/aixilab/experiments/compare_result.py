"""What `aixilab compare` reports: each planner's loss at each budget."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, ClassVar, Literal

from aixilab.experiments.by_budget import ResultByBudget
from aixilab.framework.plain_values import OMITTED_IF_NONE, to_plain
from aixilab.framework.results import Rows, result_type
from aixilab.planning.interface import BudgetUnit
from aixilab.reporting.palette import series_colours
from aixilab.reporting.paper import points_beside
from aixilab.statistics.intervals import ANY
from aixilab.statistics.verdicts import Verdict, verdicts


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
class CompareResult(ResultByBudget):
    higher_wins: ClassVar[bool] = False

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
