"""Programs that print all terms of a sequence but one.

Those that fit the terms before the wrong one are run on, and compared with the rest. Early terms
say too little for that, so there the search is repeated with likely values in each place.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from aixilab.foundation.arrays import Integers
from aixilab.foundation.portable_math import log2
from aixilab.induction.guessing import guesses_at, replaced
from aixilab.induction.learner import Alphabet
from aixilab.induction.mixture import Suspect
from aixilab.machines.formulas.catalogue import Catalogue
from aixilab.machines.formulas.language.trees import Tree
from aixilab.machines.formulas.search.shard import (
    FormulaSum,
    Found,
    Remainder,
    Shard,
    add_up,
    sum_shard,
)

_EARLY_BITS = 8
"""Terms count as early until there have been so many, or as many bits of a small alphabet."""
_LATER_GROWTH = 1.2
"""Beyond those, each start that is summed is so many times longer than the one before."""
_FOLLOWED, _GROUPS_TRIED = 4, 1024
_TERMS_TO_RULE_OUT = 4
"""After a changed term. Few groups fit so many, and only they are tried on the rest."""


def near_misses(
    catalogue: Catalogue, x: Sequence[int], alphabet: Alphabet, places: range, log2_least: float
) -> Iterator[Suspect]:
    search = _Search(catalogue, x, alphabet)
    window = catalogue.window(x, alphabet)
    early = _EARLY_BITS * (3 if alphabet == 2 else 1)
    alive: Sequence[tuple[Shard, Integers | None]] = [(shard, None) for shard in catalogue.listed]
    for known in _starts(min(len(window), places[-1]), places.start, early):
        total = add_up(search.summed(shard, groups, window[:known]) for shard, groups in alive)
        if not total.remainders or log2(total.masses[-1]) < log2_least:
            break
        alive = [(shard, groups) for shard, groups, _ in total.remainders]
        outputs = [*map(search.output, total.survivors)]
        if known in places and (known < early or len(places) == 1):
            own = [each[known] for each in outputs if len(each) > known]
            values = dict.fromkeys([*own, *guesses_at(x, known, alphabet)])
            search.try_values(_heaviest(total.remainders), known, [*values])
    yield from search.suspects(places)


def _starts(last: int, first: int, early: int) -> list[int]:
    """How many terms each sum is over."""
    starts = [min(first, last)]
    while starts[-1] < last:
        longer = starts[-1] + 1 if starts[-1] < early else round(starts[-1] * _LATER_GROWTH)
        starts.append(min(longer, last))
    return starts


def _heaviest(remainders: list[Remainder]) -> list[tuple[Shard, Integers]]:
    masses = np.concatenate([each.masses for each in remainders])
    least = (
        np.partition(masses, -_GROUPS_TRIED)[-_GROUPS_TRIED] if len(masses) > _GROUPS_TRIED else 0
    )
    chosen = ((shard, groups[own > least]) for shard, groups, own in remainders)
    return [(shard, groups) for shard, groups in chosen if len(groups)]


class _Search:
    """It keeps what each program that it has met prints."""

    def __init__(self, catalogue: Catalogue, x: Sequence[int], alphabet: Alphabet) -> None:
        self._catalogue, self._x, self._alphabet = catalogue, x, alphabet
        self._met: dict[Tree, tuple[Found, list[int]]] = {}

    def summed(self, shard: Shard, groups: Integers | None, x: Sequence[int]) -> FormulaSum:
        code, modulus = self._catalogue.code, self._catalogue.modulus
        return sum_shard(shard, code, modulus, (*x,), _FOLLOWED, groups)

    def output(self, found: Found) -> list[int]:
        if found.program not in self._met:
            self._met[found.program] = found, self._catalogue.program(found).run(len(self._x))
        return self._met[found.program][1]

    def try_values(
        self, chosen: list[tuple[Shard, Integers]], position: int, values: list[int]
    ) -> None:
        code, modulus = self._catalogue.code, self._catalogue.modulus
        for value in values:
            window = self._catalogue.window(replaced(self._x, position, value), self._alphabet)
            start = window[: max(position + 1 + _TERMS_TO_RULE_OUT, _EARLY_BITS)]
            for shard, groups in chosen if len(window) > position else ():
                fitting = groups[shard.weigh(code, modulus, start, groups)[2][:, 0] > 0]
                for found in self.summed(shard, fitting, window).survivors if len(fitting) else ():
                    self.output(found)

    def suspects(self, places: range) -> Iterator[Suspect]:
        for found, output in self._met.values():
            wrong = [n for n, term in enumerate(output) if term != self._x[n]] or [*places[:1]]
            if len(output) == len(self._x) and len(wrong) == 1 and wrong[0] in places:
                yield Suspect(wrong[0], output[wrong[0]], -found.bits)
