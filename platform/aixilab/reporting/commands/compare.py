"""A comparison of planners: loss against budget, with intervals."""

from typing import TYPE_CHECKING

from aixilab.planning.verdicts import Verdict, verdicts
from aixilab.reporting.drawing import loss_curves, panels
from aixilab.reporting.terminal import duration, interval, number, table
from aixilab.reporting.views import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def text(result: Result, timing: Result) -> str:
    measure = result["measure"]
    headings = [
        "planner",
        "budget",
        measure.replace("_", " "),
        "95% interval",
        "iterations",
        "calls",
        "time",
    ]
    rows = [
        [
            *(row["planner"], row["budget"], row[measure], interval(row["ci_low"], row["ci_high"])),
            *(row["iterations"], row["simulator_calls"], duration(seconds)),
        ]
        for row, seconds in zip(result["rows"], timing["seconds_by_row"], strict=True)
    ]
    listing = f"{table(headings, rows)}\n{_sample(result)}; budgets in {result['budget_unit']}"
    return "\n\n".join(filter(None, [listing, _verdicts(paired_verdicts(result))]))


def paired_verdicts(result: Result) -> list[Verdict]:
    losses: dict[str, dict[float, list[float]]] = {name: {} for name in result["planners"]}
    for row in result["rows"]:
        losses[row["planner"]][row["budget"]] = row["by_instance"]
    return verdicts(losses)


def _verdicts(found: list[Verdict]) -> str:
    budgets: dict[str, list[str]] = {}
    for each in (each for each in found if each.better):
        worse = each.first if each.better == each.second else each.second
        budgets.setdefault(f"{each.better} is better than {worse}", []).append(number(each.budget))
    heading = f"Beyond noise, with 95% confidence in all {len(found):,} paired verdicts together:"
    lines = [f"  {claim} at {'; '.join(amounts)}" for claim, amounts in budgets.items()]
    return (
        "\n".join([heading, *(lines or ["  no planner is better than another"])]) if found else ""
    )


def figure(result: Result) -> "Figure":
    drawn, [axes] = panels(1, width=6.5)
    loss_curves(axes, result)
    axes.set_title(f"{_sample(result)}, with 95% intervals", fontsize=10)
    axes.legend(frameon=False)
    return drawn


def _sample(result: Result) -> str:
    runs = "1 run" if result["repeats"] == 1 else f"{result['repeats']:,} runs"
    return f"{result['instances']:,} instances x {runs}"
