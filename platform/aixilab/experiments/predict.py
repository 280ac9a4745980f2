"""`aixilab predict`: what comes next in each sequence, and what it cost to see the rest."""

import dataclasses
from dataclasses import dataclass

from aixilab.errors import check_range
from aixilab.experiments.config.composition import Config
from aixilab.experiments.config.schema import build, convert
from aixilab.experiments.config.targets import instantiate
from aixilab.experiments.inputs.files import InputFiles
from aixilab.experiments.inputs.sequences import Named, SequenceSource
from aixilab.experiments.job import Job, Outcome, Result
from aixilab.induction.horizon import next_strings, predictions_needed
from aixilab.induction.prediction import Mixture, Prediction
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
    mixture.check(source.symbol_set)
    horizon = convert("horizon", config.get("horizon", 1), int)
    continuation = convert("continuation", config.get("continuation", 0), int)
    return PredictJob(mixture, source.read(files), source.symbol_set, horizon, continuation)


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

    def estimate_seconds(self) -> float:
        runs = len(self.sequences) * predictions_needed(self.alphabet, self.horizon)
        return runs * self.mixture.estimate_seconds(self.sequences[0].symbols, self.alphabet)

    def run(self, runner: Runner) -> Outcome:
        share = 1 / predictions_needed(self.alphabet, self.horizon)
        with part(0, share):
            predictions = self.mixture.predict(
                [x.symbols for x in self.sequences], self.alphabet, runner, self.continuation
            )
        entries = [_entry(*pair) for pair in zip(self.sequences, predictions, strict=True)]
        if self.horizon > 1:
            for row, (entry, prediction) in enumerate(zip(entries, predictions, strict=True)):
                with part(share, 1), part(row / len(entries), (row + 1) / len(entries)):
                    entry["next_strings"] = self._strings(entry["symbols"], prediction, runner)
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
        result = {"alphabet": self.alphabet, "mean_log_loss_bits": mean, "sequences": entries}
        failure = lost[0]["problem"] if lost else None
        if lost and len(entries) > 1:
            failure = f"{len(lost)} of {len(entries)} sequences failed; the first: {failure}"
        return Outcome(result, metrics, failure=failure)

    def _strings(self, x: list[int], prediction: Prediction, runner: Runner) -> dict[str, float]:
        found = next_strings(self.mixture, x, self.alphabet, prediction.next, self.horizon, runner)
        return {",".join(map(str, string)): chance for string, chance in found.items()}


def _entry(sequence: Named, prediction: Prediction) -> Result:
    return {
        "name": sequence.name,
        "symbols": sequence.symbols,
        "prediction": prediction.prediction,
        "next": {str(symbol): chance for symbol, chance in prediction.next.items()},
        "continuation": prediction.continuation,
        "log_loss_bits": prediction.log_loss_bits,
        "losses_bits": prediction.losses_bits,
        "log2_mass": prediction.log2_mass,
        "log2_mass_upper": prediction.log2_mass_upper,
        "missing_mass": prediction.missing_mass,
        "top_programs": [dataclasses.asdict(program) for program in prediction.top_programs],
        "problem": prediction.problem,
        **prediction.details,
    }
