"""Solomonoff's mixture on the tape machine: M(x) = sum over l of count[l] * 7**-l."""

import itertools
import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from aixilab.induction.prediction import Explanation, Mixture, Prediction
from aixilab.machines.tape import TOKENS, Integers, TapeMachine
from aixilab.machines.tape_enumeration import (
    PartialSum,
    Shard,
    count_shard,
    shard_count,
    shard_prefix_length,
)
from aixilab.work import INLINE, Runner

_BASE = len(TOKENS)
_TOP_PROGRAMS = 10
_TRIAL_LENGTH = 8


@dataclass(frozen=True, kw_only=True)
class TapeMixture(TapeMachine, Mixture):
    """
    >>> [prediction] = TapeMixture(max_length=8).predict([[0, 1, 0, 1, 0, 1]], alphabet=2)
    >>> prediction.prediction
    0
    """

    def predict(
        self, sequences: Sequence[Sequence[int]], alphabet: int, runner: Runner = INLINE
    ) -> list[Prediction]:
        shards = _Shards(
            [np.array(x[: self.steps], dtype=np.int64) for x in sequences], self.max_length
        )
        sums = zip(shards, runner.map(partial(_count, self, alphabet), shards), strict=True)
        return [
            _Totals(self, alphabet, x, itertools.islice(sums, shards.per_sequence)).prediction()
            for x in sequences
        ]

    def estimate_seconds(self, sequence: Sequence[int], alphabet: int) -> float:
        TapeMixture(max_length=2).predict([sequence], alphabet)
        trial = replace(
            self, max_length=min(self.max_length, _TRIAL_LENGTH), steps=min(self.steps, 1000)
        )
        started = time.thread_time()
        trial.predict([sequence], alphabet)
        growth = 6.5 ** (self.max_length - trial.max_length) * self.steps / trial.steps
        return float((time.thread_time() - started) * growth)


class _Shards(Sequence[tuple[Integers, Shard]]):
    """Each sequence with each shard, short programs first. There may be too many to list."""

    def __init__(self, sequences: list[Integers], max_length: int) -> None:
        self._sequences = sequences
        self._counts = [shard_count(length) for length in range(1, max_length + 1)]
        self.per_sequence = sum(self._counts)

    def __len__(self) -> int:
        return len(self._sequences) * self.per_sequence

    def __getitem__(self, index: Any) -> Any:
        row, prefix = divmod(index, self.per_sequence)
        for length, count in enumerate(self._counts, start=1):
            if prefix < count:
                return self._sequences[row], Shard(length, shard_prefix_length(length), prefix)
            prefix -= count
        raise IndexError(index)


def _count(machine: TapeMachine, alphabet: int, unit: tuple[Integers, Shard]) -> PartialSum:
    return count_shard(machine, alphabet, unit[0], _TOP_PROGRAMS, unit[1])


class _Totals:
    """The coordinator's side: partial sums added up, in integers to the very last step."""

    def __init__(
        self,
        machine: TapeMachine,
        alphabet: int,
        sequence: Sequence[int],
        sums: Iterable[tuple[tuple[Integers, Shard], PartialSum]],
    ) -> None:
        self._machine, self._alphabet, self._sequence = machine, alphabet, sequence
        rows = min(len(sequence), machine.steps) + 1
        self._counts = np.zeros((machine.max_length + 1, rows, alphabet), dtype=np.int64)
        self._reach, self._examples = 0, [""]
        for (_, shard), part in sums:
            self._counts[shard.length, : len(part.counts)] += part.counts
            if part.examples_reach > self._reach:
                self._reach, self._examples = part.examples_reach, []
            if part.examples_reach == self._reach:
                self._examples = [*self._examples, *part.examples][:_TOP_PROGRAMS]

    def prediction(self) -> Prediction:
        x, reach, longest = self._sequence, self._reach, self._machine.max_length
        # masses[t][a] is M(x[:t] a) * 7**max_length, which fits 64 bits as M is at most 1.
        weights = _BASE ** np.arange(longest, -1, -1, dtype=np.int64)
        masses = np.tensordot(weights, self._counts[:, : reach + 1], axes=1).tolist()
        losses = [math.log2(sum(masses[t]) / masses[t][x[t]]) for t in range(reach)]
        counts = self._counts_by_length()
        mass = sum(count * int(weight) for count, weight in zip(counts, weights, strict=True))
        onward = sum(masses[reach]) if mass else 0
        return Prediction(
            losses_bits=losses,
            log2_mass=math.log2(mass / _BASE**longest) if mass else None,
            next={a: share / onward for a, share in enumerate(masses[reach])} if onward else {},
            missing_mass=(mass - onward) / mass if mass else None,
            top_programs=[
                Explanation(program, len(program), _BASE ** (longest - len(program)) / mass)
                for program in (self._examples if mass else [])
            ],
            details={
                "counts_by_length": counts,
                "mass_by_length": [count / _BASE**length for length, count in enumerate(counts)],
            },
            problem=None if onward else self._diagnosis(),
        )

    def _counts_by_length(self) -> list[int]:
        x, none = self._sequence, [0] * self._machine.max_length
        if not len(x):
            return [1, *none]
        if self._reach < len(x):
            return [0, *none]
        return list(self._counts[:, len(x) - 1, x[-1]].tolist())

    def _diagnosis(self) -> str:
        """Which limit stopped the programs that got furthest: given more steps, would they go on?"""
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
