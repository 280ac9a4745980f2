"""`aixilab decide`: an action or a bet, under beliefs from a sequence, a code or a list."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Annotated

from aixilab.experiments import predict
from aixilab.foundation.errors import AixilabError, InputError, check_range
from aixilab.foundation.messages import print_note
from aixilab.foundation.work import Runner
from aixilab.framework.config.composition import Config
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.interface import Job, Outcome
from aixilab.framework.parameters import (
    PrefixCode,
)
from aixilab.framework.plain_values import OMITTED_IF_NONE
from aixilab.framework.results import Result, result_type
from aixilab.induction.codes import code_weights
from aixilab.induction.decisions import (
    check_beliefs,
    check_matrix,
    judge_bet,
    least_loss,
    most_reward,
)
from aixilab.induction.horizon import MOST_BRANCHES
from aixilab.reporting.terminal import number, table

Beliefs = dict[str, float | Fraction]


@result_type
class DecideResult(Result):
    beliefs: dict[str, float]
    total_belief: float
    warnings: list[str] = field(default_factory=list)
    bet: Annotated[str | None, OMITTED_IF_NONE] = None
    expected_reward: Annotated[float | None, OMITTED_IF_NONE] = None
    action: Annotated[str | int | None, OMITTED_IF_NONE] = None
    expected_losses: Annotated[dict[str, float] | None, OMITTED_IF_NONE] = None
    expected_rewards: Annotated[dict[str, float] | None, OMITTED_IF_NONE] = None

    def text(self) -> str:
        parts = [
            table(["outcome", "belief"], [*self.beliefs.items(), ("total", self.total_belief)])
        ]
        if self.bet:
            parts.append(f"{self.bet}: the bet's expected reward is {number(self.expected_reward)}")
        if expected := self.expected_losses or self.expected_rewards:
            heading = "expected loss" if self.expected_losses else "expected reward"
            parts += [table(["action", heading], expected.items()), f"choose {self.action}"]
        return "\n\n".join(parts)


@dataclass(frozen=True, kw_only=True)
class DecideExperiment(predict.Predicting[DecideResult]):
    """Choose an action, or take a bet, under beliefs from a sequence, a code or a list."""

    command = "decide"
    result = DecideResult

    horizon: int = 1
    """With a sequence, the outcomes are its next h symbols, in counting order."""
    code: PrefixCode = None
    """Or beliefs from a prefix code, as carrot:0,apple:10,orange:11."""
    letters: int | None = None
    """The size of the code's alphabet; by default, as many as it uses."""
    probabilities: Sequence[float] | None = None
    """Or beliefs as a list."""
    losses: Sequence[Sequence[float]] | None = None
    """[[...],...]: a row for each action, a column for each outcome."""
    rewards: Sequence[Sequence[float]] | None = None
    """The same, to be maximised."""
    actions: Sequence[str | int] | None = None
    """Names for the rows."""
    bet: Sequence[float] | None = None
    """[...]: a reward for each outcome, to accept or reject."""

    def __post_init__(self) -> None:
        sources = [self._has_sequence, self.code is not None, self.probabilities is not None]
        if sources.count(True) != 1:
            raise InputError(
                "give the beliefs as one of sequence=, file=, code= and probabilities="
            )
        if sum(each is not None for each in (self.losses, self.rewards, self.bet)) > 1:
            raise InputError("give one of losses=, rewards= and bet=")
        check_range("horizon", self.horizon, 1)
        check_range("effort", self.effort, 0.001, 1000)
        check_range("take", self.take, 1)
        check_range("letters", self.letters, 2)

    @property
    def matrix(self) -> Sequence[Sequence[float]] | None:
        if self.bet is not None:
            return [self.bet]
        return self.losses if self.rewards is None else self.rewards

    @property
    def _has_sequence(self) -> bool:
        return self.sequence is not None or self.file is not None

    def _unused_keys(self) -> list[str]:
        keys = ["letters"] if self.code is None else []
        if not self._has_sequence:
            keys += ["horizon", "column", "by_line", "take", "alphabet", "effort"]
        return [key for key in keys if getattr(self, key) != self.parameters()[key].default]

    def prepare(self, config: Config, files: InputFiles) -> "DecideJob":
        if unused := self._unused_keys():
            print_note(f"{unused[0]}= has no effect on beliefs that are given this way")
        prediction = None
        if self._has_sequence:
            prediction = self.prediction(config, files, horizon=self.horizon)
        beliefs = _outcomes(prediction) if prediction else _given_beliefs(self)
        if self.matrix is not None:
            check_matrix(self.matrix, len(beliefs))
        if self.actions is not None and len({*map(str, self.actions)}) != len(self.matrix or ()):
            raise InputError("actions must give each row of the matrix a name of its own")
        return DecideJob(self, beliefs, prediction)


