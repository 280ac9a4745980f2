"""The formulas machine as a mixture: its settings, and the sum of its shards."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Self

from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.portable_math import power
from aixilab.foundation.randomness import Rng
from aixilab.foundation.work import Runner, part
from aixilab.induction.coordinator import LearntMixture, summed
from aixilab.induction.learner import Alphabet, Learner, Prior
from aixilab.induction.sampling import Sample
from aixilab.induction.union import Sum
from aixilab.machines.formulas.drawing import draw_program
from aixilab.machines.formulas.language.prior import (
    SHIPPED,
    FormulaPrior,
    prior_named,
    with_contents,
)
from aixilab.machines.formulas.language.trees import expanded
from aixilab.machines.formulas.learner import Catalogue, FormulaLearner, program_text
from aixilab.machines.formulas.running.output import output
from aixilab.machines.formulas.search.breadth import Breadth, chain_shards, pair_shards
from aixilab.machines.formulas.search.shard import FormulaSum, Shard, add_up, sum_shard
from aixilab.machines.formulas.search.tables import TESTED, window

MOST_FORMULAS, MOST_CHAINS = 2**27, 2**25
TOO_LARGE = 2**44
"""The window ends at such a term, as a formula's parts may soon overflow."""
_SMALLEST = Breadth(formulas=2**14, chains=2**11)
_TABLE_GROWTH = 0.7
"""Tables take memory, so they grow with this power of the effort."""


@dataclass(frozen=True, kw_only=True)
class Formulas(LearntMixture):
    """
    >>> sums_of_divisors = [1, 3, 4, 7, 6, 12, 8, 15, 13, 18]
    >>> [prediction] = Formulas(formulas=2**14, chains=2**11).predict([sums_of_divisors], "integers")
    >>> prediction.top_programs[0].program
    'x = divisor_sums(from(1))'
    """

    name: ClassVar[str] = "formulas"
    needs_fallback: ClassVar[bool] = True

    formulas: int = 2**21
    """How many of the shortest are tabulated, rounded down to 2**14, 2**17, 2**19, 2**20 and so on."""
    chains: int = 2**18
    """How many of the shortest chains of steps are undone on the data."""
    prior_file: str = SHIPPED
    """What `aixilab learn` wrote, or `unlearnt`."""
    prior: Prior = "length"
    """Programs are weighted by their length. It takes no other prior."""

    def __post_init__(self) -> None:
        check_range("formulas", self.formulas, 64, MOST_FORMULAS)
        check_range("chains", self.chains, 64, MOST_CHAINS)
        if self.prior != "length":
            raise InputError(f"machine=formulas has no prior={self.prior}; use prior=length")
        object.__setattr__(self, "prior_file", with_contents(self.prior_file))

    def with_effort(self, effort: float) -> Self:
        formulas = self.formulas * power(effort, _TABLE_GROWTH if effort > 1 else 1)
        return replace(
            self,
            formulas=min(max(round(formulas), 64), MOST_FORMULAS),
            chains=min(max(round(self.chains * effort), 64), MOST_CHAINS),
        )

    def smaller(self) -> tuple[Self, float]:
        formulas, chains = map(min, (self.formulas, self.chains), _SMALLEST)
        return replace(self, formulas=formulas, chains=chains), self.chains / chains

    def window_size(self, alphabet: Alphabet) -> int:
        return window(modulus_of(alphabet))

    def sum_shards(
        self, sequences: Sequence[Sequence[int]], alphabet: Alphabet, runner: Runner
    ) -> list[Any]:
        catalogues = self._searches(alphabet)
        return [*zip(*sum_catalogues(catalogues, sequences, runner), strict=True)]

    def programs(self, alphabet: Alphabet, total: Sequence[FormulaSum] | None) -> Learner:
        if total is None:
            return Sum([learner_of(each, None) for each in self.smaller()[0]._searches(alphabet)])
        pairs = zip(self._searches(alphabet), total, strict=True)
        return Sum([learner_of(catalogue, own) for catalogue, own in pairs])

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> Sample:
        code = prior_named(self.prior_file).code(modulus := modulus_of(alphabet))
        if (program := draw_program(rng, code, modulus)) is None:
            return "", []
        program = expanded(program, code.subprograms)
        return program_text(program, modulus), output(program, length, modulus)

    def _searches(self, alphabet: Alphabet) -> list[Catalogue]:
        return catalogues_of(
            prior_named(self.prior_file), modulus_of(alphabet), Breadth(self.formulas, self.chains)
        )


def modulus_of(alphabet: Alphabet) -> int:
    return 0 if alphabet == "integers" else alphabet


def catalogues_of(prior: FormulaPrior, modulus: int, breadth: Breadth) -> list[Catalogue]:
    code = prior.code(modulus)
    if modulus:  # Few steps can be undone on remainders, so a long chain is seldom of use.
        breadth = Breadth(
            max(breadth.formulas // 2, min(breadth.formulas, _SMALLEST.formulas)),
            breadth.chains // 8,
        )
        return [Catalogue(code, modulus, chain_shards(code, breadth), modulus)]
    return [
        Catalogue(code, 0, chain_shards(code, breadth), TOO_LARGE),
        Catalogue(code, 0, pair_shards(breadth), TESTED),
    ]


def learner_of(catalogue: Catalogue, total: FormulaSum | None) -> Learner:
    """Without a `total`, it searches anew after each symbol."""
    if total is None:
        return FormulaLearner(catalogue, partial(_sum_inline, catalogue), searches_again=True)
    return FormulaLearner(catalogue, partial(_given, total), searches_again=False)


def sum_catalogues(
    catalogues: Sequence[Catalogue], sequences: Sequence[Sequence[int]], runner: Runner
) -> list[list[FormulaSum]]:
    """For each catalogue, its sum on each sequence."""
    with part(0, 0.2):
        prepare_tables(catalogues, runner)
    totals = []
    for number, each in enumerate(catalogues):
        with part(0.2 + 0.8 * number / len(catalogues), 0.2 + 0.8 * (number + 1) / len(catalogues)):
            windows = [*map(each.window_of, sequences)]
            totals.append(summed(windows, each.shards, partial(_sum_shard, each), add_up, runner))
    return totals


def prepare_tables(catalogues: Sequence[Catalogue], runner: Runner) -> None:
    """Each by a worker of its own, the largest first."""
    units = [(catalogue, shard) for catalogue in catalogues for shard in catalogue.shards]
    [*runner.map(_prepare, units[::-1])]


def _prepare(unit: tuple[Catalogue, Shard]) -> None:
    catalogue, shard = unit
    shard.prepare(catalogue.code, catalogue.modulus)


def _sum_shard(catalogue: Catalogue, x: tuple[int, ...], shard: Shard) -> FormulaSum:
    return sum_shard(shard, catalogue.code, catalogue.modulus, x)


def _sum_inline(catalogue: Catalogue, x: tuple[int, ...]) -> FormulaSum:
    return add_up(_sum_shard(catalogue, x, shard) for shard in catalogue.shards)


def _given(total: FormulaSum, x: tuple[int, ...]) -> FormulaSum:
    return total
