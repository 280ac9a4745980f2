"""Combinations as a member of the universal mixture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from aixilab.foundation.errors import check_range
from aixilab.foundation.randomness import Rng
from aixilab.foundation.work import Runner
from aixilab.induction.coordinator import LearntMixture
from aixilab.induction.learner import Alphabet, Learner, Prior
from aixilab.induction.sampling import Sample
from aixilab.machines.combinations.parts import BANDS, CODE, FRAMES, expression, first_of, parts_of
from aixilab.machines.combinations.shards import (
    BAND_BITS,
    FRAME_BITS,
    MAX_LENGTH,
    OPERATIONS,
    SHORTEST,
    CombinationShard,
    program,
)
from aixilab.machines.formulas.learner import Search, program_text
from aixilab.machines.formulas.machine import TOO_LARGE, learner_of, sum_searches
from aixilab.machines.formulas.running.output import output
from aixilab.machines.formulas.search.shard import FormulaSum, Shard
from aixilab.machines.formulas.search.tables import window

_TRIAL_LENGTH = SHORTEST + 8


@dataclass(frozen=True, kw_only=True)
class Combinations(LearntMixture):
    """
    >>> thirds = [7 * n // 3 for n in range(12)]
    >>> Combinations(max_length=26).predict([thirds], "integers")[0].prediction
    28
    """

    name: ClassVar[str] = "combinations"
    needs_fallback: ClassVar[bool] = True

    max_length: int
    """In bits."""
    prior: Prior = "length"

    def __post_init__(self) -> None:
        check_range("combination_length", self.max_length, SHORTEST, MAX_LENGTH)

    def prints(self, alphabet: Alphabet) -> bool:
        return alphabet == "integers"

    def smaller(self) -> tuple[Self, float]:
        length = min(self.max_length, _TRIAL_LENGTH)
        return replace(self, max_length=length), 2.0 ** (self.max_length - length)

    def window_size(self, alphabet: Alphabet) -> int:
        return window(0)

    def sum_shards(
        self, sequences: Sequence[Sequence[int]], alphabet: Alphabet, runner: Runner
    ) -> list[Any]:
        return [*sum_searches([self._search()], sequences, runner)[0]]

    def programs(self, alphabet: Alphabet, total: FormulaSum | None) -> Learner:
        return learner_of((self if total else self.smaller()[0])._search(), total)

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> Sample:
        most = max(OPERATIONS.values())
        names = [name for name, bits in OPERATIONS.items() for _ in range(2 ** (most - bits))]
        frame, name = rng.integers(2**FRAME_BITS), rng.integers(2**most)
        bands = [rng.integers(2**BAND_BITS) for _ in range(2)]
        if frame >= len(FRAMES) or name >= len(names):
            return "", []
        bits = FRAME_BITS + OPERATIONS[names[name]] + 2 * BAND_BITS + sum(bands)
        parts = parts_of(frame, self._bands)
        a, b = (first_of(band) + rng.integers(2**band) for band in bands)
        if bits > self.max_length or max(a, b) >= len(parts.rows):
            return "", []
        drawn = program(frame, names[name], expression(parts, a), expression(parts, b))
        return program_text(drawn, 0), output(drawn, length)

    @property
    def _bands(self) -> int:
        return min(self.max_length - SHORTEST + 1, BANDS)

    def _search(self) -> Search:
        shards: list[Shard] = [
            CombinationShard(frame, self._bands, length)
            for length in range(SHORTEST, self.max_length + 1)
            for frame in range(len(FRAMES))
        ]
        return Search(CODE, 0, shards, TOO_LARGE)
