"""`aixilab sample`: sequences from a machine's prior, with the programs that printed them."""

import time
from dataclasses import dataclass
from functools import partial
from typing import Literal

from aixilab.errors import InputError, check_range
from aixilab.experiments.config.composition import Config
from aixilab.experiments.config.schema import convert
from aixilab.experiments.config.targets import instantiate
from aixilab.experiments.inputs.files import InputFiles
from aixilab.experiments.inputs.symbols import symbol_set
from aixilab.experiments.job import Job, Outcome
from aixilab.induction.prediction import Mixture
from aixilab.induction.sampling import Sample, draw_long_enough
from aixilab.machines.learner import Alphabet
from aixilab.randomness import seeded
from aixilab.work import Runner

_MOST_SYMBOLS = 50_000_000
_SAMPLES_A_UNIT = 32


def prepare(config: Config, files: InputFiles) -> Job:
    mixture = instantiate(config["machine"], "machine", Mixture)
    alphabet = symbol_set(
        convert("alphabet", config["alphabet"], int | Literal["integers", "bytes"])
    )
    count, length = (convert(key, config[key], int) for key in ("count", "length"))
    mixture.check(alphabet)
    check_range("length", length, 1, 10_000)
    check_range("count", count, 1, _MOST_SYMBOLS // length)
    if config["machine"]["prior"] != "length":
        raise InputError("sample draws from machine.prior=length only")
    return SampleJob(mixture, alphabet, count, length, config["seed"])


@dataclass(frozen=True)
class SampleJob(Job):
    mixture: Mixture
    alphabet: Alphabet
    count: int
    length: int
    seed: int

    @property
    def makes_files(self) -> bool:
        return True

    def estimate_seconds(self) -> float:
        self._draw(trial := range(min(self.count, 8)))
        started = time.thread_time()
        self._draw(trial)
        return (time.thread_time() - started) * self.count / len(trial)

    def run(self, runner: Runner) -> Outcome:
        units = [
            range(self.count)[first : first + _SAMPLES_A_UNIT]
            for first in range(0, self.count, _SAMPLES_A_UNIT)
        ]
        samples = [sample for batch in runner.map(self._draw, units) for sample in batch]
        rows = [
            f"{number}\t{program}\t{','.join(map(str, output))}\n"
            for number, (program, output) in enumerate(samples)
        ]
        result = {
            "alphabet": self.alphabet,
            "samples": [{"program": program, "symbols": output} for program, output in samples],
        }
        return Outcome(
            result, [], files={"samples.tsv": "".join(["id\tprogram\tterms\n", *rows]).encode()}
        )

    def _draw(self, numbers: range) -> list[Sample]:
        """Each sample has a seed of its own, so a larger count only adds to the list."""
        draws = (
            partial(
                self.mixture.draw, seeded(self.seed, "sample", number), self.alphabet, self.length
            )
            for number in numbers
        )
        return [draw_long_enough(draw, self.length) for draw in draws]
