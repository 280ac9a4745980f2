"""Paired verdicts as columns of each entrant's row."""

from collections.abc import Iterable
from typing import NamedTuple

from aixilab.reporting.tables import Cells


class Gap(NamedTuple):
    """The first entrant's measure less the second's."""

    first: str
    second: str
    mean: float
    low: float | None
    high: float | None

    def reversed(self) -> "Gap":
        low, high = (None if end is None else -end for end in (self.high, self.low))
        return Gap(self.second, self.first, -self.mean, low, high)


def verdict_cells(name: str, gaps: Iterable[Gap], higher_wins: bool) -> Cells:
    """
    >>> verdict_cells("mc", [Gap("uct", "mc", -0.5, -0.75, -0.25)], higher_wins=False)
    {'verdict_vs_uct': 'worse', 'gap_vs_uct': 0.5, 'gap_vs_uct_ci_low': 0.25, 'gap_vs_uct_ci_high': 0.75}
    """
    cells: Cells = {}
    for gap in (each for each in gaps if name in (each.first, each.second)):
        _, other, mean, low, high = gap if gap.first == name else gap.reversed()
        verdict = "within noise"
        if low is not None and high is not None and not low <= 0 <= high:
            verdict = "better" if (mean > 0) == higher_wins else "worse"
        cells |= {
            f"verdict_vs_{other}": verdict,
            f"gap_vs_{other}": mean,
            f"gap_vs_{other}_ci_low": low,
            f"gap_vs_{other}_ci_high": high,
        }
    return cells
