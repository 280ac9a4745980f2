"""The universal mixture: a prefix code picks one of the other machines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, ClassVar, NamedTuple, Self

from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.portable_math import power
from aixilab.foundation.randomness import Rng
from aixilab.foundation.work import INLINE, Runner, part
from aixilab.induction.coordinator import LearntMixture
from aixilab.induction.early_stopping import predict_in_two_stages
from aixilab.induction.learner import Alphabet, Learner
from aixilab.induction.literal import LiteralLearner
from aixilab.induction.mixture import Mixture, longer_for
from aixilab.induction.prediction import Prediction
from aixilab.induction.sampling import Sample, output_of
from aixilab.induction.sharing import Leader
from aixilab.induction.union import Union
from aixilab.machines.combinations import operations as combinations
from aixilab.machines.combinations.machine import Combinations
from aixilab.machines.contexts.machine import ContextMixture
from aixilab.machines.format1.ctw import CTW
from aixilab.machines.formulas.language.prior import SHIPPED
from aixilab.machines.formulas.machine import MOST_CHAINS, MOST_FORMULAS, Formulas
from aixilab.machines.mixing.machine import Mixing
from aixilab.machines.recurrences.machine import Recurrences
from aixilab.machines.rules import limits as rule_limits
from aixilab.machines.rules.machine import Rules
from aixilab.machines.statistics import Statistics
from aixilab.machines.stencils.machine import MOST_SHAPES, Stencils
from aixilab.machines.substitutions.language import MAX_LENGTH
from aixilab.machines.substitutions.machine import Substitutions
from aixilab.machines.tape import interpreter
from aixilab.machines.tape.member import TapeMember

_BYTES = 256
_FORMULAS_BY_LENGTH, _CHAINS_BY_LENGTH = 12, 15
"""By default there are 2**(max_length - this) of them, so that one key limits all searches."""
_FIRST_STAGE = {"max_length": 24, "formulas": 2**17, "chains": 2**12, "tape_length": 8}
_COMBINATIONS_BY_LENGTH = 3
"""With effort, they start so many bits below `max_length`."""
_STENCILS_AN_EFFORT = 256
_EFFORT_OF_OTHERS = 0.3
"""The other members' searches gain little from time, so they get this power of the effort."""


class Member(NamedTuple):
    code: str
    machine: Callable[["Universal", Alphabet], LearntMixture | None]
    """From the universal mixture's keys; None if they leave it out."""


def _rules(keys: "Universal", alphabet: Alphabet) -> LearntMixture:
    length = min(keys.max_length, keys.bytes_length) if alphabet == _BYTES else keys.max_length
    shared = {each.name: getattr(keys, each.name) for each in fields(Rules)}
    return replace(Rules(**shared), max_length=length)


def _counting(keys: "Universal", alphabet: Alphabet) -> LearntMixture | None:
    if alphabet == "integers":
        return Statistics(prior=keys.prior) if keys.statistics else None
    tree = CTW if keys.estimator == "ctw" else ContextMixture
    return tree(depth=keys.depth, prior=keys.prior)


def _recurrences(keys: "Universal", alphabet: Alphabet) -> LearntMixture:
    return Recurrences(max_order=keys.max_order, statistics=keys.statistics, prior=keys.prior)


def _substitutions(keys: "Universal", alphabet: Alphabet) -> LearntMixture | None:
    length = keys.substitution_length
    return Substitutions(max_length=length, prior=keys.prior) if length else None


def _mixing(keys: "Universal", alphabet: Alphabet) -> LearntMixture | None:
    return Mixing(prior=keys.prior) if keys.mixing else None


def _tape(keys: "Universal", alphabet: Alphabet) -> LearntMixture | None:
    if keys.tape_length == 0 or keys.prior != "length":
        return None
    # A larger alphabet leaves fewer programs in equal states, so each length takes longer.
    shorter = 0 if alphabet == 2 else 4 if alphabet == _BYTES else 2
    return TapeMember(max_length=max((keys.tape_length or 0) - shorter, 1))


def _stencils(keys: "Universal", alphabet: Alphabet) -> LearntMixture | None:
    return Stencils(shapes=keys.stencils) if keys.stencils and keys.prior == "length" else None


def _combinations(keys: "Universal", alphabet: Alphabet) -> LearntMixture | None:
    if not keys.combination_length or (formulas := _formulas(keys, alphabet)) is None:
        return None
    return Combinations(max_length=keys.combination_length, formulas=formulas)


def _formulas(keys: "Universal", alphabet: Alphabet) -> Formulas | None:
    if not keys.formulas or keys.prior != "length" or alphabet == _BYTES:
        return None
    return Formulas(formulas=keys.formulas, chains=keys.chains or 0, prior_file=keys.prior_file)


