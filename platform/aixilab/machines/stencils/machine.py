"""Stencils as a member of the universal mixture."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from aixilab.foundation.arrays import Integers
from aixilab.foundation.errors import check_range
from aixilab.foundation.randomness import Rng
from aixilab.induction.coordinator import LearntMixture
from aixilab.induction.learner import Alphabet, Learner, Prior
from aixilab.induction.literal import draw_integer
from aixilab.induction.sampling import Sample, draw_one
from aixilab.induction.statistical import StatisticalLearner
from aixilab.machines.stencils.layouts import LAYOUTS, Layout, Region
from aixilab.machines.stencils.learner import MOST_TERMS, StencilLearner, program_text
from aixilab.machines.stencils.region import rule_text, terms_at
from aixilab.machines.stencils.shapes import shapes_of
from aixilab.machines.stencils.solving import MOST_COEFFICIENT

MOST_SHAPES = 2**17
_MOST_BITS_DRAWN = 3000


class _Rule(NamedTuple):
    region: Region
    coefficients: Integers
    delay: int


@dataclass(frozen=True, kw_only=True)
class Stencils(LearntMixture):
    """
    >>> delannoy = [1, 1, 1, 1, 3, 1, 1, 5, 5, 1, 1, 7, 13, 7, 1, 1, 9]
    >>> [prediction] = Stencils(shapes=64).predict([delannoy], "integers")
    >>> prediction.top_programs[0].program
    'rows of n + 1: T[n,k] = T[n-1,k] + T[n-1,k-1] + T[n-2,k-1] from n = 1'
    """

    name: ClassVar[str] = "stencils"
    needs_fallback: ClassVar[bool] = True

    shapes: int
    """How many of the likeliest are solved, in each region of each layout."""
    prior: Prior = "length"

    def __post_init__(self) -> None:
        check_range("stencils", self.shapes, 1, MOST_SHAPES)

    def prints(self, alphabet: Alphabet) -> bool:
        return alphabet == "integers"

    def programs(self, alphabet: Alphabet, total: None) -> Learner:
        return StencilLearner(self.shapes)

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> Sample:
        if (layout := draw_one(rng, LAYOUTS.items())) is None:
            return "", []
        regions = layout.partitions[rng.integers(len(layout.partitions))]
        rules = [rule for each in regions if (rule := self._draw_rule(rng, each))]
        if len(rules) < len(regions):
            return "", []
        text = program_text(layout, [rule_text(*each) for each in rules])
        return text, _output(rng, layout, rules, min(length, MOST_TERMS))

    def _draw_rule(self, rng: Rng, region: Region) -> _Rule | None:
        shapes = shapes_of(region, self.shapes)
        if (shape := draw_one(rng, enumerate(shapes.chances.tolist()))) is None:
            return None
        drawn = [draw_integer(rng, 0) if used else 0 for used in shapes.unknowns[shape]]
        if max(map(abs, drawn)) > MOST_COEFFICIENT:
            return None
        return _Rule(region, np.array(drawn), shapes.delays[shape])


def _output(rng: Rng, layout: Layout, rules: list[_Rule], length: int) -> list[int]:
    output: list[int] = []
    speller = StatisticalLearner()
    while len(output) < length:
        place = layout.place(output)
        [rule] = (each for each in rules if place.kind in each.region.kinds)
        if place.n < rule.delay:
            term, prints = speller.draw(rng), True
        else:
            [term], [prints] = terms_at(rule.region, rule.coefficients[None], place)
        if not prints or int(term).bit_length() > _MOST_BITS_DRAWN:
            break
        output.append(int(term))
        if place.n < max(each.delay for each in rules):
            speller.extend(output[-1:])
    return output
