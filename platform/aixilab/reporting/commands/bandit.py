"""UCB1's three measures, each on the axes that make its theorem visible."""

import math
from typing import TYPE_CHECKING

from aixilab.reporting.drawing import curve, panels
from aixilab.reporting.palette import BLUE, GREY
from aixilab.reporting.terminal import interval, table
from aixilab.reporting.views import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def text(result: Result, timing: Result) -> str:
    headings = [
        "n",
        "suboptimal plays",
        "/ ln n",
        "bound",
        "bias",
        "x n / ln n",
        "failure rate",
        "95% interval",
    ]
    rows = []
    for row in result["rows"]:
        log = math.log(row["plays"]) or math.nan
        rows.append(
            [
                *(
                    row["plays"],
                    row["suboptimal_plays"],
                    row["suboptimal_plays"] / log,
                    row["theorem_1_bound"],
                ),
                *(row["bias"], row["bias"] * row["plays"] / log),
                *(row["failure_rate"], interval(*row["failure_rate_ci"])),
            ]
        )
    return f"{table(headings, rows)}\nmeans of {result['repeats']:,} runs"


def figure(result: Result) -> "Figure":
    drawn, row = panels(3, width=4.2)
    rows = result["rows"]
    plays = [each["plays"] for each in rows]
    titles = {"suboptimal_plays": "Theorem 1", "bias": "Theorem 2", "failure_rate": "Theorem 5"}
    for axes, (name, title) in zip(row, titles.items(), strict=True):
        curve(
            axes,
            plays,
            [each[name] for each in rows],
            [each[f"{name}_ci"] for each in rows],
            color=BLUE,
        )
        axes.set(xscale="log", xlabel="plays n", ylabel=name.replace("_", " "), title=title)
    if rows[-1]["bias"] > 0 and plays[-1] > 1:
        scale = rows[-1]["bias"] * plays[-1] / math.log(plays[-1])
        row[1].plot(
            plays,
            [scale * math.log(n) / n for n in plays],
            "--",
            color=GREY,
            label="ln n / n, scaled",
        )
        row[1].set_yscale("log")
        row[1].legend(frameon=False)
    return drawn
