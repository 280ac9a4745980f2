"""How the prediction after the same few symbols depends on the reference machine."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from aixilab.framework.results import Result, Rows, result_type
from aixilab.reporting.drawing import panels
from aixilab.reporting.palette import BLUE
from aixilab.reporting.terminal import table
from aixilab.reports.points import Points

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Belief:
    sequence: str
    machine: str
    chance_of_1: float | None
    log_loss_bits: float | None
    best_program: str | None


@result_type
class ReferenceMachinesReport(Result):
    rows: Rows[Belief]

    @classmethod
    def of(cls, points: Points) -> Self:
        rows = [
            Belief(
                "".join(map(str, entry.symbols)),
                config["machine"]["_target_"].rpartition(":")[2],
                entry.next.get("1"),
                entry.log_loss_bits,
                entry.best_program,
            )
            for config, result in points
            for entry in result.sequences
        ]
        sequences = [*dict.fromkeys(row.sequence for row in rows)]
        return cls(rows=Rows(sorted(rows, key=lambda row: sequences.index(row.sequence))))

    def text(self) -> str:
        headings = ["sequence", "machine", "P(1 next)", "log loss, bits", "best program"]
        rows = [
            [row.sequence, row.machine, row.chance_of_1, row.log_loss_bits, row.best_program]
            for row in self.rows
        ]
        return table(headings, rows, left=(0, 1, 4))

    def figure(self) -> "Figure":
        sequences = [*dict.fromkeys(row.sequence for row in self.rows)]
        drawn, row_of_axes = panels(len(sequences), width=3.4)
        for sequence, axes in zip(sequences, row_of_axes, strict=True):
            rows = [x for x in self.rows if x.sequence == sequence and x.chance_of_1 is not None]
            chances = [row.chance_of_1 or 0.0 for row in rows]
            bars = axes.barh([row.machine for row in rows], chances, color=BLUE)
            axes.bar_label(bars, fmt="%.2f", padding=2, fontsize=8)
            axes.set(xlim=(0, 1.15), xlabel="probability that 1 is next", title=f"After {sequence}")
            axes.invert_yaxis()
        return drawn
