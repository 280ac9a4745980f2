"""Machines and their length limits, compared by log loss on the same sequences."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from aixilab.framework.results import Result, Rows, result_type
from aixilab.reporting.drawing import curve, panels
from aixilab.reporting.palette import machine_colour
from aixilab.reporting.terminal import table
from aixilab.reports.points import Points

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class MachineRow:
    machine: str
    max_length: int | None
    mean_log_loss_bits: float


@result_type
class MachinesReport(Result):
    sequences: int
    rows: Rows[MachineRow]

    @classmethod
    def of(cls, points: Points) -> Self:
        rows = Rows(
            MachineRow(
                config["machine"]["_target_"],
                config["machine"].get("max_length"),
                result.mean_log_loss_bits,
            )
            for config, result in points
        )
        return cls(sequences=len(points[0][1].sequences), rows=rows)

    def text(self) -> str:
        rows = [[row.machine, row.max_length, row.mean_log_loss_bits] for row in self.rows]
        listing = table(["machine", "max_length", "mean log loss, bits"], rows)
        return f"{listing}\nover {self.sequences:,} sequences"

    def figure(self) -> "Figure":
        drawn, [axes] = panels(1, width=6.5)
        for machine in dict.fromkeys(row.machine for row in self.rows):
            rows = [row for row in self.rows if row.machine == machine]
            losses, colour = [row.mean_log_loss_bits for row in rows], machine_colour(machine)
            if rows[0].max_length is None:
                axes.axhline(losses[0], linestyle="--", label=machine, color=colour)
            else:
                curve(
                    axes, [row.max_length or 0 for row in rows], losses, label=machine, color=colour
                )
        axes.set(
            xlabel="machine.max_length, bits",
            ylabel="mean log loss, bits",
            title=f"{self.sequences:,} sequences",
        )
        drawn.legend(frameon=False, loc="outside right center")
        return drawn
