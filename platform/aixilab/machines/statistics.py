"""The statistical model of integers, as a machine of its own."""

from dataclasses import dataclass
from typing import ClassVar

from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import Rng
from aixilab.induction.learner import Alphabet, Learner, Prior
from aixilab.induction.machine import LearntMixture
from aixilab.induction.sampling import Sample
from aixilab.induction.statistical import StatisticalLearner


@dataclass(frozen=True, kw_only=True)
class Statistics(LearntMixture):
    """
    >>> [prediction] = Statistics().predict([[11, 41, 71, 101, 131, 191, 251, 281]], "integers")
    >>> prediction.prediction
    311
    """

    name: ClassVar[str] = "statistics"

    prior: Prior = "length"
    """It counts as one program, so the priors do not differ."""

    def prints(self, alphabet: Alphabet) -> bool:
        return alphabet == "integers"

    def check(self, alphabet: Alphabet) -> None:
        if not self.prints(alphabet):
            raise InputError(
                "machine=statistics needs alphabet=integers; for symbols, see machine=contexts"
            )

    def programs(self, alphabet: Alphabet, total: None) -> Learner:
        return StatisticalLearner()

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> Sample:
        learner, output = StatisticalLearner(), []
        for _ in range(length):
            output.append(learner.draw(rng))
            learner.extend(output[-1:])
        return "the statistical model", output
