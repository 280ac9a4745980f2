"""The mixture that a user composes: `machine=mixture`, or `MixtureOf` in the library."""

import math
import reprlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from aixilab.foundation.conversion import convert
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.portable_math import exp2, log2
from aixilab.induction.composed import Composed, Member
from aixilab.induction.learner import Alphabet
from aixilab.induction.own.machine import as_machine

_ROUNDING = 1e-9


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
        if not isinstance(self.members, list | tuple):
            convert("members", self.members, Sequence[Any])
        if not isinstance(self.members, list | tuple) or not self.members:
            raise InputError("members= must list at least one machine")
        listed = [*map(_read, self.members)]
        taken = math.fsum(exp2(-bits) for bits, _, _ in listed if bits is not None)
        sharing = sum(bits is None for bits, _, _ in listed)
        if taken > 1 + (-_ROUNDING if sharing else _ROUNDING):
            raise InputError(
                f"the members' bits take {taken:.4g} of the prior, and "
                + ("leave none for the others" if sharing else "Kraft's inequality allows only 1")
            )
        members, seen = [], Counter[str]()
        for bits, machine, label in listed:
            seen[name := label or machine.name] += 1
            label = f"{name} {seen[name]}" if seen[name] > 1 else label
            members.append(
                Member(log2(sharing / (1 - taken)) if bits is None else bits, machine, label)
            )
        object.__setattr__(self, "members", tuple(members))

    def mixed(self, alphabet: Alphabet) -> list[Member]:
        return [each for each in self.members if each.machine.prints(alphabet)]

    def check(self, alphabet: Alphabet) -> None:
        for each in self.members:
            each.machine.check(alphabet)

    def with_effort(self, effort: float) -> Self:
        return replace(self, members=[each.with_effort(effort) for each in self.members])


def _read(member: Any) -> tuple[float | None, Any, str | None]:
    """A machine, a pair of bits and a machine, or those and a label."""
    is_listed = type(member) in (tuple, list, Member)
    if is_listed and len(member) not in (2, 3):
        raise InputError(f"the member {reprlib.repr(member)} must be a machine, or (bits, machine)")
    bits, machine, label = (*member, None)[:3] if is_listed else (None, member, None)
    check_range("bits", bits := convert("bits", bits, float | None), 0, 1000)
    return bits, as_machine(machine), convert("label", label, str | None)