@dataclass(frozen=True)
class DecideJob(Job[DecideResult]):
    settings: DecideExperiment
    beliefs: Beliefs
    """With a `prediction` to come, only the outcomes' names."""
    prediction: predict.PredictJob | None

    def estimate_seconds(self) -> float:
        return self.prediction.estimate_seconds() if self.prediction else 0.0

    def run(self, runner: Runner) -> Outcome[DecideResult]:
        beliefs, warnings = self.beliefs, []
        if self.prediction:
            predicted = self.prediction.run(runner).result
            [entry], warnings = predicted.sequences, predicted.warnings
            if not (chances := entry.next if entry.next_strings is None else entry.next_strings):
                raise AixilabError(entry.problem or "no program prints that many more symbols")
            beliefs = {outcome: chances.get(outcome, 0.0) for outcome in beliefs}
        result = DecideResult(
            beliefs={name: float(weight) for name, weight in beliefs.items()},
            total_belief=float(sum(beliefs.values())),
            warnings=warnings,
        )
        return Outcome(self._with_decision(result, list(beliefs.values())))

    def _with_decision(self, result: DecideResult, weights: list[float | Fraction]) -> DecideResult:
        settings = self.settings
        if settings.bet is not None:
            [gain] = most_reward([settings.bet], weights).expected
            return replace(result, bet=judge_bet(settings.bet, weights), expected_reward=gain)
        if settings.matrix is None:
            return result
        choice = (least_loss if settings.rewards is None else most_reward)(settings.matrix, weights)
        names = settings.actions or range(len(settings.matrix))
        expected = dict(zip(map(str, names), choice.expected, strict=True))
        if settings.rewards is None:
            return replace(result, action=names[choice.best], expected_losses=expected)
        return replace(result, action=names[choice.best], expected_rewards=expected)


def _outcomes(prediction: predict.PredictJob) -> Beliefs:
    """The strings of the horizon, in counting order."""
    alphabet, horizon = prediction.alphabet, prediction.horizon
    if (
        len(prediction.sequences) != 1
        or alphabet == "integers"
        or alphabet ** (horizon - 1) > MOST_BRANCHES
    ):
        raise InputError(
            f"decide needs one sequence, a finite alphabet, and alphabet**(horizon-1) <= {MOST_BRANCHES}"
        )
    return {
        prediction.sequences[0].notation.joined(string): 0.0
        for string in itertools.product(range(alphabet), repeat=horizon)
    }


def _given_beliefs(settings: DecideExperiment) -> Beliefs:
    if settings.probabilities is not None:
        check_beliefs(settings.probabilities)
        return {str(outcome): chance for outcome, chance in enumerate(settings.probabilities)}
    words: dict[str, list[str]] = {}
    for pair in str(settings.code).strip("{}[] ").split(","):
        outcome, colon, word = (piece.strip(" '\"") for piece in pair.partition(":"))
        if not (outcome and colon):
            raise InputError(
                f"{pair!r} in code= is not outcome:word, as in code=carrot:0,apple:10,orange:11"
            )
        words.setdefault(outcome, []).append(word)
    return {**code_weights(words, settings.letters)}


EXPERIMENT = DecideExperiment