MEMBERS = (
    Member("0", _rules),
    Member("10", _counting),
    Member("110", _recurrences),
    Member("1110", _substitutions),
    Member("11110", _mixing),
    Member("111110", _tape),
    Member("1111110", _stencils),
)
"""A literal copy has the code of all ones, as long as that of the last member in use.

Where there are formulas, a first bit picks them or the rest. So does a second, for combinations.
"""


@dataclass(frozen=True, kw_only=True)
class Universal(Rules):
    """It has the keys of `Rules`, and the main keys of each other member.

    >>> fibonacci = [1, 1, 2, 3, 5, 8, 13, 21]
    >>> [prediction] = Universal(max_length=20).predict([fibonacci], "integers", continuation=3)
    >>> prediction.continuation
    [34, 55, 89]
    """

    name: ClassVar[str] = "universal"

    formulas: int | None = None
    """How many are tabulated; by default, in step with `max_length`. 0 leaves them out."""
    chains: int | None = None
    """How many chains of steps are undone; by default, in step with `max_length`."""
    prior_file: str = SHIPPED
    """Of the formulas: what `aixilab learn` wrote, or `unlearnt`."""
    combination_length: int | None = None
    """In bits. 0 leaves combinations out, as does the default unless `effort` is over 1."""
    stencils: int | None = None
    """How many shapes are solved. 0 leaves them out, as does the default unless `effort` is over 1."""
    depth: int | None = None
    """Of the context tree, as for `contexts`."""
    max_order: int | None = None
    """Of the recurrences, as for `recurrence`."""
    substitution_length: int = Substitutions.max_length
    """In bits. 0 leaves them out."""
    tape_length: int | None = None
    """In tokens; by default, in step with `max_length`. 0 leaves the tape machine out."""
    mixing: bool = True
    """It prints only bytes."""
    bytes_length: int = 20
    """For bytes, `max_length` is at most this."""
    statistics: bool = True
    """It prints only integers."""
    early_stop: float = 16
    """A small search is all that is run for a sequence on which it loses fewer bits than this."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for key, usual in self._in_step_with_length().items():
            if getattr(self, key) is None:
                object.__setattr__(self, key, usual)
        check_range("substitution_length", self.substitution_length, 0, MAX_LENGTH)
        check_range("tape_length", self.tape_length, 0, interpreter.MAX_LENGTH)
        check_range("bytes_length", self.bytes_length, 3, rule_limits.MAX_LENGTH)
        check_range("stencils", self.stencils, 0, MOST_SHAPES)
        check_range("early_stop", self.early_stop, 0, 1000)
        if self.combination_length and not self.formulas:
            raise InputError("combination_length needs formulas, which formulas=0 leaves out")
        if formulas := _formulas(self, 2):
            object.__setattr__(self, "prior_file", formulas.prior_file)
        self._machines(2)  # Each checks the keys that it takes, even if it prints only integers.

    def with_effort(self, effort: float) -> Self:
        others = power(effort, _EFFORT_OF_OTHERS) if effort > 1 else effort
        scaled = replace(
            super().with_effort(others),
            tape_length=self.tape_length
            and longer_for(others, self.tape_length, 4.5, 1, interpreter.MAX_LENGTH),
            combination_length=self._combination_length(effort),
            stencils=self._stencils(effort),
        )
        if (formulas := _formulas(self, 2)) is None:
            return scaled
        formulas = formulas.with_effort(effort)
        return replace(scaled, formulas=formulas.formulas, chains=formulas.chains)

    def predict(
        self,
        sequences: Sequence[Sequence[int]],
        alphabet: Alphabet,
        runner: Runner = INLINE,
        continuation: int = 0,
        first_indices: Sequence[int] | None = None,
    ) -> list[Prediction]:
        small, whole = self._first_stage(), partial(super().predict, alphabet=alphabet)
        stops = self.early_stop and self.prior == "length" and alphabet != _BYTES
        if not stops or small == replace(self, early_stop=0):
            return super().predict(sequences, alphabet, runner, continuation, first_indices)
        return predict_in_two_stages(
            partial(small.predict, alphabet=alphabet, runner=runner, continuation=continuation),
            partial(whole, runner=runner, continuation=continuation),
            self.early_stop,
            sequences,
            first_indices or [0] * len(sequences),
        )

    def sum_shards(
        self, sequences: Sequence[Sequence[int]], alphabet: Alphabet, runner: Runner
    ) -> list[Any]:
        """For each sequence, each member's own total."""
        machines = [*self._machines(alphabet).values()]
        searching = [each for each in machines if each.window_size(alphabet)]
        totals = {}
        for number, each in enumerate(searching):
            with part(number / len(searching), (number + 1) / len(searching)):
                totals[each.name] = each.sum_shards(sequences, alphabet, runner)
        return [dict(zip(totals, row, strict=True)) for row in zip(*totals.values(), strict=True)]

    def total_after(self, history: Sequence[int], alphabet: Alphabet) -> Any:
        machines = self._machines(alphabet).values()
        return {each.name: each.total_after(history, alphabet) for each in machines}

    def programs(self, alphabet: Alphabet, total: Any) -> Learner:
        machines, learners = self._machines(alphabet), {}
        # At its usual depth, the context tree is also what the rules fall back on.
        is_shared = alphabet != "integers" and self.depth is None
        tree = Leader(self.new_base(alphabet)) if is_shared else None
        for code, machine in machines.items():
            summed = (total or {}).get(machine.name)
            if tree and isinstance(machine, Rules):
                own = machine.programs_over(tree, alphabet, summed)
            elif tree and isinstance(machine, CTW | ContextMixture):
                own = tree.follower
            else:
                own = machine.programs(alphabet, summed)
            # Results name the context tree ctw, whichever the estimator.
            name = CTW.name if isinstance(machine, ContextMixture) else machine.name
            learners[name] = (len(code) + machine.slowness_bits(alphabet), own)
        return Union(
            learners | {"literal": (len(_literal_code(machines)), LiteralLearner(alphabet))}
        )

    def smaller(self) -> tuple[Self, float]:
        trial, growth = super().smaller()
        limits = {key: _FIRST_STAGE[key] // 8 for key in ("formulas", "chains")}
        return trial._within(limits | {"tape_length": _FIRST_STAGE["tape_length"]}), growth

    def members(self, alphabet: Alphabet) -> list[Mixture]:
        return [*self.smaller()[0]._machines(alphabet).values()]

    def over_fractions(self) -> Learner | None:
        found = (machine.over_fractions() for machine in self._machines("integers").values())
        return next(filter(None, found), None)

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> Sample:
        machines, code = self._machines(alphabet), ""
        while not code.endswith("0") and code != _literal_code(machines):
            code += str(rng.integers(2))
        if not code.endswith("0"):
            return output_of(LiteralLearner(alphabet), rng, length)
        return machines[code].draw(rng, alphabet, length) if code in machines else ("", [])

    def _trial_search(self, x: Sequence[int], alphabet: Alphabet) -> tuple[Any, float]:
        """Combinations grow at a rate of their own, so they have their own trial."""
        total, seconds = super()._trial_search(x, alphabet)
        if (combined := _combinations(self, alphabet)) and combined.prints(alphabet):
            seconds += combined.estimate_seconds(x[: combined.window_size(alphabet)], alphabet)
        return total, seconds

    def _in_step_with_length(self) -> dict[str, int]:
        return {
            "formulas": min(2 ** max(self.max_length - _FORMULAS_BY_LENGTH, 6), MOST_FORMULAS),
            "chains": min(2 ** max(self.max_length - _CHAINS_BY_LENGTH, 6), MOST_CHAINS),
            "tape_length": self.max_length * 3 // 8,
        }

    def _combination_length(self, effort: float) -> int | None:
        length = self.combination_length
        if length is None and effort > 1 and self.formulas:
            length = self.max_length - _COMBINATIONS_BY_LENGTH
        return length and longer_for(
            effort, length, 2, combinations.SHORTEST, combinations.MAX_LENGTH
        )

    def _stencils(self, effort: float) -> int | None:
        shapes = _STENCILS_AN_EFFORT if self.stencils is None and effort > 1 else self.stencils
        return shapes and min(max(round(shapes * effort), 1), MOST_SHAPES)

    def _first_stage(self) -> Self:
        return self._within(_FIRST_STAGE)

    def _within(self, limits: dict[str, int]) -> Self:
        lowered: Any = {key: min(getattr(self, key), most) for key, most in limits.items()}
        for key in ("combination_length", "stencils"):
            if getattr(self, key) is not None:
                lowered[key] = 0
        return replace(self, early_stop=0, **lowered)

    def _machines(self, alphabet: Alphabet) -> dict[str, LearntMixture]:
        """Those that can print this alphabet, by their codes."""
        machines = {
            member.code: machine
            for member in MEMBERS
            if (machine := member.machine(self, alphabet)) and machine.prints(alphabet)
        }
        for first in (_combinations(self, alphabet), _formulas(self, alphabet)):
            if first and first.prints(alphabet):
                machines = {"0": first} | {f"1{code}": each for code, each in machines.items()}
        return machines


def _literal_code(machines: dict[str, LearntMixture]) -> str:
    return "1" * max(map(len, machines))
