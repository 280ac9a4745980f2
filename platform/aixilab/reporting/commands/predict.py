"""A prediction: what comes next, its explanations, and where the surprises were."""

from typing import TYPE_CHECKING, Any

from aixilab.messages import brief
from aixilab.reporting.drawing import panels
from aixilab.reporting.palette import BLUE, MACHINES, ORANGE
from aixilab.reporting.terminal import chance, number, table
from aixilab.reporting.views import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN = 5
_MOST_BARS, _MOST_DIGITS_SHOWN = 400, 2000


def text(result: Result, timing: Result) -> str:
    entries, alphabet = result["sequences"], result["alphabet"]
    if len(entries) == 1:
        return _one(entries[0], alphabet)
    rows = [
        [
            entry["name"],
            len(entry["symbols"]),
            None if entry["prediction"] is None else written([entry["prediction"]], alphabet),
            chance(max(entry["next"].values())) if entry["next"] else None,
            entry["log_loss_bits"],
            "".join(best["program"] for best in entry["top_programs"][:1]),
        ]
        for entry in entries
    ]
    listing = table(
        ["sequence", "symbols", "next", "probability", "log loss, bits", "best program"],
        rows,
        left=(0, 5),
    )
    return f"{listing}\nmean log loss: {number(result['mean_log_loss_bits'])} bits"


def written(symbols: list[Any], alphabet: int | str) -> str:
    """
    >>> written([1, 0], 2), written([13, -2], "integers"), written([104, 105], 256)
    ('10', '13 -2', "'hi'")
    """
    if alphabet == 256:
        return repr(bytes(symbols))[1:]
    texts = [brief(symbol, most=_MOST_DIGITS_SHOWN) for symbol in symbols]
    letters = all(isinstance(symbol, str) and len(symbol) == 1 for symbol in symbols)
    small = isinstance(alphabet, int) and (
        letters or (alphabet <= 10 and all(map(str.isdigit, texts)))
    )
    return ("" if small else " ").join(texts)


def figure(result: Result) -> "Figure":
    entry, several = result["sequences"][0], len(result["sequences"]) > 1
    by_length = entry.get("mass_by_length") or entry.get("rules_posterior_by_length") or []
    over_time = entry.get("posterior_over_time")
    drawn, row = panels(1 + any(by_length) + bool(over_time), width=4.6)
    losses = entry["losses_bits"]
    size = len(losses) // _MOST_BARS + 1
    bins = [losses[first : first + size] for first in range(0, len(losses), size)]
    row[0].stairs(
        [sum(each) / len(each) for each in bins],
        [size * edge - 0.5 for edge in range(len(bins) + 1)],
        fill=True,
        color=BLUE,
    )
    row[0].set(
        xlabel="position",
        ylabel="log loss, bits",
        title="Surprise in the first sequence" if several else "Surprise",
    )
    if any(by_length):
        tape = "mass_by_length" in entry
        row[1].bar(range(len(by_length)), by_length, color=ORANGE)
        row[1].set(
            xlabel=f"length, {'tokens' if tape else 'bits'}",
            title="M(x) by length" if tape else "Posterior of the rules by length",
        )
    if over_time:
        names = [name for name in MACHINES if name in over_time]
        row[-1].stackplot(
            over_time["symbols"],
            *map(over_time.get, names),
            labels=names,
            colors=[MACHINES[name] for name in names],
        )
        row[-1].set(xlabel="symbols seen", title="Posterior by machine", ylim=(0, 1))
        row[-1].legend(fontsize=8, loc="center right")
    for axes in row:
        axes.locator_params(axis="x", integer=True)
    return drawn


def _one(entry: Result, alphabet: int | str) -> str:
    symbols = entry["symbols"]
    shown = 64 if alphabet != "integers" else 16
    cut = "..." if len(symbols) > shown else ""
    lines = {"sequence": f"{cut}{written(symbols[-shown:], alphabet)}  ({len(symbols):,} symbols)"}
    lines["read as"] = entry.get("reading") or ", ".join(
        f"{letter} = {symbol}"
        for symbol, letter in enumerate(entry["letters"])
        if letter in symbols
    )
    if entry["log2_mass"] is not None:
        lines |= {
            "prediction": f"{brief(entry['prediction'], most=_MOST_DIGITS_SHOWN)}   {_likeliest(entry['next'])}"
            if entry["next"]
            else f"none: {entry['problem']}",
            "continuation": written(entry["continuation"], alphabet),
            "next strings": _likeliest(entry.get("next_strings", {})),
            "log loss": f"{entry['log_loss_bits']:,.2f} bits",
            "log2 M(x)": f"{entry['log2_mass']:,.2f}, of which {entry['missing_mass']:.1%} does not go on",
            "machines": ", ".join(
                f"{name} {share:.1%}"
                for name, share in entry.get("posterior_by_machine", {}).items()
            ),
        }
    summary = "\n".join(f"{name:<14}{line}" for name, line in lines.items() if line)
    programs = [
        [chance(each["posterior"]), each["length"], each["program"]]
        for each in entry["top_programs"][:_SHOWN]
    ]
    return (
        f"{summary}\n\n{table(['posterior', 'length', 'program'], programs, left=(2,))}"
        if programs
        else summary
    )


def _likeliest(chances: dict[str, float]) -> str:
    ranked = sorted(chances.items(), key=lambda pair: -pair[1])[:3]
    return ", ".join(
        f"P({brief(outcome, most=24)}) = {chance(share)}".replace("= >", "> ")
        for outcome, share in ranked
    )
