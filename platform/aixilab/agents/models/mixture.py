"""The mixture of an agent's models. As in the predictor's, each member is behind a code of so many bits."""

from collections import Counter
from collections.abc import Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from aixilab.agents.environments.interface import Environment
from aixilab.agents.experience import Experience
from aixilab.agents.models.interface import (
    Branch,
    Model,
    ModelSettings,
    Purpose,
    World,
    likely_shares,
)
from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import seeded
from aixilab.induction.members import coded
from aixilab.induction.posterior import rounded, shares_by_name, times_shown

_SHOWN = 5
_LONGEST_WAIT, _CYCLES_TO_A_WAIT = 32, 64
"""The members are ranked whenever the agent has grown older by a 64th, or by 32 cycles."""
_CYCLES_TO_A_DRAW = 16


@dataclass(frozen=True)
class MixtureOfModels(ModelSettings):
    name: ClassVar[str] = "mixture"

    members: Sequence[Any] = ()
    """Models, as in `[universal:bits=1,FILE.py:Class]`. Those without `bits` share what is left."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "members", tuple(coded(self.members, "model", _checked)))

    def branches(
        self, environment: Environment, experience: Experience, purpose: Purpose
    ) -> list[Branch]:
        """A member is reported under its label, or else its own name."""
        return [
            Branch(label or member.name, bits + own.bits, own.model)
            for bits, member, label in self.members
            for own in member.branches(environment, experience, purpose)
        ]

    def seeded(self, seed: int) -> AbstractContextManager[Any]:
        stack = ExitStack()
        for _, member, _ in self.members:
            stack.enter_context(member.seeded(seed))
        return stack


def _checked(member: Any) -> ModelSettings:
    if not isinstance(member, ModelSettings):
        raise InputError(f"the member {member!r} is no model")
    return member


class Mixture:
    """The posterior of a branch is 2**-bits times the chance that it gave the percepts so far."""

    likeliest: Model
    drawn: Model
    """From the posterior, and kept for some cycles: for Thompson sampling."""

    def __init__(self, branches: list[Branch], experience: Experience) -> None:
        self.branches, self._experience = branches, experience
        self._ages: list[int] = []
        self._history: list[list[float]] = []
        self._rank()

    def follow(self, learning: bool) -> None:
        for branch in self.branches:
            branch.model.follow(learning)
        age = self._experience.learnt
        if age - self._ages[-1] > min(age // _CYCLES_TO_A_WAIT, _LONGEST_WAIT - 1):
            self._rank()

    def shares(self) -> list[tuple[Model, float]]:
        """The branches that are not negligible, with their posteriors."""
        return [(self.branches[n].model, share) for n, share in likely_shares(self._log2_masses())]

    def worlds(self, depth: int, learning: bool) -> list[tuple[float, World]]:
        """Their values are for the likeliest's discount: each is taken to go on earning at its rate."""
        found, discount = [], self.likeliest.discount
        for model, share in self.shares():
            worlds, shift = model.worlds(depth, learning), 0.0
            if model.discount != discount:
                value = worlds[0][1].value(model.discount)
                shift = value * (1 - model.discount) / (1 - discount) - value
            found += [(share * own, world.raised(shift)) for own, world in worlds]
        return found

    def explanations(self) -> list[tuple[str, float]]:
        found = Counter[str]()
        for number, share in likely_shares(self._log2_masses(), least=0.0):
            for text, own in self.branches[number].model.explanations():
                found[text] += share * own  # type: ignore[assignment]
        return [(text, min(share, 1.0)) for text, share in found.most_common(_SHOWN)]

    def posterior(self) -> dict[str, float]:
        masses = np.array([self._log2_masses()]).T
        return {name: share for name, [share] in shares_by_name(self._names, masses).items()}

    def posterior_over_time(self) -> dict[str, list[float]]:
        ages, history = [*self._ages], [*self._history]
        if ages[-1] < self._experience.learnt:
            ages.append(self._experience.learnt)
            history.append(self._log2_masses())
        shown = np.unique(np.searchsorted(ages, times_shown(ages[-1])))
        shares = shares_by_name(self._names, np.array(history)[shown].T)
        return {"cycles": np.array(ages)[shown].tolist(), **rounded(shares)}

    def unchanged_by_evaluation(self) -> list[Any]:
        of_models = (x for each in self.branches for x in each.model.unchanged_by_evaluation())
        return [self._ages, self._history, *of_models]

    @property
    def _names(self) -> list[str]:
        return [each.name for each in self.branches]

    def _log2_masses(self) -> list[float]:
        if len(self.branches) == 1:
            return [0.0]
        return [each.model.log2_mass - each.bits for each in self.branches]

    def _rank(self) -> None:
        masses, experience = self._log2_masses(), self._experience
        if (
            not self._ages
            or experience.learnt // _CYCLES_TO_A_DRAW > self._ages[-1] // _CYCLES_TO_A_DRAW
        ):
            numbers, shares = zip(*likely_shares(masses), strict=True)
            rng = seeded("member", experience.learnt, str(experience.latest))
            self.drawn = self.branches[rng.choice(numbers, shares)].model
        self._ages.append(experience.learnt)
        self._history.append(masses)
        self.likeliest = self.branches[masses.index(max(masses))].model
