"""The machine of substitutions: its settings, and drawing one from its prior."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from aixilab.foundation.errors import check_range
from aixilab.foundation.portable_math import log2
from aixilab.foundation.randomness import Rng
from aixilab.induction.learner import Alphabet, Learner, Prior
from aixilab.induction.machine import LearntMixture
from aixilab.induction.mixture import finite_size, longer_for
from aixilab.induction.sampling import Sample, draw_one
from aixilab.machines.substitutions.language import (
    LENGTH_BITS,
    MAX_LENGTH,
    MOST_LETTERS,
    WIDTH_BITS,
    substitution_text,
)
from aixilab.machines.substitutions.learner import SubstitutionLearner

_IMAGE_BITS = {size: bits for size, bits in enumerate(LENGTH_BITS) if size}


@dataclass(frozen=True, kw_only=True)
class Substitutions(LearntMixture):
    """One bit picks a substitution or a literal copy, which is left when no substitution is."""

    name: ClassVar[str] = "substitution"
    needs_finite_alphabet: ClassVar[bool] = True
    needs_fallback: ClassVar[bool] = True
    effort_exponent: ClassVar[float] = 0

    max_length: int = 28
    """In bits."""
    prior: Prior = "length"
    """Every substitution takes a step a symbol, so the speed prior is that of length."""

    def __post_init__(self) -> None:
        check_range("max_length", self.max_length, 1, MAX_LENGTH)

    def with_effort(self, effort: float) -> Self:
        return replace(self, max_length=longer_for(effort, self.max_length, 2, 1, MAX_LENGTH))

    def programs(self, alphabet: Alphabet, total: None) -> Learner:
        size = finite_size(self.name, alphabet)
        return SubstitutionLearner(size, self.max_length, best_only=self.prior == "shortest")

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> Sample:
        """Without the literal copy, which would teach nothing."""
        return _draw_substitution(rng, finite_size(self.name, alphabet), self.max_length, length)


def _draw_substitution(rng: Rng, alphabet: int, max_length: int, length: int) -> Sample:
    """Each choice is drawn when the word needs it. A program over the limits prints nothing."""
    width, bits = _draw_coded(rng, WIDTH_BITS)
    images: dict[int, tuple[list[int], int]] = {}
    outputs: list[int] = []
    word: list[int] = []
    for read in itertools.count():
        if len(word) >= length:
            break
        if (letter := word[read] if read else 0) not in images:
            size, cost = (width, 0.0) if width else _draw_coded(rng, _IMAGE_BITS)
            images[letter], bits = ([], size), bits + cost
            for _ in range(min(size, length - len(word))):
                bits += log2(len(outputs) + 1)
                images[letter][0].append(following := rng.integers(len(outputs) + 1))
                if following == len(outputs):
                    outputs.append(rng.integers(alphabet))
                    bits += log2(alphabet)
            if bits > max_length + 1e-9 or len(outputs) > MOST_LETTERS or images[0][1] < 2:
                return "", []
        word += images[letter][0]
    spelt = [images.get(letter, ([], 0)) for letter in range(len(outputs))]
    return substitution_text(spelt, outputs), [outputs[letter] for letter in word[:length]]


def _draw_coded(rng: Rng, code: Mapping[int, int]) -> tuple[int, float]:
    """A value with chance 2**-bits, and its bits, which are infinite where the code has a gap."""
    chances = (((value, bits), 2.0**-bits) for value, bits in code.items())
    return draw_one(rng, chances) or (0, math.inf)
