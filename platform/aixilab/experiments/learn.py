"""`aixilab learn`: a prior over formulas, from the programs that explain a body of sequences."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Self

from aixilab.experiments.predict import FileOfSequences
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.messages import print_note
from aixilab.foundation.randomness import derive_seed
from aixilab.foundation.work import Runner
from aixilab.framework.config.composition import Config
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.inputs.symbols import Named
from aixilab.framework.interface import Job, Outcome, report_metrics
from aixilab.framework.parameters import (
    FileName,
)
from aixilab.framework.results import Result, Rows, metrics_of, result_type
from aixilab.machines.formulas.language.prior import (
    FormulaPrior,
    encoded,
    prior_named,
    with_contents,
)
from aixilab.machines.formulas.language.text import text
from aixilab.machines.formulas.learning.generations import Generation, Learning, Problem
from aixilab.machines.formulas.machine import modulus_of
from aixilab.reporting.drawing import curve, panels
from aixilab.reporting.palette import BLUE, ORANGE
from aixilab.reporting.terminal import table
from aixilab.statistics.intervals import rate_estimate
from aixilab.tracking.records import Metric

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEWEST_TERMS = 6
_SUBPROGRAMS_SHOWN = 8
_SECONDS_A_FORMULA, _SECONDS_A_CHAIN, _SECONDS_A_SEQUENCE = 2e-5, 1e-6, 0.02


@dataclass(frozen=True, kw_only=True)
class GenerationRow:
    generation: int
    solved: int
    """With this prior or an earlier one."""
    mean_length_bits: float | None
    subprograms: int
    held_out_rate: float | None
    """The share of the held-out sequences that this prior solves."""
    ci_low: float | None
    ci_high: float | None

    @classmethod
    def of(cls, number: int, generation: Generation, held_out: int) -> Self:
        lengths = [each.bits for each in generation.solutions if each]
        outcomes = [float(each < generation.held_out_solved) for each in range(held_out)]
        rate, low, high = rate_estimate(outcomes) if outcomes else (None, None, None)
        return cls(
            generation=number,
            solved=len(lengths),
            mean_length_bits=math.fsum(lengths) / len(lengths) if lengths else None,
            subprograms=len(generation.prior.integers.subprograms),
            held_out_rate=rate,
            ci_low=low,
            ci_high=high,
        )

    def metrics(self) -> list[Metric]:
        return metrics_of(self, "solved", "mean_length_bits", "held_out_rate", step=self.generation)


@result_type
class LearnResult(Result):
    sequences: int
    held_out: int
    rows: Rows[GenerationRow]
    subprograms: dict[str, str]
    prior_digest: str

    def text(self) -> str:
        headings = ["generation", f"solved, of {self.sequences:,}", "mean length, bits"]
        headings += ["subprograms", f"held out, share of {self.held_out:,}"]
        rows = [
            [row.generation, row.solved, row.mean_length_bits, row.subprograms, row.held_out_rate]
            for row in self.rows
        ]
        named = [f"{name} = {body}" for name, body in self.subprograms.items()]
        return "\n".join(
            [
                table(headings, rows),
                *named[:_SUBPROGRAMS_SHOWN],
                "The run's prior.json is for machine.prior_file=; out=FOLDER copies it there.",
            ]
        )

    def figure(self) -> "Figure":
        drawn, [axes] = panels(1, width=6)
        numbers = [row.generation for row in self.rows]
        shares = [row.solved / self.sequences for row in self.rows]
        curve(axes, numbers[:-1], shares[:-1], label="learnt from, so far", color=ORANGE)
        if self.held_out:
            rates = [row.held_out_rate or 0.0 for row in self.rows]
            bounds = [(row.ci_low, row.ci_high) for row in self.rows]
            curve(axes, numbers, rates, bounds, label="held out", color=BLUE)
        axes.set(xlabel="generation", ylabel="share of the sequences solved", title="Learning")
        axes.locator_params(axis="x", integer=True)
        axes.legend(frameon=False)
        return drawn

    def metrics(self) -> list[Metric]:
        return [metric for row in self.rows for metric in row.metrics()]


@dataclass(frozen=True)
class LearnExperiment(FileOfSequences[LearnResult]):
    """Learn a prior over formulas from your own sequences."""

    command = "learn"
    result = LearnResult
    behaviour_version = 3

    file: FileName = None
    """Many sequences: a table, or a text with one on each line."""
    _: KW_ONLY
    alphabet: int | str | None = "integers"
    """Or a size up to 255, or letters."""
    generations: int = 4
    """How often to search and refit."""
    formulas: int = 2**20
    """At most how many of the shortest formulas are tabulated."""
    chains: int = 2**15
    """How many chains of steps are undone on each sequence."""
    subprograms: int = 200
    """At most so many are named."""
    held_out: float = 0.1
    """The share of the sequences that are kept from the learning, to measure it."""
    prior_file: str = "unlearnt"
    """Where to start: unlearnt, the shipped oeis-1, or what learn wrote."""

    def __post_init__(self) -> None:
        if self.file is None:
            raise InputError(
                "learn needs file=, with column= for a table or by_line=true for a text"
            )
        check_range("held_out", self.held_out, 0, 0.9)

    def prepare(self, config: Config, files: InputFiles) -> "LearnJob":
        learning = Learning(
            generations=self.generations,
            formulas=self.formulas,
            chains=self.chains,
            subprograms=self.subprograms,
            seed=self.seed,
        )
        start = with_contents(self.prior_file, files.read)
        alphabet, sequences = self.read(files)
        if alphabet == 256 or any(x.notation.is_fractional for x in sequences):
            raise InputError("learn needs whole numbers or letters, and not bytes or fractions")
        usable = [x for x in sequences if len(x.symbols) >= _FEWEST_TERMS]
        if len(usable) < 2:
            raise InputError(
                f"learn needs several sequences of {_FEWEST_TERMS} terms or more, and {self.file} "
                f"gave {len(usable)}; pass column= for a table, or by_line=true for one on each line"
            )
        if short := len(sequences) - len(usable):
            print_note(
                f"left out {short:,} of the {len(sequences):,} sequences of {self.file}, "
                f"which have fewer than {_FEWEST_TERMS} terms"
            )
        order = sorted(range(len(usable)), key=lambda row: derive_seed(learning.seed, "held", row))
        apart = set(order[: int(self.held_out * len(usable))])
        return LearnJob(
            learning,
            [x for row, x in enumerate(usable) if row not in apart],
            [x for row, x in enumerate(usable) if row in apart],
            modulus_of(alphabet),
            prior_named(start),
        )


@dataclass(frozen=True)
class LearnJob(Job[LearnResult]):
    learning: Learning
    sequences: list[Named]
    held_out: list[Named]
    modulus: int
    start: FormulaPrior

    @property
    def makes_files(self) -> bool:
        return True

    def estimate_seconds(self) -> float:
        learning, count = self.learning, len(self.sequences) + len(self.held_out)
        searching = count * (_SECONDS_A_SEQUENCE + _SECONDS_A_CHAIN * learning.chains)
        return learning.generations * (_SECONDS_A_FORMULA * learning.formulas + searching)

    def run(self, runner: Runner) -> Outcome[LearnResult]:
        problems, held_out = (
            [Problem(x.symbols, self.modulus) for x in each]
            for each in (self.sequences, self.held_out)
        )
        # Integers that are all 0 or 1 also teach the code for finite alphabets.
        binary = [Problem(x, 2) for x, modulus in problems if not modulus and {*x} <= {0, 1}]
        rows, files = Rows[GenerationRow](), {}
        for number, last in enumerate(
            self.learning.run(problems + binary, held_out, self.start, runner)
        ):
            own = last._replace(solutions=last.solutions[: len(problems)])
            rows.append(GenerationRow.of(number, own, len(held_out)))
            report_metrics(rows[-1].metrics())
            files[f"generations/prior-{number}.json"] = files["prior.json"] = encoded(last.prior)
        result = LearnResult(
            sequences=len(problems),
            held_out=len(held_out),
            rows=rows,
            subprograms={
                name: text(each.body) for name, each in last.prior.integers.subprograms.items()
            },
            prior_digest=last.prior.finite.digest,
        )
        failure = None if rows[-1].solved else "no sequence was solved; raise formulas= or chains="
        return Outcome(result, failure, files | {"programs.tsv": self._listing(last)})

    def _listing(self, generation: Generation) -> bytes:
        pairs = enumerate(zip(self.sequences, generation.solutions, strict=False), 1)
        lines = (
            f"{x.name or row}\t{found.bits:.2f}\t{text(found.program)}\n"
            for row, (x, found) in pairs
            if found
        )
        return "".join(["sequence\tbits\tprogram\n", *lines]).encode()


EXPERIMENT = LearnExperiment
