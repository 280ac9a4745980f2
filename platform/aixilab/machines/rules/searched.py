"""The rules machine as a whole: all rules on the window, and the survivors beyond it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from aixilab.machines.learner import Alphabet, Explanation, Forecast, Learner, Trace
from aixilab.machines.rules.language import all_rules, rule_counts
from aixilab.machines.rules.learner import RuleLearner
from aixilab.machines.rules.machine import CONTEXT_HANDICAP, Program, RulesMachine, window
from aixilab.machines.rules.readings import CONTEXT, GUESS
from aixilab.machines.rules.search import Findings
from aixilab.portable_math import exp2, log2, log2_sum


class SearchedRules(Learner):
    """Its first call to `extend` must start with the symbols that `findings` are of."""

    def __init__(self, machine: RulesMachine, alphabet: Alphabet, findings: Findings) -> None:
        self._machine, self._findings = machine, findings
        self._survivors = RuleLearner(
            machine, alphabet, [each.program for each in findings.finalists]
        )
        self._searched = len(findings.trace.kept)
        self._window = window(alphabet)
        self._known = 0

    @property
    def log2_mass(self) -> float:
        if self._known > self._searched:
            return self._survivors.log2_mass
        return self._log2_searched_mass

    @property
    def _log2_searched_mass(self) -> float:
        findings = self._findings
        return float(findings.trace.kept[-1]) if self._searched else findings.forecast.log2_mass

    def extend(self, symbols: Sequence[int]) -> Trace:
        trace = self._survivors.extend(symbols)
        for ours, searched in zip(trace, self._findings.trace, strict=True):
            overlap = searched[self._known : self._known + len(symbols)]
            ours[: len(overlap)] = overlap
        self._known += len(symbols)
        return trace

    def forecast(self) -> Forecast:
        exact = self._known == self._searched < self._window
        return self._findings.forecast if exact else self._survivors.forecast()

    def explanations(self) -> list[Explanation]:
        return self._survivors.explanations()

    def details(self) -> dict[str, Any]:
        dropped = self._log2_dropped()
        return {
            "rules_covered": sum(rule_counts(self._machine.max_length)),
            "rules_evaluated": self._findings.evaluations,
            "perfect_rules_by_length": self._findings.counts_by_length,
            "rules_posterior_by_length": self._findings.posterior_by_length(),
            "log2_dropped_mass": dropped if dropped > -math.inf else None,
        }

    def log2_left_out(self) -> float:
        """All the prior mass that is not of a listed rule, and what dropped programs had."""
        machine = self._machine
        limits = (machine.max_length, machine.max_length - CONTEXT_HANDICAP)[: 1 + machine.noise]
        listed = [
            sum(count * 2.0**-bits for bits, count in enumerate(rule_counts(limit)))
            for limit in limits
        ]
        return log2_sum([log2(1 - float(np.mean(listed))), self._log2_dropped()])

    def _log2_dropped(self) -> float:
        if self._known <= self._searched:
            return -math.inf
        whole = self._log2_searched_mass
        kept = log2_sum([each.log2_mass for each in self._findings.finalists])
        at_window = whole + log2(max(1 - exp2(kept - whole), 0.0)) if whole > -math.inf else whole
        return log2_sum([at_window, self._survivors.log2_dropped])


def listed_rules(machine: RulesMachine, alphabet: Alphabet) -> RuleLearner:
    """Every program on its own, with no merging, which needs no data to start from."""
    # Contexts come first, as in the search, so that `prior=shortest` breaks a tie the same way.
    limits = {
        CONTEXT: (machine.max_length - CONTEXT_HANDICAP) * machine.noise,
        GUESS: machine.max_length,
    }
    programs = [
        Program(reading, rule) for reading, limit in limits.items() for rule in all_rules(limit)
    ]
    return RuleLearner(machine, alphabet, programs)
