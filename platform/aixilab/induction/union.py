"""A learner whose programs start with a code that picks one of several others."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from aixilab.foundation.arrays import Floats
from aixilab.foundation.portable_math import log2_sum
from aixilab.foundation.work import part
from aixilab.induction.learner import (
    NO_BOUND,
    NOTHING,
    Explanation,
    Forecast,
    Learner,
    Trace,
    combine_forecasts,
    combine_traces,
    joined,
)
from aixilab.induction.posterior import masses_by_name, rounded, shares_by_name, times_shown

_PATIENCE_BITS = _SYMBOLS_BETWEEN_CHECKS = 4096


class Branch(NamedTuple):
    name: str
    """Branches of one name are reported together."""
    bits: float
    """Of its code."""
    learner: Learner
    may_be_given_up: bool = False


def branches_of(branch: Branch) -> list[Branch]:
    """A union of unions is one union."""
    if not isinstance(branch.learner, Union):
        return [branch]
    return [each._replace(bits=branch.bits + each.bits) for each in branch.learner.branches]


class Union(Learner):
    """M(x) is at least 2**-bits times each branch's: the paper's dominance inequality.

    Branches are summed under every prior, so that one sure and wrong cannot silence the rest.
    """

    def __init__(self, branches: Sequence[Branch]) -> None:
        self.branches = [*branches]
        self._known = 0
        self._history: list[Floats] = []

    @property
    def log2_mass(self) -> float:
        return log2_sum(self._log2_masses())

    def extend(self, symbols: Sequence[int]) -> Trace:
        traces, done = [], 0
        while done < len(symbols):
            end = len(symbols)
            if any(each.may_be_given_up for each in self.branches):
                to_check = _SYMBOLS_BETWEEN_CHECKS - self._known % _SYMBOLS_BETWEEN_CHECKS
                end = min(end, done + to_check)
            with part(done / len(symbols), end / len(symbols)):
                traces.append(self._extend_all(symbols[done:end]))
            if self._known % _SYMBOLS_BETWEEN_CHECKS == 0:
                self._give_up_on_losers()
            done = end
        return joined(traces)

    def forecast(self) -> Forecast:
        forecasts = [(each.bits, each.learner.forecast()) for each in self.branches]
        return combine_forecasts(
            [replace(each, log2_mass=each.log2_mass - bits) for bits, each in forecasts],
            best_only=False,
        )

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        everyones = [
            replace(each, length=each.length + bits, log2_mass=each.log2_mass - bits, machine=name)
            for name, bits, learner, _ in self.branches
            for each in learner.explanations(first_index)
        ]
        return sorted(everyones, key=lambda each: -each.log2_mass)

    def log2_left_out(self) -> float:
        return log2_sum([each.learner.log2_left_out() - each.bits for each in self.branches])

    def details(self) -> dict[str, Any]:
        """Each branch's own, and how the posterior splits among them, now and over time."""
        details = {
            key: value for each in self.branches for key, value in each.learner.details().items()
        }
        priors = np.array([[-each.bits] for each in self.branches], dtype=float)
        masses = np.concatenate([priors, *self._history], axis=1)
        masses[:, -1] = self._log2_masses()
        seen, names = times_shown(self._known), [each.name for each in self.branches]
        shares, own = shares_by_name(names, masses[:, seen]), {}
        for name, [mass] in masses_by_name(names, masses[:, -1:]).items():
            prior = priors[np.equal(names, name)].max()
            own[name] = float(mass - prior) if mass > -math.inf else None
        return details | {
            "posterior_by_machine": {name: row[-1] for name, row in shares.items()},
            "log2_mass_by_machine": own,
            "posterior_over_time": {"symbols": seen.tolist(), **rounded(shares)},
        }

    def _log2_masses(self) -> list[float]:
        return [each.learner.log2_mass - each.bits for each in self.branches]

    def _extend_all(self, symbols: Sequence[int]) -> Trace:
        traces = []
        for index, (_, bits, learner, _) in enumerate(self.branches):
            with part(index / len(self.branches), (index + 1) / len(self.branches)):
                offered, kept = learner.extend(symbols)
            traces.append(Trace(offered - bits, kept - bits))
        self._history.append(np.array([trace.kept for trace in traces]))
        self._known += len(symbols)
        return combine_traces(traces, best_only=False)

    def _give_up_on_losers(self) -> None:
        least = self.log2_mass - _PATIENCE_BITS
        for index, each in enumerate(self.branches):
            if each.may_be_given_up and each.learner.log2_mass - each.bits < least:
                self.branches[index] = Branch(
                    each.name, each.bits, _GivenUp(each.learner.details())
                )


class _GivenUp(Learner):
    def __init__(self, details: dict[str, Any]) -> None:
        self._details = details

    @property
    def log2_mass(self) -> float:
        return -math.inf

    def extend(self, symbols: Sequence[int]) -> Trace:
        return Trace(*np.full((2, len(symbols)), -np.inf))

    def forecast(self) -> Forecast:
        return NOTHING

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        return []

    def details(self) -> dict[str, Any]:
        return self._details

    def log2_left_out(self) -> float:
        return NO_BOUND
