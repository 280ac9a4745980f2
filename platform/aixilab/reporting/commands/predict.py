"""A prediction: the next symbol, its explanations, and where the surprises were."""

from typing import TYPE_CHECKING

from aixilab.reporting.drawing import panels
from aixilab.reporting.palette import BLUE, ORANGE
from aixilab.reporting.terminal import number, table
from aixilab.reporting.views import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN = 5


def text(result: Result, timing: Result) -> str:
    entries = result["sequences"]
    if len(entries) == 1:
        return _one(entries[0], result["alphabet"])
    rows = [
        [
            entry["name"],
            len(entry["symbols"]),
            entry["prediction"],
            entry["next"].get(str(entry["prediction"])),
            entry["log_loss_bits"],
        ]
        for entry in entries
    ]
    listing = table(["sequence", "symbols", "next", "probability", "log loss, bits"], rows)
    return f"{listing}\nmean log loss: {number(result['mean_log_loss_bits'])} bits"


def figure(result: Result) -> "Figure":
    entries = result["sequences"]
    drawn, (left, right) = panels(2)
    losses = entries[0]["losses_bits"]
    left.stairs(losses, [place + 0.5 for place in range(len(losses) + 1)], fill=True, color=BLUE)
    left.set(
        xlabel="position",
        ylabel="log loss, bits",
        title="Surprise" + " in the first sequence" * (len(entries) > 1),
    )
    masses = entries[0]["mass_by_length"]
    right.bar(range(len(masses)), masses, color=ORANGE)
    right.set(xlabel="program length, tokens", ylabel="mass", title="M(x) by length")
    for axes in (left, right):
        axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    return drawn


def _one(entry: Result, alphabet: int) -> str:
    symbols = entry["symbols"]
    shown = ("" if alphabet <= 10 else " ").join(map(str, symbols[-60:]))
    lines = [f"sequence    {'...' * (len(symbols) > 60)}{shown}  ({len(symbols):,} symbols)"]
    if entry["log2_mass"] is None:
        return lines[0]
    likeliest = sorted(entry["next"].items(), key=lambda pair: -pair[1])[:_SHOWN]
    chances = ", ".join(f"P({symbol}) = {chance:.4g}" for symbol, chance in likeliest)
    programs = [
        [each["program"], each["length"], each["posterior"]] for each in entry["top_programs"]
    ]
    return "\n".join(
        [
            *lines,
            f"prediction  {entry['prediction']}   {chances}"
            if chances
            else f"prediction  none: {entry['problem']}",
            f"log loss    {entry['log_loss_bits']:.2f} bits",
            f"log2 M(x)   {entry['log2_mass']:.2f}, of which {entry['missing_mass']:.1%} prints no further symbol",
            "",
            table(["program", "length", "posterior"], programs[:_SHOWN]),
        ]
    )
