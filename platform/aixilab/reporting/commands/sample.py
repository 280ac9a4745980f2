"""The first of the sequences drawn from a prior."""

from aixilab.messages import brief
from aixilab.reporting.commands.predict import written
from aixilab.reporting.terminal import table
from aixilab.reporting.views import Result

_SHOWN = 20


def text(result: Result, timing: Result) -> str:
    samples = result["samples"]
    rows = [
        [brief(written(sample["symbols"], result["alphabet"]), most=64), sample["program"]]
        for sample in samples[:_SHOWN]
    ]
    more = f"\nand {len(samples) - _SHOWN:,} more" if len(samples) > _SHOWN else ""
    return table(["sequence", "program"], rows, left=(0, 1)) + more
