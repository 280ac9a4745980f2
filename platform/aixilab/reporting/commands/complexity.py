"""The bits that sequences take."""

from aixilab.reporting.terminal import table
from aixilab.reporting.views import Result


def text(result: Result, timing: Result) -> str:
    keys = ("name", "length", "complexity_bits", "shortest_program_bits", "shortest_program")
    rows = [[entry[key] for key in keys] for entry in result["sequences"]]
    return table(
        ["sequence", "symbols", "-log2 M(x)", "shortest, bits", "shortest program found"],
        rows,
        left=(0, 4),
    )
