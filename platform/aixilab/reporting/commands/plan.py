"""A decision: the move, and what the search saw of each."""

from typing import TYPE_CHECKING

from aixilab.reporting.drawing import literal, panels
from aixilab.reporting.palette import BLUE, ORANGE
from aixilab.reporting.terminal import duration, number, table
from aixilab.reporting.views import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def text(result: Result, timing: Result) -> str:
    proofs = {action: f"proven {outcome}" for action, outcome in result["outcomes"].items()}
    proofs |= {str(action): "exact" for action in result["exact"]}
    chosen = str(result["action"])
    rows = [
        [
            f"{action} *" if action == chosen else action,
            visits,
            result["values"][action],
            proofs.get(action, ""),
        ]
        for action, visits in result["visits"].items()
    ]
    effort = (
        f"{result['iterations']:,} iterations and {result['simulator_calls']:,} simulator calls "
        f"in {duration(timing['compute_seconds'])}"
    )
    verdict = f"action {chosen}, {_value_name(result)} {number(result['value'])}"
    listing = table(["action", "visits", _value_name(result), ""], rows)
    return "\n\n".join(filter(None, [result["board"], listing, f"{verdict}\n{effort}"]))


def figure(result: Result) -> "Figure":
    drawn, row = panels(2, width=4.5)
    colours = [ORANGE if action == str(result["action"]) else BLUE for action in result["visits"]]
    for axes, key, label in zip(
        row, ("visits", "values"), ("visits", _value_name(result)), strict=True
    ):
        axes.bar(
            [*map(literal, result[key])],
            [value or 0 for value in result[key].values()],
            color=colours,
        )
        axes.set(xlabel="action (the chosen one in orange)", ylabel=label)
    return drawn


def _value_name(result: Result) -> str:
    return "cost" if result["value_is"] == "cost" else "value"
