"""A machine whose programs are followed symbol by symbol, and how it predicts."""

import time
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar, Self

from aixilab.foundation.randomness import Rng
from aixilab.foundation.work import INLINE, Runner, part
from aixilab.induction.learner import Alphabet, Learner
from aixilab.induction.literal import LiteralLearner
from aixilab.induction.mixture import Mixture, checked_symbols
from aixilab.induction.prediction import Prediction
from aixilab.induction.reading_out import continued_after, prediction_from
from aixilab.induction.sampling import Sample, output_of
from aixilab.induction.union import Branch, Union, branches_of

_TRIAL_SYMBOLS = 2000
_SYMBOLS_AS_SLOW_AS_A_SEARCH = 300_000

Total = Any
"""What a machine's search has found on the start of a sequence, in the machine's own form."""
Search = Callable[[Sequence[Sequence[int]], Alphabet, Runner], list[Total | None]]


class LearntMixture(Mixture):
    needs_fallback: ClassVar[bool] = False
    """Its programs may all be ruled out, so on its own one bit picks them or a literal copy."""

    @classmethod
    def overridable(cls) -> set[str]:
        return super().overridable() | {"predict", "programs"}

    @abstractmethod
    def programs(self, alphabet: Alphabet, total: Total | None) -> Learner:
        """Its own programs. Without the `total` of a search, as many as it can follow with none."""

    def learner(self, alphabet: Alphabet, total: Total | None = None) -> Learner:
        own = self.programs(alphabet, total)
        if not self.needs_fallback:
            return own
        literal = Branch("literal", 1, LiteralLearner(alphabet))
        return Union([*branches_of(Branch(self.name, 1, own)), literal])

    def learner_after(self, history: Sequence[int], alphabet: Alphabet) -> Learner:
        """A new learner for `history`, and for symbols that are not known yet."""
        return self.learner(alphabet, self.total_after(history, alphabet))

    def total_after(self, history: Sequence[int], alphabet: Alphabet) -> Total | None:
        """None until `history` fills the window."""
        fills = 0 < self.window_size(alphabet) <= len(history)
        return self.sum_shards([history], alphabet, INLINE)[0] if fills else None

    def window_size(self, alphabet: Alphabet) -> int:
        """On how many symbols its shards are summed; 0 if it has none."""
        return 0

    def sum_shards(
        self, sequences: Sequence[Sequence[int]], alphabet: Alphabet, runner: Runner
    ) -> list[Total | None]:
        return [None] * len(sequences)

    def slowness_bits(self, alphabet: Alphabet) -> float:
        """What its prior charges all of its programs alike for their time."""
        return 0

    def predict(
        self,
        sequences: Sequence[Sequence[int]],
        alphabet: Alphabet,
        runner: Runner = INLINE,
        continuation: int = 0,
        first_indices: Sequence[int] | None = None,
    ) -> list[Prediction]:
        return self._predict_after(
            self.sum_shards, sequences, alphabet, runner, continuation, first_indices
        )

    def run_on(
        self,
        program: str,
        x: Sequence[int],
        alphabet: Alphabet,
        runner: Runner,
        count: int,
        first_index: int,
    ) -> list[int] | None:
        for search in self._searches(alphabet):
            learner = self.learner(alphabet, search([x], alphabet, runner)[0])
            learner.extend(x)
            branches = branches_of(Branch(self.name, 0, learner))
            for own in (each.learner for each in branches):
                for each in own.explanations(first_index):
                    if each.program == program:
                        onward = each.onward or partial(continued_after, own, x, alphabet)
                        return onward(count)
        return None

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> Sample:
        """As it stands, for a machine that is one stochastic program."""
        return output_of(self.programs(alphabet, None), rng, length)

    def estimate_seconds(self, sequence: Sequence[int], alphabet: Alphabet) -> float:
        trial, start = self.smaller()[0], sequence[:_TRIAL_SYMBOLS]
        trial.predict([sequence[:2]], alphabet)
        total, search_seconds = self._trial_search(start, alphabet)
        started = time.thread_time()
        _predict(trial, alphabet, 0, (start, total, 0))
        longer = max(len(sequence) / _TRIAL_SYMBOLS / 4, 1)
        return search_seconds + (time.thread_time() - started) * longer

    def estimate_search_seconds(self, sequence: Sequence[int], alphabet: Alphabet) -> float:
        return self._trial_search(sequence[:_TRIAL_SYMBOLS], alphabet)[1]

    def smaller(self) -> tuple[Self, float]:
        """Settings for a short trial, and how many times longer the real sum takes."""
        return self, 1.0

    def first_stage(self) -> Self:
        """Quicker settings, which leave out only programs of about 20 bits or more."""
        return self

    def _searches(self, alphabet: Alphabet) -> list[Search]:
        """Those that `predict` may use."""
        return [self.sum_shards]

    def _predict_after(
        self,
        search: Search,
        sequences: Sequence[Sequence[int]],
        alphabet: Alphabet,
        runner: Runner,
        continuation: int,
        first_indices: Sequence[int] | None,
    ) -> list[Prediction]:
        self.check(alphabet)
        sequences = [checked_symbols(x, alphabet) for x in sequences]
        longest = max(map(len, sequences), default=0)
        searching = _share_of_the_search(longest) if self.window_size(alphabet) else 0.0
        with part(0, searching):
            totals = search(sequences, alphabet, runner)
        units = list(zip(sequences, totals, first_indices or [0] * len(sequences), strict=True))
        with part(searching, 1):
            return list(runner.map(partial(_predict, self, alphabet, continuation), units))

    def _trial_search(self, x: Sequence[int], alphabet: Alphabet) -> tuple[Total, float]:
        """The total of a small search, and how long the real one would take."""
        trial, growth = self.smaller()
        started = time.thread_time()
        [total] = trial.sum_shards([x], alphabet, INLINE)
        return total, (time.thread_time() - started) * growth


def _share_of_the_search(symbols: int) -> float:
    """Of a prediction's time, for the progress bar. The rest goes to reading and to the answer."""
    searching, answering = 1.0, 0.1
    reading = symbols / _SYMBOLS_AS_SLOW_AS_A_SEARCH
    return searching / (searching + reading + answering)


def _predict(
    mixture: LearntMixture,
    alphabet: Alphabet,
    continuation: int,
    unit: tuple[Sequence[int], Total | None, int],
) -> Prediction:
    x, total, first_index = unit
    return prediction_from(
        mixture.learner(alphabet, total),
        x,
        alphabet,
        machine=mixture.name,
        best_only=mixture.prior == "shortest",
        continuation=continuation,
        first_index=first_index,
    )
