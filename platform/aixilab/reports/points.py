"""A sweep's points, and reading a needed budget off their curves."""

from collections.abc import Sequence
from typing import Any

from aixilab.experiments.compare_result import CompareResult
from aixilab.foundation.portable_math import exp, log
from aixilab.framework.config.composition import Config

Points = Sequence[tuple[Config, Any]]
"""Each config with its result."""

_TITLES = {
    "connect_four": "Connect Four",
    "go": "Go, {size}x{size}",
    "othello": "Othello",
    "pgame": "P-games, B = {branching}, D = {depth}",
}


def budget_needed(
    result: CompareResult, planner: str, loss: float, key: str = "loss"
) -> float | None:
    """The budget from which the rows' field `key` stays at or under `loss`; None if never.

    Between two budgets, the loss is taken to be linear in the budget's logarithm.
    """
    rows = result.rows_of(planner)
    losses = [getattr(row, key) for row in rows]
    above = [index for index, value in enumerate(losses) if value is None or value > loss]
    if not above:
        return float(rows[0].budget)
    last = above[-1]
    if last == len(rows) - 1:
        return None
    share = (losses[last] - loss) / (losses[last] - losses[last + 1])
    low, high = (log(max(rows[index].budget, 1e-9)) for index in (last, last + 1))
    return exp(low + share * (high - low))


def domain_title(config: Config) -> str:
    domain = config["domain"]
    return _TITLES.get(domain["_target_"], "{_target_}").format_map(domain)
