"""A learning curve, against the optimum."""

from typing import TYPE_CHECKING

from aixilab.reporting.drawing import curve, panels
from aixilab.reporting.palette import BLUE, GREY, ORANGE
from aixilab.reporting.terminal import chance, interval, number, table
from aixilab.reporting.views import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def text(result: Result, timing: Result) -> str:
    rows = [
        [
            point["cycles"],
            point["reward_per_cycle"],
            interval(point["ci_low"], point["ci_high"]),
            point["learning_reward_per_cycle"],
        ]
        for point in result["curve"]
    ]
    parts = [table(["cycles", "reward per cycle", "95% interval", "while learning"], rows, left=())]
    if beliefs := [
        [chance(each["posterior"]), each["program"]]
        for each in result["explanations"]
        if each["posterior"] >= 0.001
    ]:
        parts.append(table(["posterior", "explanation"], beliefs, left=(1,)))
    optimum = "" if result["optimum"] is None else f"; the optimum is {number(result['optimum'])}"
    return "\n\n".join(
        [*parts, f"{number(result['reward_per_cycle'])} a cycle, {_sample(result)}{optimum}"]
    )


def figure(result: Result) -> "Figure":
    drawn, [axes] = panels(1, width=6.5)
    points = result["curve"]
    bounds = [(point["ci_low"], point["ci_high"]) for point in points]
    curve(
        axes,
        [point["cycles"] for point in points],
        [point["reward_per_cycle"] for point in points],
        bounds,
        color=BLUE,
        label="evaluation",
    )
    learning = {
        point["cycles"]: reward
        for point in points
        if (reward := point["learning_reward_per_cycle"]) is not None
    }
    curve(
        axes, [*learning], [*learning.values()], color=ORANGE, label="while learning and exploring"
    )
    if result["optimum"] is not None:
        axes.axhline(result["optimum"], color=GREY, linestyle="--", label="optimum")
    axes.set(xlabel="cycles of experience", ylabel="reward per cycle")
    axes.set_title(f"Last point {_sample(result)}", fontsize=10)
    axes.legend(frameon=False)
    return drawn


def _sample(result: Result) -> str:
    return f"over {len(result['by_repeat'])} x {result['eval_cycles']:,} cycles of evaluation"
