"""The coordinator's side of the tape machine: counts added up, in integers to the last step."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from aixilab.foundation.portable_math import log2, log2_each
from aixilab.induction.learner import Forecast, Prior, Trace
from aixilab.induction.prediction import TOP_PROGRAMS, Prediction, TopProgram, likeliest
from aixilab.machines.tape.interpreter import TapeMachine
from aixilab.machines.tape.shards import BASE, Counts, TapeShard


class Totals:
    def __init__(
        self,
        machine: TapeMachine,
        prior: Prior,
        alphabet: int,
        sequence: Sequence[int],
        sums: Iterable[tuple[TapeShard, Counts]],
    ) -> None:
        self._machine, self._prior = machine, prior
        self._alphabet, self._sequence = alphabet, sequence
        shape = (machine.max_length + 1, min(len(sequence), machine.steps) + 1, alphabet)
        self._counts = np.zeros(shape, dtype=np.int64)
        self._speeds = np.zeros(shape)
        self._reach, self._examples = 0, [""]
        for shard, part in sums:
            self._counts[shard.length, : len(part.counts)] += part.counts
            self._speeds[shard.length, : len(part.counts)] += part.speeds
            if part.examples_reach > self._reach:
                self._reach, self._examples = part.examples_reach, []
            if part.examples_reach == self._reach:
                self._examples = [*self._examples, *part.examples][:TOP_PROGRAMS]

    def prediction(self, continuation: int) -> Prediction:
        x = self._sequence
        reach = self._reach
        whole = BASE**self._machine.max_length
        masses = self._masses(self._prior)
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

    def masses(self) -> list[list[float]]:
        """[t][a]: M(x[:t] a), as far as any program prints x."""
        whole = BASE**self._machine.max_length
        return [[mass / whole for mass in row] for row in self._masses(self._prior)]

    def trace(self) -> Trace:
        offered, kept = np.zeros((2, len(self._sequence)))
        for t, (row, symbol) in enumerate(zip(self.masses(), self._sequence, strict=False)):
            offered[t], kept[t] = sum(row), row[symbol]
        return Trace(log2_each(offered), log2_each(kept))

    def forecast(self) -> Forecast:
        masses = self.masses_at_the_end()[1]
        total = sum(masses)
        return Forecast(log2(total), {a: mass / total for a, mass in enumerate(masses) if mass})

    def weight(self, program: str) -> float:
        """Of one that prints x."""
        weight = 1 / BASE ** len(program)
        if self._prior == "speed" and program:
            weight /= self._machine.timed_run(program, self._alphabet, self._reach)[1]
        return float(weight)

    def masses_at_the_end(self) -> tuple[float, list[float]]:
        """M(x), and M(xa) for each symbol a."""
        x, masses = self._sequence, self.masses()
        if self._reach < len(x):
            return 0.0, [0.0] * self._alphabet
        return masses[-2][x[-1]] if x else 1.0, masses[-1]

    def programs(self) -> list[str]:
        """The first few that print x."""
        return self._examples if self._reach == len(self._sequence) else []

    def _continuation(self, prediction: int | None, symbols: int) -> list[int]:
        """The output of the best program that goes on with the `prediction`, if one is listed."""
        if prediction is None:
            return []
        for program in self._examples:
            output = self._machine.run(program, self._alphabet, self._reach + symbols)
            if output[self._reach :][:1] == [prediction]:
                return output[self._reach :]
        return [prediction][:symbols]

    def _masses(self, prior: Prior) -> list[list[Any]]:
        """[t][a]: M(x[:t] a) * 7**max_length, which fits 64 bits as M is at most 1."""
        weights = BASE ** np.arange(self._machine.max_length, -1, -1, dtype=np.int64)[:, None, None]
        counts = self._counts[:, : self._reach + 1]
        if prior == "shortest":
            return list((weights * (counts > 0)).max(axis=0).tolist())
        return list(
            (weights * (self._speeds[:, : self._reach + 1] if prior == "speed" else counts))
            .sum(axis=0)
            .tolist()
        )

    def _listed(self, program: str, mass: float) -> TopProgram:
        weight = self.weight(program)
        return TopProgram(program, len(program), weight / mass, -log2(weight), "tape")

    def _counts_by_length(self) -> list[int]:
        x, none = self._sequence, [0] * self._machine.max_length
        if not len(x):
            return [1, *none]
        if self._reach < len(x):
            return [0, *none]
        return list(self._counts[:, len(x) - 1, x[-1]].tolist())

    def _diagnosis(self) -> str:
        """Which limit stopped the programs that got furthest: would they go on with more steps?"""
        x, reach, machine = self._sequence, self._reach, self._machine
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
