"""All layouts on one sequence. Regions choose their rules apart, so their masses multiply."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aixilab.foundation.portable_math import log2, log2_sum
from aixilab.induction.learner import Explanation, Forecast, Learner, Trace, combine_forecasts
from aixilab.induction.statistical import StatisticalLearner
from aixilab.machines.stencils.layouts import LAYOUTS, Layout, Place, Region
from aixilab.machines.stencils.region import RegionMixture

SOLVING_WINDOW = 48
"""No rule joins after this many terms, or after one of `_MOST_BITS`."""
MOST_TERMS = 1024
"""Every program halts here, or after a term of `_MOST_BITS_PRINTED`."""
_MOST_BITS, _MOST_BITS_PRINTED = 400, 4096


class _Partition(NamedTuple):
    layout: Layout
    regions: tuple[Region, ...]

    @property
    def bits(self) -> float:
        return log2(len(self.layout.partitions) / LAYOUTS[self.layout])


class _Turn(NamedTuple):
    """The region of one partition that is to print the next term."""

    mixture: RegionMixture
    place: Place
    log2_others: float
    """Of the partition's weight and its other regions."""


class StencilLearner(Learner):
    def __init__(self, shapes: int) -> None:
        self._history: list[int] = []
        self._speller: StatisticalLearner | None = StatisticalLearner()
        self._halted = False
        self._partitions = [
            _Partition(layout, regions) for layout in LAYOUTS for regions in layout.partitions
        ]
        self._mixtures = {
            (layout, region): RegionMixture(region, shapes)
            for layout, regions in self._partitions
            for region in regions
        }

    @property
    def log2_mass(self) -> float:
        return log2_sum([self._log2_mass_of(each, each.regions) for each in self._partitions])

    def extend(self, symbols: Sequence[int]) -> Trace:
        trace = Trace(*np.full((2, len(symbols)), -np.inf))
        for index, symbol in enumerate(symbols):
            if self._halted or not self._partitions:
                self._partitions = []
                break
            trace.offered[index] = self._take(symbol)
            trace.kept[index] = self.log2_mass
        return trace

    def forecast(self) -> Forecast:
        turns = [] if self._halted else [*self._turns()]
        forecasts = [
            Forecast(others + mass, {term: 1.0})
            for mixture, place, others in turns
            for term, mass in mixture.votes(place).items()
        ]
        if self._speller:
            waiting = log2_sum([others + mixture.log2_waiting for mixture, _, others in turns])
            forecasts.append(replace(self._speller.forecast(), log2_mass=waiting))
        return combine_forecasts(forecasts, best_only=False)

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        ruled = (
            partition
            for partition in self._partitions
            if any(self._mixtures[partition.layout, each].has_rule for each in partition.regions)
        )
        return sorted(map(self._explained, ruled), key=lambda each: -each.log2_mass)

    def log2_left_out(self) -> float:
        return 0.0

    def _take(self, symbol: int) -> float:
        """Returns log2 of the mass that was offered."""
        turns, log2_chance = [*self._turns()], -math.inf
        if self._speller:
            before, after = self._speller.extend([symbol])
            log2_chance = float(after[0] - before[0])
        places = {mixture: place for mixture, place, _ in turns}
        offered = {each: each.take(place, symbol, log2_chance) for each, place in places.items()}
        self._history.append(symbol)
        self._apply_limits(symbol.bit_length())
        return log2_sum([others + offered[mixture] for mixture, _, others in turns])

    def _apply_limits(self, bits: int) -> None:
        if self._speller and (len(self._history) > SOLVING_WINDOW or bits > _MOST_BITS):
            self._speller = None
            for each in self._mixtures.values():
                each.close()
        self._halted = len(self._history) == MOST_TERMS or bits > _MOST_BITS_PRINTED
        self._partitions = [
            each for each in self._partitions if self._log2_mass_of(each, each.regions) > -math.inf
        ]

    def _turns(self) -> Iterator[_Turn]:
        layouts = dict.fromkeys(each.layout for each in self._partitions)
        places = {layout: layout.place(self._history) for layout in layouts}
        for partition in self._partitions:
            place = places[partition.layout]
            [region] = (each for each in partition.regions if place.kind in each.kinds)
            others = [each for each in partition.regions if each is not region]
            mixture = self._mixtures[partition.layout, region]
            yield _Turn(mixture, place, self._log2_mass_of(partition, others))

    def _log2_mass_of(self, partition: _Partition, regions: Sequence[Region]) -> float:
        masses = (self._mixtures[partition.layout, each].log2_mass for each in regions)
        return sum(masses) - partition.bits

    def _explained(self, partition: _Partition) -> Explanation:
        rules = [self._mixtures[partition.layout, each].best() for each in partition.regions]
        return Explanation(
            program_text(partition.layout, [each.program for each in rules]),
            sum(each.length for each in rules) + partition.bits,
            sum(each.log2_mass for each in rules) - partition.bits,
        )


def program_text(layout: Layout, rules: Sequence[str]) -> str:
    return ": ".join(filter(None, (layout.text, "; ".join(rules))))
