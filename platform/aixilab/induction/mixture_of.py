"""The mixture that a user composes: `machine=mixture`, or `MixtureOf` in the library."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from aixilab.induction.composed import Composed, Member
from aixilab.induction.learner import Alphabet
from aixilab.induction.members import coded
from aixilab.induction.own.machine import as_machine


@dataclass(frozen=True)
class MixtureOf(Composed):
    """M is the sum of each member's own M, times 2**-bits.

    >>> from aixilab import CTW, Periods
    >>> mixture = MixtureOf([(1, CTW()), (1, Periods())])
    >>> [*mixture.predict([[0, 1, 1, 0]], 2)[0].details["posterior_by_machine"]]
    ['ctw', 'periods']
    """

    name: ClassVar[str] = "mixture"
    prior = "length"

    members: Sequence[Any] = ()
    """Machines, as in `[universal:bits=1,FILE.py:Class]`. Those without `bits` share what is left."""

    def __post_init__(self) -> None:
        members = coded(self.members, "machine", as_machine)
        object.__setattr__(self, "members", tuple(map(Member._make, members)))

    def mixed(self, alphabet: Alphabet) -> list[Member]:
        return [each for each in self.members if each.machine.prints(alphabet)]

    def check(self, alphabet: Alphabet) -> None:
        for each in self.members:
            each.machine.check(alphabet)

    def with_effort(self, effort: float) -> Self:
        return replace(self, members=[each.with_effort(effort) for each in self.members])
