"""The points of the UCT paper's figures, and reading a needed budget off our own curves."""

import csv
from typing import Any

from aixilab.bundle import bundled
from aixilab.portable_math import exp, log
from aixilab.reporting.views import Result

Points = list[tuple[Result, Result]]
"""A sweep's configs, each with its result."""

PAPER_NAMES = {
    "uct": "UCT",
    "mc": "MC",
    "mmmc": "MMMC",
    "alphabeta": "AB",
    "artdp": "ARTDP",
    "pgid": "PG-ID",
}
PAPER_STYLE: dict[str, Any] = {
    "marker": "o",
    "markerfacecolor": "none",
    "markersize": 7,
    "linestyle": ":",
    "linewidth": 0.8,
}


def paper_points(panel: str, series: str) -> dict[float, float]:
    lines = (
        bundled("jobs/sweeps/kocsis-szepesvari-figures.csv")
        .read_text(encoding="utf-8")
        .splitlines()
    )
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {
        float(row["x"]): float(row["y"])
        for row in rows
        if (row["panel"], row["series"]) == (panel, series)
    }


def budget_needed(
    result: Result, planner: str, loss: float, key: str | None = None
) -> float | None:
    """The budget from which the planner's loss stays at or under `loss`; None if never.

    Between two budgets, the loss is taken to be linear in the budget's logarithm.
    """
    rows = [row for row in result["rows"] if row["planner"] == planner]
    losses = [row[key or result["measure"]] for row in rows]
    above = [index for index, value in enumerate(losses) if value is None or value > loss]
    if not above:
        return float(rows[0]["budget"])
    last = above[-1]
    if last == len(rows) - 1:
        return None
    share = (losses[last] - loss) / (losses[last] - losses[last + 1])
    low, high = (log(max(rows[index]["budget"], 1e-9)) for index in (last, last + 1))
    return exp(low + share * (high - low))
