"""`aixilab complexity`: how many bits a sequence takes, in all and by its best program."""

from dataclasses import dataclass
from typing import Self

from aixilab.experiments import predict
from aixilab.experiments.predict_result import SequencePrediction
from aixilab.foundation.work import Runner
from aixilab.framework.config.composition import Config
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.interface import Job, Outcome
from aixilab.framework.results import Result, Rows, metrics_of, result_type
from aixilab.reporting.terminal import table
from aixilab.tracking.records import Metric


@dataclass(frozen=True, kw_only=True)
class Complexity:
    name: str | None
    length: int
    first_index: int = 0
    rules_overflowed: bool = False
    complexity_bits: float | None
    at_least_bits: float | None
    """None where a machine cannot bound what its limits leave out."""
    shortest_program: str | None
    shortest_program_bits: float | None

    @classmethod
    def of(cls, predicted: SequencePrediction) -> Self:
        best = min(predicted.top_programs, key=lambda program: program.bits, default=None)
        return cls(
            name=predicted.name,
            length=len(predicted.symbols),
            first_index=predicted.first_index,
            rules_overflowed=predicted.details.get("rules_overflowed", False),
            complexity_bits=None if predicted.log2_mass is None else -predicted.log2_mass,
            at_least_bits=-predicted.log2_mass_upper or None,
            shortest_program=best.program if best else None,
            shortest_program_bits=best.bits if best else None,
        )


@result_type
class ComplexityResult(Result):
    sequences: Rows[Complexity]

    @property
    def rows(self) -> Rows[Complexity]:
        return self.sequences

    def text(self) -> str:
        headings = ["sequence", "symbols", "-log2 M(x)", "shortest, bits", "shortest program found"]
        rows = [
            [
                each.name,
                each.length,
                each.complexity_bits,
                each.shortest_program_bits,
                each.shortest_program,
            ]
            for each in self.sequences
        ]
        return table(headings, rows, left=(0, 4))

    def metrics(self) -> list[Metric]:
        rows = enumerate(self.sequences)
        return [
            metric for row, each in rows for metric in metrics_of(each, "complexity_bits", step=row)
        ]


@dataclass(frozen=True)
class ComplexityExperiment(predict.Predicting[ComplexityResult]):
    """Give -log2 M(x) of a sequence, and the shortest program found."""

    command = "complexity"
    result = ComplexityResult
    behaviour_version = 3

    def prepare(self, config: Config, files: InputFiles) -> "ComplexityJob":
        return ComplexityJob(self.prediction(config, files))


@dataclass(frozen=True)
class ComplexityJob(Job[ComplexityResult]):
    prediction: predict.PredictJob

    def estimate_seconds(self) -> float:
        return self.prediction.estimate_seconds()

    def timed_seconds(self) -> float | None:
        return self.prediction.timed_seconds()

    def run(self, runner: Runner) -> Outcome[ComplexityResult]:
        predicted = self.prediction.run(runner)
        sequences = Rows(map(Complexity.of, predicted.result.sequences))
        return Outcome(ComplexityResult(sequences=sequences), predicted.failure)


EXPERIMENT = ComplexityExperiment
