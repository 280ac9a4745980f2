"""The rules machine as a mixture: its shards, and drawing a program from its prior."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from aixilab.foundation.randomness import Rng
from aixilab.induction.coordinator import ShardedMixture
from aixilab.induction.learner import Alphabet, Learner
from aixilab.induction.mixture import longer_for
from aixilab.induction.sampling import Sample, output_of
from aixilab.machines.rules.evaluation import LIMIT
from aixilab.machines.rules.language import SHORTEST_RULE, draw_rule, length_of
from aixilab.machines.rules.learner import RuleLearner
from aixilab.machines.rules.limits import CONTEXT_HANDICAP, MAX_LENGTH, Program, RuleLimits, window
from aixilab.machines.rules.readings import CONTEXT, GUESS
from aixilab.machines.rules.searched import SearchedRules, listed_rules
from aixilab.machines.rules.shards import Findings, RuleShard, all_shards, combine, search_shard

_LONGEST_LISTED_RULE = 22
_TRIAL_LENGTH, _GROWTH_A_BIT = 26, 1.65


@dataclass(frozen=True, kw_only=True)
class Rules(RuleLimits, ShardedMixture):
    name: ClassVar[str] = "rules"

    def programs(self, alphabet: Alphabet, total: Findings | None) -> Learner:
        return self.programs_over(self.new_base(alphabet), alphabet, total)

    def programs_over(self, base: Learner, alphabet: Alphabet, total: Findings | None) -> Learner:
        """`base` is as `new_base` makes it."""
        if total is not None:
            return SearchedRules(self, alphabet, total, base)
        listed = replace(self, max_length=min(self.max_length, _LONGEST_LISTED_RULE))
        return listed_rules(listed, alphabet, base)

    def window_size(self, alphabet: Alphabet) -> int:
        return window(alphabet)

    def window(self, x: Sequence[int], alphabet: Alphabet) -> tuple[int, ...]:
        return tuple(itertools.takewhile(lambda symbol: abs(symbol) < LIMIT, x[: window(alphabet)]))

    def shards(self) -> list[RuleShard]:
        return all_shards(self)

    def sum_shard(self, alphabet: Alphabet, window: tuple[int, ...], shard: RuleShard) -> Findings:
        return search_shard(self, alphabet, window, shard)

    def add_up(self, parts: Iterable[Findings]) -> Findings:
        return combine(self, parts)

    def with_effort(self, effort: float) -> Self:
        length = longer_for(effort, self.max_length, _GROWTH_A_BIT, SHORTEST_RULE, MAX_LENGTH)
        return replace(self, max_length=length)

    def smaller(self) -> tuple[Self, float]:
        length = min(self.max_length, _TRIAL_LENGTH)
        return replace(self, max_length=length), _GROWTH_A_BIT ** (self.max_length - length)

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> Sample:
        reading = rng.integers(2) if self.noise else GUESS
        program = Program(reading, draw_rule(rng, self.max_length))
        if reading == CONTEXT and length_of(program.rule) > self.max_length - CONTEXT_HANDICAP:
            return "", []
        learner = RuleLearner(self, alphabet, [program], beyond_overflow=False)
        return output_of(learner, rng, length, LIMIT)
