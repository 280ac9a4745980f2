"""`aixilab complexity`: how many bits a sequence takes, in all and by its best program."""

from dataclasses import dataclass

from aixilab.experiments import predict
from aixilab.experiments.config.composition import Config
from aixilab.experiments.inputs.files import InputFiles
from aixilab.experiments.job import Job, Outcome, Result
from aixilab.tracking.records import Metric
from aixilab.work import Runner


def prepare(config: Config, files: InputFiles) -> Job:
    return ComplexityJob(predict.prepare(config, files))


@dataclass(frozen=True)
class ComplexityJob(Job):
    prediction: predict.PredictJob

    def estimate_seconds(self) -> float:
        return self.prediction.estimate_seconds()

    def timed_seconds(self) -> float | None:
        return self.prediction.timed_seconds()

    def run(self, runner: Runner) -> Outcome:
        predicted = self.prediction.run(runner)
        entries = [_entry(entry) for entry in predicted.result["sequences"]]
        bits = [entry["complexity_bits"] for entry in entries]
        metrics = [
            Metric("complexity_bits", value, row)
            for row, value in enumerate(bits)
            if value is not None
        ]
        return Outcome({"sequences": entries}, metrics, failure=predicted.failure)


def _entry(predicted: Result) -> Result:
    best: Result = min(predicted["top_programs"], key=lambda program: program["bits"], default={})
    return {
        "name": predicted["name"],
        "length": len(predicted["symbols"]),
        "first_index": predicted["first_index"],
        "rules_overflowed": predicted.get("rules_overflowed", False),
        "complexity_bits": None if predicted["log2_mass"] is None else -predicted["log2_mass"],
        "at_least_bits": -predicted["log2_mass_upper"],
        "shortest_program": best.get("program"),
        "shortest_program_bits": best.get("bits"),
    }
