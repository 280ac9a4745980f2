"""How often held-out sequences are continued rightly, by effort and by generation.

    python -m jobs.priors.accuracy DATA LEARNT OUT [NAME ...]

LEARNT is the `out` of `aixilab learn`. Each measurement is kept in OUT, and is not made again.
With no names it makes them all, which takes about four core-hours, and draws OUT/accuracy.png.
"""

import json
import math
import resource
import sys
from pathlib import Path
from typing import Any, NamedTuple

from aixilab.reporting.drawing import curve, panels
from aixilab.reporting.palette import BLUE, ORANGE
from aixilab.statistics.intervals import rate_estimate
from jobs.benchmarks.measuring import run
from jobs.priors.oeis import held_out
from jobs.priors.puzzles import puzzles

_GIVEN, _AHEAD, _BINS = 25, 10, 5
_MANY, _SOME, _FEW = 400, 298, 150
_AFTER_DESIGN = 1300
"""The easy entries from `_MANY` to this one served to choose templates, and are never scored."""
_EFFORTS, _GENERATIONS = (0.03, 0.2, 1, 30), (0, 1, 2, 4)
_WITHOUT_FORMULAS = "machine.formulas=0 machine.statistics=false machine.early_stop=0"


class Trial(NamedTuple):
    table: str
    size: int
    keys: str = ""
    given: int = _GIVEN
    ahead: int = _AHEAD
    first: int = 0


def trials(learnt: Path) -> dict[str, Trial]:
    alone = f"machine=formulas machine.prior_file={learnt}/generations/prior-{{}}.json"
    return {
        "easy": Trial("easy", _MANY),
        "other": Trial("other", _FEW),
        "other-without-formulas": Trial("other", _FEW, _WITHOUT_FORMULAS),
        "integer": Trial("integer", 100, given=16, ahead=1),
        "puzzles": Trial("puzzles", 100, given=7, ahead=1),
        "unlearnt": Trial("easy", _FEW, "machine.prior_file=unlearnt"),
        **{
            f"effort-{e}": Trial("easy", _SOME, f"effort={e}", first=_AFTER_DESIGN)
            for e in _EFFORTS
        },
        **{f"generation-{n}": Trial("easy", _FEW, alone.format(n)) for n in _GENERATIONS},
    }


def measured(trial: Trial, data: Path, path: Path) -> dict[str, Any]:
    if not path.exists():
        length = trial.given + trial.ahead
        generated = trial.table == "puzzles"
        listed = (
            puzzles(trial.size, length, 1) if generated else held_out(data, trial.table).values()
        )
        sequences = [x[:length] for x in listed if len(x) >= length][trial.first :][: trial.size]
        (table := path.with_suffix(".txt")).write_text(
            "".join(f"{','.join(map(str, x[: trial.given]))}\n" for x in sequences)
        )
        before = _core_seconds()
        entries = run(
            f"predict file={table} by_line=true alphabet=integers continuation={trial.ahead} "
            f"cluster=inline {trial.keys}"
        )["result"]["sequences"]
        pairs = [(entry, x[trial.given :]) for entry, x in zip(entries, sequences, strict=True)]
        record = {
            "core_seconds": (_core_seconds() - before) / len(pairs),
            "next": [entry["prediction"] == rest[0] for entry, rest in pairs],
            "all": [entry["continuation"] == rest for entry, rest in pairs],
            "claims": [max(entry["next"].values()) for entry in entries],
            "stopped_early": [entry.get("stopped_early", False) for entry in entries],
        }
        path.write_text(json.dumps(record))
    return dict(json.loads(path.read_text()))


def summary(record: dict[str, Any]) -> str:
    pairs = [*zip(record["claims"], record["next"], strict=True)]
    sure = [right for claim, right in pairs if claim > 0.9]
    gaps = (
        math.fsum(
            claim - right for claim, right in pairs if min(int(claim * _BINS), _BINS - 1) == each
        )
        for each in range(_BINS)
    )
    return (
        f"of {len(pairs)}: next {sum(record['next'])}, all {sum(record['all'])}; "
        f"over 0.9: {sum(sure)} of {len(sure)}; "
        f"calibration error {sum(map(abs, gaps)) / len(pairs):.3f}; "
        f"{sum(record['stopped_early'])} stopped early; {record['core_seconds']:.1f} core-seconds"
    )


def draw(records: dict[str, dict[str, Any]], path: Path) -> None:
    figure, (left, right) = panels(2)
    efforts = [records[f"effort-{each}"] for each in _EFFORTS]
    generations = [records[f"generation-{each}"] for each in _GENERATIONS]
    for axes, x, series in ((left, _EFFORTS, efforts), (right, _GENERATIONS, generations)):
        for key, label, colour in (
            ("next", "the next term", BLUE),
            ("all", "the next ten", ORANGE),
        ):
            rates = [rate_estimate(each[key]) for each in series]
            bounds = [(100 * each.low, 100 * each.high) for each in rates]
            curve(axes, x, [100 * each.mean for each in rates], bounds, label=label, color=colour)
        axes.set(ylabel="right, %", ylim=(40, 100))
    left.set(xscale="log", xlabel="effort", title=f"The default machine, on {_SOME}")
    left.set_xticks(_EFFORTS, [*map(str, _EFFORTS)])
    right.set(
        xticks=_GENERATIONS,
        xlabel="generation of the prior",
        title=f"machine=formulas, on {_FEW} others",
    )
    left.legend(frameon=False, loc="lower right")
    figure.suptitle(f"Held-out easy OEIS entries, {_GIVEN} terms given, with 95% intervals")
    figure.savefig(path, dpi=110)


def _core_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main(data: Path, learnt: Path, out: Path, names: list[str]) -> None:
    out.mkdir(parents=True, exist_ok=True)
    records = {}
    for name in names or trials(learnt):
        records[name] = measured(trials(learnt)[name], data, out / f"{name}.json")
        print(f"{name:<24}{summary(records[name])}", flush=True)
    if not names:
        draw(records, out / "accuracy.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), Path(sys.argv[3]), sys.argv[4:])
