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
        wasted, bias = row["suboptimal_plays"], row["bias"]
        theorem_1 = [wasted, wasted / log, row["theorem_1_bound"]]
        theorem_2 = [bias, bias * row["plays"] / log]
        theorem_5 = [row["failure_rate"], interval(*row["failure_rate_ci"])]
        rows.append([row["plays"], *theorem_1, *theorem_2, *theorem_5])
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
        # An arm that starts better than it ends can make the early bias negative.
        least = min(abs(each["bias"]) for each in rows if each["bias"])
        if all(each["bias_ci"][0] > 0 for each in rows):
            row[1].set_yscale("log")
        else:
            row[1].set_yscale("symlog", linthresh=10 ** math.floor(math.log10(least)))
        row[1].legend(frameon=False)
    return drawn
