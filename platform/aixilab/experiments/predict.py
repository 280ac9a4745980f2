"""`aixilab predict`: the next symbol of each sequence, and what it cost to see the rest."""

import dataclasses
from dataclasses import dataclass

from aixilab.errors import InputError
from aixilab.experiments.config.composition import Config
from aixilab.experiments.config.schema import build
from aixilab.experiments.config.targets import instantiate
from aixilab.experiments.inputs.files import InputFiles
from aixilab.experiments.inputs.sequences import Named, SequenceSource
from aixilab.experiments.job import Job, Outcome, Result
from aixilab.induction.prediction import Mixture, Prediction
from aixilab.tracking.records import Metric
from aixilab.work import Runner


def prepare(config: Config, files: InputFiles) -> Job:
    mixture = instantiate(config["machine"], "machine", Mixture)  # type: ignore[type-abstract]
    source = build(
        SequenceSource, {key: config[key] for key in config.keys() - {"machine", "seed"}}
    )
    if source.alphabet == "integers":
        raise InputError("machine=tape needs a finite alphabet, such as alphabet=10")
    return PredictJob(
        mixture, source.read(files), 256 if source.alphabet == "bytes" else source.alphabet
    )


@dataclass(frozen=True)
class PredictJob(Job):
    mixture: Mixture
    sequences: list[Named]
    alphabet: int

    def estimate_seconds(self) -> float:
        return len(self.sequences) * self.mixture.estimate_seconds(
            self.sequences[0].symbols, self.alphabet
        )

    def run(self, runner: Runner) -> Outcome:
        predictions = self.mixture.predict(
            [x.symbols for x in self.sequences], self.alphabet, runner
        )
        entries = [_entry(*pair) for pair in zip(self.sequences, predictions, strict=True)]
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
        count = f"{len(lost)} of {len(entries)} sequences failed; the first: " * (len(entries) > 1)
        return Outcome(result, metrics, failure=count + lost[0]["problem"] if lost else None)


def _entry(sequence: Named, prediction: Prediction) -> Result:
    return {
        "name": sequence.name,
        "symbols": sequence.symbols,
        "prediction": prediction.prediction,
        "next": {str(symbol): chance for symbol, chance in prediction.next.items()},
        "log_loss_bits": prediction.log_loss_bits,
        "losses_bits": prediction.losses_bits,
        "log2_mass": prediction.log2_mass,
        "missing_mass": prediction.missing_mass,
        "top_programs": [dataclasses.asdict(program) for program in prediction.top_programs],
        "problem": prediction.problem,
        **prediction.details,
    }
