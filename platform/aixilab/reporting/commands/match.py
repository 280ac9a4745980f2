"""A match: the score, and what each side spent on a move."""

from typing import TYPE_CHECKING

from aixilab.reporting.drawing import literal, panels
from aixilab.reporting.palette import BLUE, GREY, VERMILION
from aixilab.reporting.terminal import duration, interval, table
from aixilab.reporting.views import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def text(result: Result, timing: Result) -> str:
    rows = [
        [player["planner"], player["iterations"], player["simulator_calls"], duration(seconds)]
        for player, seconds in zip(result["players"], timing["seconds_by_player"], strict=True)
    ]
    clear = result["ci_low"] > 0.5 or result["ci_high"] < 0.5
    verdict = "beyond noise" if clear else "within noise of even"
    return (
        f"{_headline(result)}\n{result['wins']} wins, {result['draws']} draws, {result['losses']} losses: {verdict}\n\n"
        + table(["for each move", "iterations", "calls", "time"], rows)
    )


def figure(result: Result) -> "Figure":
    drawn, [axes] = panels(1, width=6.5)
    left = [0, 0]
    for score, label, colour in (
        (1.0, "wins", BLUE),
        (0.5, "draws", GREY),
        (0.0, "losses", VERMILION),
    ):
        counts = [
            sum(game["score"] == score and game["starter"] == side for game in result["games"])
            for side in (0, 1)
        ]
        axes.barh(["as player 0", "as player 1"], counts, left=left, color=colour, label=label)
        left = [before + count for before, count in zip(left, counts, strict=True)]
    axes.set_xlabel("games")
    axes.locator_params(axis="x", integer=True)
    axes.set_title(literal(_headline(result)), fontsize=10)
    drawn.legend(frameon=False, loc="outside lower center", ncols=3)
    return drawn


def _headline(result: Result) -> str:
    first, second = (player["planner"] for player in result["players"])
    bounds = interval(result["ci_low"], result["ci_high"])
    return f"{first} scores {result['score']:.3f} against {second}, 95% interval {bounds}"
