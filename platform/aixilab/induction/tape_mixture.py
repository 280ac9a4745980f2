"""Solomonoff's mixture on the tape machine: M(x) = sum over l of count[l] * 7**-l."""

import bisect
import itertools
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from aixilab.arrays import Integers
from aixilab.induction.prediction import (
    TOP_PROGRAMS,
    Mixture,
    Prediction,
    TopProgram,
    checked_symbols,
    finite_size,
    likeliest,
)
from aixilab.machines.learner import Alphabet, Prior
from aixilab.machines.tape import TOKENS, TapeMachine
from aixilab.machines.tape_enumeration import BASE, PartialSum, Shard, count_plainly, plain_slices
from aixilab.machines.tape_merging import count_merged, merged_slices
from aixilab.portable_math import log2
from aixilab.randomness import Rng
from aixilab.work import INLINE, Listed, Runner


@dataclass(frozen=True, kw_only=True)
class TapeMixture(TapeMachine, Mixture):
    """
    >>> [prediction] = TapeMixture(max_length=8).predict([[0, 1, 0, 1, 0, 1]], alphabet=2)
    >>> prediction.prediction
    0
    """

    prior: Prior = "length"
    merge: bool = True
    """If false, every program is run. The counts are the same."""

    def check(self, alphabet: Alphabet) -> None:
        _size(alphabet)

    def predict(
        self,
        sequences: Sequence[Sequence[int]],
        alphabet: Alphabet,
        runner: Runner = INLINE,
        continuation: int = 0,
        first_indices: Sequence[int] | None = None,
    ) -> list[Prediction]:
        sequences = [checked_symbols(x, alphabet) for x in sequences]
        shards, size = _units(self, sequences), _size(alphabet)
        sums = zip(shards, runner.map(partial(_count, self, size), shards), strict=True)
        return [
            _Totals(
                self, size, x, itertools.islice(sums, len(shards) // len(sequences))
            ).prediction(continuation)
            for x in sequences
        ]

    def estimate_seconds(self, sequence: Sequence[int], alphabet: Alphabet) -> float:
        replace(self, max_length=3).predict([sequence], alphabet)
        length, growth = (9, 4.5 if alphabet == 2 else 5.3) if self.merge else (7, 6.5)
        trial = replace(self, max_length=min(self.max_length, length), steps=min(self.steps, 1000))
        started = time.thread_time()
        trial.predict([sequence], alphabet)
        return float(
            (time.thread_time() - started)
            * growth ** (self.max_length - trial.max_length)
            * self.steps
            / trial.steps
        )

    def draw(self, rng: Rng, alphabet: Alphabet, length: int) -> tuple[str, list[int]]:
        """The program is cut to what the machine had read when it printed its last symbol."""
        program = "".join(TOKENS[rng.integers(BASE)] for _ in range(self.max_length))
        output = self.run(program, _size(alphabet), length)
        while len(output) == length and self.run(program[:-1], _size(alphabet), length) == output:
            program = program[:-1]
        return program, output


def _size(alphabet: Alphabet) -> int:
    return finite_size("tape", alphabet)


def _units(
    mixture: TapeMixture, sequences: Sequence[Sequence[int]]
) -> Sequence[tuple[Integers, Shard]]:
    """Each sequence with each shard, short programs first."""
    # Each symbol takes a step, so no program gets further than that.
    arrays = [np.array(x[: mixture.steps], dtype=np.int64) for x in sequences]
    slices = [
        (merged_slices if mixture.merge else plain_slices)(length)
        for length in range(1, mixture.max_length + 1)
    ]
    starts = [0, *itertools.accumulate(slices)]

    def unit(index: int) -> tuple[Integers, Shard]:
        row, number = divmod(index, starts[-1])
        length = bisect.bisect(starts, number)
        return arrays[row], Shard(length, number - starts[length - 1], slices[length - 1])

    return Listed(len(arrays) * starts[-1], unit)


def _count(mixture: TapeMixture, alphabet: int, unit: tuple[Integers, Shard]) -> PartialSum:
    return (count_merged if mixture.merge else count_plainly)(mixture, alphabet, *unit)


class _Totals:
    """The coordinator's side: partial sums added up, in integers to the very last step."""

    def __init__(
        self,
        mixture: TapeMixture,
        alphabet: int,
        sequence: Sequence[int],
        sums: Iterable[tuple[tuple[Integers, Shard], PartialSum]],
    ) -> None:
        self._mixture, self._alphabet, self._sequence = mixture, alphabet, sequence
        shape = (mixture.max_length + 1, min(len(sequence), mixture.steps) + 1, alphabet)
        self._counts = np.zeros(shape, dtype=np.int64)
        self._speeds = np.zeros(shape)
        self._reach, self._examples = 0, [""]
        for (_, shard), part in sums:
            self._counts[shard.length, : len(part.counts)] += part.counts
            self._speeds[shard.length, : len(part.counts)] += part.speeds
            if part.examples_reach > self._reach:
                self._reach, self._examples = part.examples_reach, []
            if part.examples_reach == self._reach:
                self._examples = [*self._examples, *part.examples][:TOP_PROGRAMS]

    def prediction(self, continuation: int) -> Prediction:
        x = self._sequence
        reach = self._reach
        whole = BASE**self._mixture.max_length
        masses = self._masses(self._mixture.prior)
        mass = 0 if reach < len(x) else masses[reach - 1][x[-1]] if reach else whole
        onward = sum(masses[reach]) if mass else 0
        refuted = sum(
            sum(row) - row[symbol] for row, symbol in zip(self._masses("length"), x, strict=False)
        )
        counts = self._counts_by_length()
        chances = {a: share / onward for a, share in enumerate(masses[reach])} if onward else {}
        return Prediction(
            losses_bits=[log2(sum(masses[t]) / masses[t][x[t]]) for t in range(reach)],
            log2_mass=log2(mass / whole) if mass else None,
            log2_mass_upper=log2(1 - refuted / whole),
            next=chances,
            missing_mass=max(mass - onward, 0) / mass if mass else None,
            continuation=self._continuation(likeliest(chances), continuation),
            top_programs=[
                self._listed(program, mass / whole) for program in self._examples if mass
            ],
            details={
                "counts_by_length": counts,
                "mass_by_length": [count / BASE**length for length, count in enumerate(counts)],
            },
            problem=None if onward else self._diagnosis(),
        )

    def _continuation(self, prediction: int | None, symbols: int) -> list[int]:
        """The output of the best program that goes on with the `prediction`, if one is listed."""
        if prediction is None:
            return []
        for program in self._examples:
            output = self._mixture.run(program, self._alphabet, self._reach + symbols)
            if output[self._reach :][:1] == [prediction]:
                return output[self._reach :]
        return [prediction][:symbols]

    def _masses(self, prior: Prior) -> list[list[Any]]:
        """[t][a]: M(x[:t] a) * 7**max_length, which fits 64 bits as M is at most 1."""
        weights = BASE ** np.arange(self._mixture.max_length, -1, -1, dtype=np.int64)[:, None, None]
        counts = self._counts[:, : self._reach + 1]
        if prior == "shortest":
            return list((weights * (counts > 0)).max(axis=0).tolist())
        return list(
            (weights * (self._speeds[:, : self._reach + 1] if prior == "speed" else counts))
            .sum(axis=0)
            .tolist()
        )

    def _listed(self, program: str, mass: float) -> TopProgram:
        weight = 1 / BASE ** len(program)
        if self._mixture.prior == "speed" and program:
            weight /= self._mixture.timed_run(program, self._alphabet, self._reach)[1]
        return TopProgram(program, len(program), weight / mass, -log2(weight), "tape")

    def _counts_by_length(self) -> list[int]:
        x, none = self._sequence, [0] * self._mixture.max_length
        if not len(x):
            return [1, *none]
        if self._reach < len(x):
            return [0, *none]
        return list(self._counts[:, len(x) - 1, x[-1]].tolist())

    def _diagnosis(self) -> str:
        """Which limit stopped the programs that got furthest: would they go on with more steps?"""
        x, reach, machine = self._sequence, self._reach, self._mixture
        patient = replace(machine, steps=min(20 * machine.steps, 10**7))
        outputs = [patient.run(program, self._alphabet, reach + 1) for program in self._examples]
        starved = reach + 1 > machine.steps or any(
            len(output) > reach and (reach == len(x) or output[reach] == x[reach])
            for output in outputs
        )
        limit = (
            f"steps (now {machine.steps})" if starved else f"max_length (now {machine.max_length})"
        )
        if reach == len(x):
            return (
                f"no program that prints all {reach} symbols prints another; raise machine.{limit}"
            )
        return (
            f"no program prints the sequence: the last one died at symbol {reach + 1} of {len(x)}; "
            f"raise machine.{limit}"
        )
