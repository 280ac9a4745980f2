"""Combinations as a member of the universal mixture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from aixilab.foundation.errors import check_range
from aixilab.foundation.randomness import Rng
from aixilab.foundation.work import Runner
from aixilab.induction.coordinator import LearntMixture
from aixilab.induction.learner import Alphabet, Learner, Prior
from aixilab.induction.sampling import Sample, draw_one
from aixilab.machines.combinations.fillers import Fillers, parts
from aixilab.machines.combinations.filling import template_shards
from aixilab.machines.combinations.operations import (
    FRAME_BITS,
    MAX_LENGTH,
    OPERATIONS,
    SHORTEST,
    OperationShard,
    program,
)
from aixilab.machines.combinations.parts import (
    BANDS,
    FRAMES,
    first_of,
)
from aixilab.machines.combinations.templates import MULTIPLIERS, TEMPLATES
from aixilab.machines.combinations.triangles import SIDES, TriangleShard, triangle
from aixilab.machines.formulas.drawing import draw_program
from aixilab.machines.formulas.language.code import Code
from aixilab.machines.formulas.language.prior import prior_named
from aixilab.machines.formulas.language.trees import Tree, expanded, filled
from aixilab.machines.formulas.learner import Catalogue, program_text
from aixilab.machines.formulas.machine import TOO_LARGE, Formulas, learner_of, sum_catalogues
from aixilab.machines.formulas.running.output import output
from aixilab.machines.formulas.search.breadth import Breadth
from aixilab.machines.formulas.search.enumeration import tree_of
from aixilab.machines.formulas.search.shard import FormulaSum, Shard
from aixilab.machines.formulas.search.tables import window

_TRIAL_LENGTH = SHORTEST + 8
_FORMULAS_A_MULTIPLIER = 64


@dataclass(frozen=True, kw_only=True)
class Combinations(LearntMixture):
    """
    >>> thirds = [n * n // 3 for n in range(12)]
    >>> small = Combinations(max_length=22, formulas=Formulas(formulas=64, chains=64))
    >>> small.predict([thirds], "integers")[0].prediction
    48
    """

    name: ClassVar[str] = "combinations"
    needs_fallback: ClassVar[bool] = True

    max_length: int
    """Of an operation on two parts, in bits."""
    formulas: Formulas
    """Its prior ranks the parts and codes the steps. Its limits are those of templates and rules too."""
    prior: Prior = "length"

    def __post_init__(self) -> None:
        check_range("combination_length", self.max_length, SHORTEST, MAX_LENGTH)

    def prints(self, alphabet: Alphabet) -> bool:
        return alphabet == "integers"

    def smaller(self) -> tuple[Self, float]:
        """The growth errs high, so that `cluster=auto` shares out the building of large tables."""
        length = min(self.max_length, _TRIAL_LENGTH)
        trial = replace(self, max_length=length, formulas=self.formulas.smaller()[0])
        return trial, 2.0 ** (self.max_length - length)

    def window_size(self, alphabet: Alphabet) -> int:
        return window(0)

    def sum_shards(
        self, sequences: Sequence[Sequence[int]], alphabet: Alphabet, runner: Runner
    ) -> list[Any]:
        return [*sum_catalogues([self._catalogue()], sequences, runner)[0]]

    def programs(self, alphabet: Alphabet, total: FormulaSum | None) -> Learner:
        return learner_of((self if total else self.smaller()[0])._catalogue(), total)

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> Sample:
        frame = rng.integers(2**FRAME_BITS)
        drawn = (
            self._draw_operation(rng, FRAMES[frame])
            if frame < len(FRAMES)
            else self._draw_template(rng)
        )
        if drawn is None:
            return "", []
        drawn = expanded(drawn, self._code.subprograms)
        return program_text(drawn, 0), output(drawn, length)

    def _draw_operation(self, rng: Rng, frame: str) -> Tree | None:
        name = draw_one(rng, ((each, 2.0**-bits) for each, bits in OPERATIONS.items()))
        operands, bits = self._draw_from(rng, [parts(frame)] * 2)
        if name is None or not operands or FRAME_BITS + OPERATIONS[name] + bits > self.max_length:
            return None
        return program(frame, name, *operands)

    def _draw_template(self, rng: Rng) -> Tree | None:
        template = draw_one(rng, ((each, 2.0**-each.bits) for each in TEMPLATES + MULTIPLIERS))
        if template is None:
            return None
        operands, _ = self._draw_from(rng, template.holes)
        if not operands:
            return None
        formula = filled(template.body, operands)
        if template in MULTIPLIERS:
            return triangle(SIDES[rng.integers(len(SIDES))], formula)
        return draw_program(rng, self._code, 0, formula)

    def _draw_from(self, rng: Rng, fillers: Sequence[Fillers]) -> tuple[list[Tree], int]:
        """One from each, and their bits. There are none if any is beyond its table."""
        drawn, bits = [], 0
        for choices in fillers:
            band, rows = rng.integers(2**choices.band_bits), choices.rows(self._code, self._bands)
            if (place := first_of(band) + rng.integers(2**band)) >= len(rows):
                return [], 0
            drawn.append(tree_of(rows[place], self._code))
            bits += choices.band_bits + band
        return drawn, bits

    @property
    def _code(self) -> Code:
        return prior_named(self.formulas.prior_file).code(0)

    @property
    def _bands(self) -> int:
        return min(self.max_length - SHORTEST + 1, BANDS)

    def _catalogue(self) -> Catalogue:
        shards: list[Shard] = [
            OperationShard(frame, self._bands, length)
            for length in range(SHORTEST, self.max_length + 1)
            for frame in FRAMES
        ]
        multipliers = max(self.formulas.formulas // _FORMULAS_A_MULTIPLIER, 1)
        shards += [TriangleShard(side, self._bands, multipliers) for side in SIDES]
        shards += template_shards(
            self._bands, Breadth(self.formulas.formulas, self.formulas.chains)
        )
        return Catalogue(self._code, 0, shards, TOO_LARGE)
