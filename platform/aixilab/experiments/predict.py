"""`aixilab predict`: what comes next in each sequence, and what it cost to see the rest."""

import dataclasses
from dataclasses import dataclass

from aixilab.errors import InputError, check_range
from aixilab.experiments.config.composition import Config
from aixilab.experiments.config.schema import build, convert
from aixilab.experiments.config.targets import instantiate
from aixilab.experiments.inputs.files import InputFiles
from aixilab.experiments.inputs.numbers import allow_long_integers
from aixilab.experiments.inputs.sequences import SequenceSource
from aixilab.experiments.inputs.symbols import Named
from aixilab.experiments.job import Job, Outcome, Result
from aixilab.induction.fractions import INTEGER_RUNS, predict_fractions
from aixilab.induction.horizon import next_strings, predictions_needed
from aixilab.induction.prediction import Mixture, Prediction
from aixilab.induction.tape_mixture import TapeMixture
from aixilab.machines.learner import Alphabet
from aixilab.tracking.records import Metric
from aixilab.work import Runner, part


def prepare(config: Config, files: InputFiles) -> "PredictJob":
    """Also serves the commands that build on a prediction, whose configs may lack the last keys."""
    mixture = instantiate(config["machine"], "machine", Mixture)
    source = build(
        SequenceSource,
        {field.name: config[field.name] for field in dataclasses.fields(SequenceSource)},
    )
    horizon = convert("horizon", config.get("horizon", 1), int)
    continuation = convert("continuation", config.get("continuation", 0), int)
    alphabet, sequences = source.read(files)
    if config["alphabet"] is None and all(x.notation.kind == "numbers" for x in sequences):
        config["alphabet"] = alphabet
    return PredictJob(mixture, sequences, alphabet, horizon, continuation)


@dataclass(frozen=True)
class PredictJob(Job):
    mixture: Mixture
    sequences: list[Named]
    alphabet: Alphabet
    horizon: int = 1
    continuation: int = 0

    def __post_init__(self) -> None:
        check_range("horizon", self.horizon, 1, 64)
        check_range("continuation", self.continuation, 0, 1000)
        self.mixture.check(self.alphabet)
        if self.horizon > 1 and any(x.notation.is_fractional for x in self.sequences):
            raise InputError(
                "horizon needs whole numbers or letters; for fractions, see continuation"
            )

    def estimate_seconds(self) -> float:
        runs = sum(INTEGER_RUNS if x.notation.is_fractional else 1 for x in self.sequences)
        runs *= predictions_needed(self.alphabet, self.horizon)
        _, symbols, _, notation = self.sequences[0]
        first = [top for top, _ in symbols] if notation.is_fractional else symbols
        return runs * self.mixture.estimate_seconds(first, self.alphabet)

    def timed_seconds(self) -> float | None:
        """Only the tape's work grows evenly enough, and only with the length."""
        even = isinstance(self.mixture, TapeMixture) and self.mixture.steps <= TapeMixture.steps
        return (
            self.estimate_seconds() if even and len(self.sequences) == self.horizon == 1 else None
        )

    def run(self, runner: Runner) -> Outcome:
        share = 1 / predictions_needed(self.alphabet, self.horizon)
        with part(0, share):
            predictions = self._predictions(runner)
        entries = [_entry(*pair) for pair in zip(self.sequences, predictions, strict=True)]
        if self.horizon > 1:
            for row, (entry, prediction) in enumerate(zip(entries, predictions, strict=True)):
                with part(share, 1), part(row / len(entries), (row + 1) / len(entries)):
                    entry["next_strings"] = self._strings(self.sequences[row], prediction, runner)
        losses = [entry["log_loss_bits"] for entry in entries]
        metrics = [
            Metric("log_loss_bits", loss, row)
            for row, loss in enumerate(losses)
            if loss is not None
        ]
        lost = [entry for entry in entries if entry["log2_mass"] is None]
        mean = None if lost else sum(losses) / len(losses)
        if mean is not None:
            metrics.append(Metric("mean_log_loss_bits", mean))
        result: Result = {
            "alphabet": self.alphabet,
            "mean_log_loss_bits": mean,
            "sequences": entries,
        }
        result["warnings"] = [
            f"{x.name}: {text}" if len(entries) > 1 else text
            for x, prediction in zip(self.sequences, predictions, strict=True)
            for text in prediction.warnings
        ]
        failure = lost[0]["problem"] if lost else None
        if lost and len(entries) > 1:
            failure = f"{len(lost)} of {len(entries)} sequences failed; the first: {failure}"
        return Outcome(result, metrics, failure=failure)

    def _predictions(self, runner: Runner) -> list[Prediction]:
        whole = [x for x in self.sequences if not x.notation.is_fractional]
        symbols, indices = [x.symbols for x in whole], [x.first_index for x in whole]
        found = iter(
            self.mixture.predict(symbols, self.alphabet, runner, self.continuation, indices)
            if whole
            else ()
        )
        return [
            predict_fractions(self.mixture, x.symbols, runner, self.continuation, x.first_index)
            if x.notation.is_fractional
            else next(found)
            for x in self.sequences
        ]

    def _strings(self, x: Named, prediction: Prediction, runner: Runner) -> dict[str, float]:
        found = next_strings(
            self.mixture, x.symbols, self.alphabet, prediction.next, self.horizon, runner
        )
        return {x.notation.joined(string): chance for string, chance in found.items()}


def _entry(sequence: Named, prediction: Prediction) -> Result:
    written = sequence.notation.written
    if any(
        isinstance(each, int) and each.bit_length() > 10_000
        for each in (*prediction.next, *prediction.continuation)
    ):
        allow_long_integers()
    return {
        "name": sequence.name,
        "symbols": [*map(written, sequence.symbols)],
        "first_index": sequence.first_index,
        "notation": sequence.notation.kind,
        "letters": [*sequence.notation.letters],
        "prediction": None if prediction.prediction is None else written(prediction.prediction),
        "next": {str(written(symbol)): chance for symbol, chance in prediction.next.items()},
        "continuation": [*map(written, prediction.continuation)],
        "log_loss_bits": prediction.log_loss_bits,
        "losses_bits": prediction.losses_bits,
        "log2_mass": prediction.log2_mass,
        "log2_mass_upper": prediction.log2_mass_upper,
        "missing_mass": prediction.missing_mass,
        "top_programs": [dataclasses.asdict(program) for program in prediction.top_programs],
        "problem": prediction.problem,
        **prediction.details,
    }
