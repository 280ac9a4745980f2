"""The universal mixture: a prefix code picks one of the other machines."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from aixilab.foundation.errors import check_range
from aixilab.foundation.randomness import Rng
from aixilab.induction.coordinator import LearntMixture, ShardedMixture
from aixilab.induction.learner import Alphabet, Learner
from aixilab.induction.literal import LiteralLearner
from aixilab.induction.sampling import Sample, output_of
from aixilab.induction.union import Union
from aixilab.machines.ctw import CTW
from aixilab.machines.mixing.machine import Mixing
from aixilab.machines.recurrences.machine import Recurrences
from aixilab.machines.rules.machine import Rules
from aixilab.machines.rules.shards import Findings
from aixilab.machines.substitutions.language import MAX_LENGTH
from aixilab.machines.substitutions.machine import Substitutions


class Member(NamedTuple):
    code: str
    machine: Callable[["Universal"], LearntMixture | None]
    """From the universal mixture's keys; None if they leave it out."""


MEMBERS = (
    Member(
        "0",
        lambda keys: Rules(
            max_length=keys.max_length, noise=keys.noise, survivors=keys.survivors, prior=keys.prior
        ),
    ),
    Member("10", lambda keys: CTW(depth=keys.depth, prior=keys.prior)),
    Member("110", lambda keys: Recurrences(max_order=keys.max_order, prior=keys.prior)),
    Member(
        "1110",
        lambda keys: (
            Substitutions(max_length=keys.substitution_length, prior=keys.prior)
            if keys.substitution_length
            else None
        ),
    ),
    Member("11110", lambda keys: Mixing(prior=keys.prior) if keys.mixing else None),
)
"""A literal copy has the code of all ones, as long as that of the last member in use."""


@dataclass(frozen=True, kw_only=True)
class Universal(Rules):
    """It has the keys and the shards of `Rules`, and the main key of each other member.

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
    mixing: bool = True
    """It prints only bytes."""

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("substitution_length", self.substitution_length, 0, MAX_LENGTH)
        for member in MEMBERS:
            member.machine(self)  # Each checks the keys that it takes.

    def programs(self, alphabet: Alphabet, total: Findings | None) -> Learner:
        machines, learners = self._machines(alphabet), {}
        for code, machine in machines.items():
            slowness = machine.slowness_bits(alphabet)
            own_total = total if isinstance(machine, ShardedMixture) else None
            learners[machine.name] = (len(code) + slowness, machine.programs(alphabet, own_total))
        return Union(
            learners | {"literal": (len(_literal_code(machines)), LiteralLearner(alphabet))}
        )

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

    def _machines(self, alphabet: Alphabet) -> dict[str, LearntMixture]:
        """Those that can print this alphabet, by their codes."""
        return {
            member.code: machine
            for member in MEMBERS
            if (machine := member.machine(self)) and machine.prints(alphabet)
        }


def _literal_code(machines: dict[str, LearntMixture]) -> str:
    return "1" * max(map(len, machines))
