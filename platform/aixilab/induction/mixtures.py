"""The mixtures that are made of learners: each machine on its own, and all at once."""

import itertools
import time
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

from aixilab.errors import check_range
from aixilab.induction.prediction import Mixture, Prediction, checked_symbols, finite_size
from aixilab.induction.reading_out import prediction_from
from aixilab.induction.sampling import (
    draw_recurrence,
    draw_rule_program,
    draw_substitution,
    output_of,
)
from aixilab.machines.ctw import CTWLearner, default_depth
from aixilab.machines.learner import Alphabet, Learner, Prior
from aixilab.machines.literal import LiteralLearner
from aixilab.machines.modular_recurrences import ModularRecurrences, is_prime
from aixilab.machines.recurrences import IntegerRecurrences
from aixilab.machines.rules.machine import RulesMachine, searchable
from aixilab.machines.rules.search import Findings, Shard, combine, search_shard, shards
from aixilab.machines.rules.searched import SearchedRules, listed_rules
from aixilab.machines.substitutions.language import MAX_LENGTH as LONGEST_SUBSTITUTION
from aixilab.machines.substitutions.learner import SubstitutionLearner
from aixilab.machines.union import Union
from aixilab.portable_math import log2
from aixilab.randomness import Rng
from aixilab.work import INLINE, Runner, part

_SEQUENCES_WORTH_A_UNIT_EACH = 8
_LONGEST_LISTED_RULE = 22
_TRIAL_SYMBOLS, _TRIAL_RULE_LENGTH = 2000, 26


class LearntMixture(Mixture):
    """A mixture whose programs can be followed symbol by symbol."""

    name: ClassVar[str]
    prior: Prior

    @abstractmethod
    def learner(self, alphabet: Alphabet, findings: Findings | None) -> Learner:
        """Given no `findings`, it has those rules that are short enough to list one by one."""

    def search(
        self, sequences: Sequence[Sequence[int]], alphabet: Alphabet, runner: Runner
    ) -> list[Findings | None]:
        """The sum over all rules on each sequence's window, if the mixture has rules."""
        if not isinstance(self, RulesMachine):
            return [None] * len(sequences)
        windows = [searchable(x, alphabet) for x in sequences]
        each = shards(self)
        # Whoever has a shard builds the sequence's bank, so many sequences are better kept whole.
        groups = (
            [each] if len(windows) >= _SEQUENCES_WORTH_A_UNIT_EACH else [[shard] for shard in each]
        )
        parts = runner.map(
            partial(_search, self, alphabet), list(itertools.product(windows, groups))
        )
        return [combine(self, itertools.islice(parts, len(groups))) for _ in windows]

    def predict(
        self,
        sequences: Sequence[Sequence[int]],
        alphabet: Alphabet,
        runner: Runner = INLINE,
        continuation: int = 0,
        first_indices: Sequence[int] | None = None,
    ) -> list[Prediction]:
        self.check(alphabet)
        sequences = [checked_symbols(x, alphabet) for x in sequences]
        searching = isinstance(self, RulesMachine) / (
            1.1 + max(map(len, sequences), default=0) / 300_000
        )
        with part(0, searching):
            findings = self.search(sequences, alphabet, runner)
        with part(searching, 1):
            return list(
                runner.map(
                    partial(_predict, self, alphabet, continuation),
                    list(
                        zip(sequences, findings, first_indices or [0] * len(sequences), strict=True)
                    ),
                )
            )

    def estimate_seconds(self, sequence: Sequence[int], alphabet: Alphabet) -> float:
        trial, growth, start = self, 1.0, sequence[:_TRIAL_SYMBOLS]
        if isinstance(self, RulesMachine):
            replace(self, max_length=12).predict([sequence[:2]], alphabet)
            trial = replace(self, max_length=min(self.max_length, _TRIAL_RULE_LENGTH))
            growth = 1.65 ** max(self.max_length - _TRIAL_RULE_LENGTH, 0)
        else:
            self.predict([sequence[:2]], alphabet)
        started = time.thread_time()
        [findings] = trial.search([start], alphabet, INLINE)
        searched = time.thread_time()
        _predict(trial, alphabet, 0, (start, findings, 0))
        return (searched - started) * growth + (time.thread_time() - searched) * max(
            len(sequence) / _TRIAL_SYMBOLS / 4, 1
        )


def _search(
    machine: RulesMachine, alphabet: Alphabet, unit: tuple[tuple[int, ...], list[Shard]]
) -> Findings:
    return combine(machine, INLINE.map(partial(search_shard, machine, alphabet, unit[0]), unit[1]))


def _predict(
    mixture: LearntMixture,
    alphabet: Alphabet,
    continuation: int,
    unit: tuple[Sequence[int], Findings | None, int],
) -> Prediction:
    x, findings, first_index = unit
    learner = mixture.learner(alphabet, findings)
    best_only = mixture.prior == "shortest"
    return prediction_from(
        learner,
        x,
        alphabet,
        machine=mixture.name,
        best_only=best_only,
        continuation=continuation,
        first_index=first_index,
    )


def _or_literal(name: str, solver: Learner, alphabet: Alphabet) -> Learner:
    return Union({name: (1, solver), "literal": (1, LiteralLearner(alphabet))})


@dataclass(frozen=True, kw_only=True)
class CTW(LearntMixture):
    name: ClassVar[str] = "ctw"

    depth: int | None = None
    """In symbols. By default 16, or as many as make 48 bits."""
    pseudocount: float | None = None
    """By default 1/2 for bits, and 1/16 for larger alphabets."""
    prior: Prior = "length"
    """The whole of CTW counts as one program, so on its own the priors do not differ."""

    def __post_init__(self) -> None:
        check_range("depth", self.depth, 0, 64)
        check_range("pseudocount", self.pseudocount, 1e-6, 1e6)

    def check(self, alphabet: Alphabet) -> None:
        finite_size(self.name, alphabet)

    def learner(self, alphabet: Alphabet, findings: Findings | None) -> Learner:
        return CTWLearner(finite_size(self.name, alphabet), self.depth, self.pseudocount)

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> tuple[str, list[int]]:
        return output_of(self.learner(alphabet, None), rng, length)


