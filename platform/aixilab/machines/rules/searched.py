"""The rules machine as a whole: all rules on the window, and the survivors beyond it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from aixilab.foundation.portable_math import exp2, log2, log2_sum
from aixilab.induction.learner import (
    Alphabet,
    Explanation,
    Forecast,
    Learner,
    Trace,
    combine_forecasts,
    combine_traces,
)
from aixilab.machines.rules.language import all_rules, rule_counts
from aixilab.machines.rules.learner import FOUND_BITS, RuleLearner
from aixilab.machines.rules.limits import Program, RuleLimits, window
from aixilab.machines.rules.shards import Findings


class SearchedRules(Learner):
    """Its first call to `extend` must start with the symbols that `findings` are of.

    The search counts a program until it overflows or the window ends, and from there on the
    program counts only if it is followed.
    """

    def __init__(
        self, machine: RuleLimits, alphabet: Alphabet, findings: Findings, base: Learner
    ) -> None:
        self._machine, self._findings = machine, findings
        self._searched, self._window = len(findings.trace.kept), window(alphabet)
        self._best_only = machine.prior == "shortest"
        self._overflowed = {
            each.program: each.halt
            for each in findings.overflowed
            if each.halt and each.log2_mass >= findings.trace.kept[each.halt - 1] - FOUND_BITS
        }
        firsts = {each.program: self._searched for each in findings.finalists} | self._overflowed
        self._followed = RuleLearner(machine, alphabet, [*firsts], counted_from=firsts, base=base)
        self._known = 0

    @property
    def log2_mass(self) -> float:
        if self._known > self._searched:
            return self._followed.log2_mass
        past_overflow = [each for each, halt in self._overflowed.items() if halt < self._known]
        return log2_sum([self._log2_searched_mass, self._followed.log2_mass_of(past_overflow)])

    @property
    def _log2_searched_mass(self) -> float:
        findings = self._findings
        return float(findings.trace.kept[-1]) if self._searched else findings.forecast.log2_mass

    def extend(self, symbols: Sequence[int]) -> Trace:
        inside = max(min(self._searched - self._known, len(symbols)), 0)
        searched = Trace(*(row[self._known :][:inside] for row in self._findings.trace))
        first = combine_traces([searched, self._followed.extend(symbols[:inside])], self._best_only)
        self._known += inside
        # The window was cut short by a symbol too large for it, which all rules had a say on.
        offered = self.forecast().log2_mass if self._has_all_rules and symbols[inside:] else None
        rest = self._followed.extend(symbols[inside:])
        if offered is not None:
            rest.offered[0] = offered
        self._known += len(symbols) - inside
        return Trace(*map(np.concatenate, zip(first, rest, strict=True)))

    @property
    def _has_all_rules(self) -> bool:
        return self._known == self._searched < self._window

    def forecast(self) -> Forecast:
        if not self._has_all_rules:
            return self._followed.forecast()
        parts = [self._findings.forecast, self._followed.forecast_of(self._overflowed)]
        return combine_forecasts(parts, self._best_only)

    def explanations(self, first_index: int = 0) -> list[Explanation]:
        return self._followed.explanations(first_index)

    def details(self) -> dict[str, Any]:
        dropped = self._log2_dropped()
        return {
            "rules_covered": sum(rule_counts(self._machine.max_length)),
            "rules_evaluated": self._findings.evaluations,
            "rules_overflowed": self._searched < min(self._known, self._window)
            or bool(self._followed.overflowed),
            "perfect_rules_by_length": self._findings.counts_by_length,
            "rules_posterior_by_length": self._findings.posterior_by_length(),
            "log2_dropped_mass": dropped if dropped > -math.inf else None,
        }

    def log2_left_out(self) -> float:
        """All the prior mass that is not of a listed rule, and what dropped programs had."""
        machine = self._machine
        listed = [
            sum(count * 2.0**-bits for bits, count in enumerate(rule_counts(limit)))
            for limit in machine.longest_by_reading().values()
        ]
        return log2_sum([log2(1 - float(np.mean(listed))), self._log2_dropped()])

    def _log2_dropped(self) -> float:
        if self._known <= self._searched:
            return -math.inf
        whole = self._log2_searched_mass
        kept = log2_sum([each.log2_mass for each in self._findings.finalists])
        at_window = whole + log2(max(1 - exp2(kept - whole), 0.0)) if whole > -math.inf else whole
        return log2_sum([at_window, self._followed.log2_dropped])


def listed_rules(machine: RuleLimits, alphabet: Alphabet, base: Learner) -> RuleLearner:
    """Every program on its own, with no merging, which needs no data to start from."""
    limits = machine.longest_by_reading()
    programs = [
        Program(reading, rule) for reading, limit in limits.items() for rule in all_rules(limit)
    ]
    return RuleLearner(machine, alphabet, programs, base=base)
