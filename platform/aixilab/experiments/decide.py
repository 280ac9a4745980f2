"""`aixilab decide`: an action or a bet, under beliefs from a sequence, a code or a list."""

import itertools
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Annotated

from aixilab.experiments import predict
from aixilab.foundation.errors import AixilabError, InputError
from aixilab.foundation.work import Runner
from aixilab.framework.config.composition import Config
from aixilab.framework.config.schema import build
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.interface import Experiment, Job, Outcome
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

_KEYS = ("code", "letters", "probabilities", "actions", "losses", "rewards", "bet")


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
class _Settings:
    code: str | None
    letters: int | None
    probabilities: list[float] | None
    actions: list[str | int] | None
    losses: list[list[float]] | None
    rewards: list[list[float]] | None
    bet: list[float] | None

    @property
    def matrix(self) -> list[list[float]] | None:
        if self.bet is not None:
            return [self.bet]
        return self.losses if self.rewards is None else self.rewards


def prepare(config: Config, files: InputFiles) -> "DecideJob":
    settings = build(_Settings, {key: config[key] for key in _KEYS})
    from_sequence = config["sequence"] is not None or config["file"] is not None
    if [from_sequence, settings.code is not None, settings.probabilities is not None].count(
        True
    ) != 1:
        raise InputError("give the beliefs as one of sequence=, file=, code= and probabilities=")
    if sum(config[key] is not None for key in ("losses", "rewards", "bet")) > 1:
        raise InputError("give one of losses=, rewards= and bet=")
    prediction = predict.prepare(config, files) if from_sequence else None
    beliefs = _outcomes(prediction) if prediction else _given_beliefs(settings)
    if settings.matrix is not None:
        check_matrix(settings.matrix, len(beliefs))
    if settings.actions is not None and len(set(map(str, settings.actions))) != len(
        settings.matrix or ()
    ):
        raise InputError("actions must give each row of the matrix a name of its own")
    return DecideJob(settings, beliefs, prediction)


@dataclass(frozen=True)
class DecideJob(Job[DecideResult]):
    settings: _Settings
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


def _given_beliefs(settings: _Settings) -> Beliefs:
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


COMMAND = Experiment(name="decide", prepare=prepare, result=DecideResult)