@dataclass(frozen=True, kw_only=True)
class Recurrences(LearntMixture):
    """One bit picks a recurrence or a literal copy, which predicts until a recurrence is found."""

    name: ClassVar[str] = "recurrence"

    max_order: int | None = None
    """By default 32 modulo a prime, and 12 over the integers."""
    prior: Prior = "length"

    def __post_init__(self) -> None:
        check_range("max_order", self.max_order, 0, 128)

    def learner(self, alphabet: Alphabet, findings: Findings | None) -> Learner:
        return _or_literal(self.name, self.solver(alphabet), alphabet)

    def solver(self, alphabet: Alphabet) -> Learner:
        if alphabet != "integers" and is_prime(alphabet):
            return ModularRecurrences(alphabet, self.order(alphabet), self.prior)
        return IntegerRecurrences(alphabet, self.order(alphabet), self.prior)

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> tuple[str, list[int]]:
        """Without the literal copy, which would teach nothing."""
        return draw_recurrence(rng, alphabet, self.order(alphabet), length)

    def order(self, alphabet: Alphabet) -> int:
        modular = alphabet != "integers" and is_prime(alphabet)
        return (32 if modular else 12) if self.max_order is None else self.max_order


@dataclass(frozen=True, kw_only=True)
class Substitutions(LearntMixture):
    """One bit picks a substitution or a literal copy, which is left when no substitution is."""

    name: ClassVar[str] = "substitution"
    max_length: int = 28
    """In bits."""
    prior: Prior = "length"
    """Every substitution takes a step a symbol, so the speed prior is that of length."""

    def __post_init__(self) -> None:
        check_range("max_length", self.max_length, 1, LONGEST_SUBSTITUTION)

    def check(self, alphabet: Alphabet) -> None:
        finite_size(self.name, alphabet)

    def learner(self, alphabet: Alphabet, findings: Findings | None) -> Learner:
        return _or_literal(self.name, self.solver(alphabet), alphabet)

    def solver(self, alphabet: Alphabet) -> Learner:
        size = finite_size(self.name, alphabet)
        return SubstitutionLearner(size, self.max_length, best_only=self.prior == "shortest")

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> tuple[str, list[int]]:
        """Without the literal copy, which would teach nothing."""
        return draw_substitution(rng, finite_size(self.name, alphabet), self.max_length, length)


@dataclass(frozen=True, kw_only=True)
class Rules(RulesMachine, LearntMixture):
    name: ClassVar[str] = "rules"

    def learner(self, alphabet: Alphabet, findings: Findings | None) -> Learner:
        if findings is None:
            return listed_rules(
                replace(self, max_length=min(self.max_length, _LONGEST_LISTED_RULE)), alphabet
            )
        return SearchedRules(self, alphabet, findings)

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> tuple[str, list[int]]:
        return draw_rule_program(rng, self, alphabet, length)


@dataclass(frozen=True, kw_only=True)
class Universal(Rules):
    """A prefix code picks the machine: 0 rules, 10 ctw, 110 recurrence, 1110 substitution.

    The rest is a literal copy's: 1111, or 111 where there are no substitutions.

    >>> fibonacci = [1, 1, 2, 3, 5, 8, 13, 21]
    >>> [prediction] = Universal(max_length=20).predict([fibonacci], "integers", continuation=3)
    >>> prediction.continuation
    [34, 55, 89]
    """

    name: ClassVar[str] = "universal"

    depth: int | None = None
    max_order: int | None = None
    substitution_length: int = Substitutions.max_length
    """In bits. 0 leaves them out."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("substitution_length", self.substitution_length, 0, LONGEST_SUBSTITUTION)
        CTW(depth=self.depth), Recurrences(max_order=self.max_order)

    def learner(self, alphabet: Alphabet, findings: Findings | None) -> Learner:
        members: dict[str, tuple[float, Learner]] = {
            "rules": (1, super().learner(alphabet, findings))
        }
        if alphabet != "integers":
            depth = default_depth(alphabet) if self.depth is None else self.depth
            members["ctw"] = (
                2 + log2(depth + 1) * (self.prior == "speed"),
                CTWLearner(alphabet, depth),
            )
        members["recurrence"] = (
            3,
            Recurrences(max_order=self.max_order, prior=self.prior).solver(alphabet),
        )
        if substitutions := self._substitutions(alphabet):
            members["substitution"] = (4, substitutions.solver(alphabet))
        return Union(members | {"literal": (4 if substitutions else 3, LiteralLearner(alphabet))})

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> tuple[str, list[int]]:
        if not rng.integers(2):
            return super().draw(rng, alphabet, length)
        if not rng.integers(2):
            return (
                ("", [])
                if alphabet == "integers"
                else CTW(depth=self.depth).draw(rng, alphabet, length)
            )
        if not rng.integers(2):
            return Recurrences(max_order=self.max_order).draw(rng, alphabet, length)
        if (substitutions := self._substitutions(alphabet)) and not rng.integers(2):
            return substitutions.draw(rng, alphabet, length)
        return output_of(LiteralLearner(alphabet), rng, length)

    def _substitutions(self, alphabet: Alphabet) -> Substitutions | None:
        if alphabet == "integers" or not self.substitution_length:
            return None
        return Substitutions(max_length=self.substitution_length, prior=self.prior)
