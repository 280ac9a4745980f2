"""A list of programs of the rules machine, followed symbol by symbol.

Rules share their parts, and each part keeps its values. Each time that the history doubles
beyond the window, the programs that have lost are dropped, and their mass is put on account.
So a long sequence costs time and memory in proportion to its length.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aixilab.arrays import Floats, Integers
from aixilab.compiling import kernel
from aixilab.machines.learner import (
    Alphabet,
    Explanation,
    Forecast,
    Learner,
    Trace,
)
from aixilab.machines.rules.ballot import Ballot, cast, forecast_from, new_ballot
from aixilab.machines.rules.evaluation import evaluate
from aixilab.machines.rules.language import TOKENS, Rule, length_of
from aixilab.machines.rules.machine import Encoder, Program, RulesMachine, window
from aixilab.machines.rules.readings import CONTEXT, CONTEXTS, LANES, Data, begin, read
from aixilab.portable_math import exp2_each, log2, log2_add, log2_sum

_HOPELESS_BITS = 100.0
_FEWEST_KEPT = 4
_HALVING_FROM = 1024
_EXPLAINED = 10


class Parts(NamedTuple):
    """The distinct parts of some rules, each after its operands. Part 0 is "no operand"."""

    origins: Integers
    """[part]: its token, and the parts that are its operands."""
    values: Floats
    halts: Integers


class _Programs(NamedTuple):
    readings: Integers
    parts: Integers
    tables: Integers
    """Which of `counts` each uses."""
    log2_masses: Floats
    lanes: Floats
    counts: NDArray[np.int32]


def share_parts(rules: Iterable[Rule], positions: int) -> tuple[Parts, list[int]]:
    """The parts of `rules`, with room for `positions` values, and which part each rule is."""
    numbers: dict[tuple[int, ...], int] = {(0, -1, -1): 0}

    def number(tokens: Any) -> int:
        token = next(tokens)
        operands = [number(tokens) for _ in range(TOKENS[token].arity)]
        return numbers.setdefault((token, *operands, 0, 0)[:3], len(numbers))

    wholes = [number(iter(rule)) for rule in rules]
    values = np.zeros((len(numbers), positions))
    halts = np.full(len(numbers), positions)
    return Parts(np.array([*numbers]), values, halts), wholes


@kernel
def evaluate_parts(parts: Parts, x: Floats, start: int, end: int) -> None:
    for part in range(1, len(parts.origins)):
        token, left, right = parts.origins[part]
        stop = min(end, parts.halts[left], parts.halts[right], parts.halts[part])
        if start < stop:
            stop = evaluate(
                token, parts.values[left], parts.values[right], x, parts.values[part], start, stop
            )
        if stop < end:
            parts.halts[part] = stop


class RuleLearner(Learner):
    def __init__(
        self, machine: RulesMachine, alphabet: Alphabet, programs: Sequence[Program]
    ) -> None:
        self._machine, self._alphabet = machine, alphabet
        self._encoder = Encoder(alphabet, machine.noise)
        self._best_only = machine.prior == "shortest"
        self.log2_dropped = -math.inf
        self._follow(programs, window(alphabet))

    @property
    def log2_mass(self) -> float:
        return log2_sum(self._state.log2_masses.tolist()) - self._encoder.log2_excess

    def extend(self, symbols: Sequence[int]) -> Trace:
        trace = Trace(*np.full((2, len(symbols)), -np.inf))
        encoder = self._encoder
        first = self._encoder.known
        while (start := encoder.known) < first + len(symbols):
            encoder.extend(symbols[start - first : len(encoder.data.x) - first])
            self._read(start, Trace(trace.offered[start - first :], trace.kept[start - first :]))
            if start < encoder.end <= encoder.known:
                trace.kept[int(encoder.end) - 1 - first] -= encoder.log2_excess
            if encoder.known == len(encoder.data.x):
                self._drop_losers()
        return trace

    def forecast(self) -> Forecast:
        state, known, ballot = self._state, self._encoder.known, new_ballot()
        going = (self._parts.halts[state.parts] > known) & (known < self._encoder.end)
        log2_masses = np.where(going, state.log2_masses, -np.inf)
        top = float(log2_masses.max(initial=-np.inf))
        if top > -math.inf:
            masses = (
                np.eye(1, len(going), int(log2_masses.argmax()))[0]
                if self._best_only
                else exp2_each(log2_masses - top)
            )
            _cast_all(ballot, state, self._parts, self._encoder.data, known, masses)
        return forecast_from(ballot, top, self._encoder.base.forecast())

    def explanations(self) -> list[Explanation]:
        masses = self._state.log2_masses - self._encoder.log2_excess
        return [
            Explanation(
                self._text(index), self._machine.bits(self._programs[index]), float(masses[index])
            )
            for index in np.argsort(-masses, kind="stable")[:_EXPLAINED]
            if masses[index] > -math.inf
        ]

    def _text(self, index: int) -> str:
        """The formula, and for a guess how often it is wrong."""
        program = self._programs[index]
        data = self._encoder.data
        known = self._encoder.known
        guesses = self._parts.values[self._state.parts[index], :known]
        wrong = np.flatnonzero(
            (guesses % data.alphabet if data.alphabet else guesses) != data.x[:known]
        )
        text = program.text(self._alphabet)
        if program.reading == CONTEXT or not len(wrong):
            return text
        if len(wrong) <= 3:
            return f"{text}, except at n = {', '.join(map(str, wrong))}"
        return f"{text}, except at {len(wrong):,} of {known:,} positions"

    def _drop_losers(self) -> None:
        masses, known = self._state.log2_masses, self._encoder.known
        most = max(
            2 * self._machine.survivors * _HALVING_FROM // max(2 * known, _HALVING_FROM),
            _FEWEST_KEPT,
        )
        ranked = np.argsort(-masses, kind="stable")
        kept = [
            index for index in ranked[:most] if masses[index] > masses[ranked[0]] - _HOPELESS_BITS
        ]
        self.log2_dropped = log2_sum([self.log2_dropped, *masses[ranked[len(kept) :]].tolist()])
        self._follow([self._programs[index] for index in kept], 2 * known)

    def _follow(self, programs: Sequence[Program], positions: int) -> None:
        """Take up `programs` with room for `positions`, and bring them up to the present."""
        self._encoder.reserve(positions)
        self._programs = list(programs)
        self._parts, wholes = share_parts((program.rule for program in programs), positions)
        readings = np.array([program.reading for program in programs], dtype=np.int64)
        tables = np.cumsum(readings == CONTEXT) * (readings == CONTEXT)
        self._state = _Programs(
            readings=readings,
            parts=np.array(wholes, dtype=np.int64),
            tables=tables,
            log2_masses=np.array(
                [self._machine.log2_weight(length_of(rule)) for _, rule in programs], dtype=float
            ),
            lanes=np.zeros((len(programs), LANES)),
            counts=np.zeros(
                (tables.max(initial=0) + 1, CONTEXTS, len(self._encoder.data.symbols) + 1), np.int32
            ),
        )
        _begin_all(self._state, self._machine.noise)
        self._evaluated = 0
        self._read(0, Trace(*np.full((2, self._encoder.known), -np.inf)))

    def _read(self, start: int, trace: Trace) -> None:
        """Score the symbols from `start` on, and evaluate the rules one position further."""
        data, known = self._encoder.data, self._encoder.known
        ahead = min(known + 1, len(data.x))
        evaluate_parts(self._parts, data.x, self._evaluated, ahead)
        self._evaluated, end = ahead, int(min(known, self._encoder.end))
        _read_all(
            self._state,
            self._parts,
            data,
            np.empty(len(data.x)),
            start,
            end,
            self._best_only,
            *trace,
        )
        if known > end:
            self._state.log2_masses[:] = -np.inf


@kernel
def _begin_all(programs: _Programs, noisy: bool) -> None:
    for index, reading in enumerate(programs.readings):
        begin(reading, programs.lanes[index], noisy)


@kernel
def _read_all(
    programs: _Programs,
    parts: Parts,
    data: Data,
    chances: Floats,
    start: int,
    end: int,
    best_only: bool,
    offered: Floats,
    kept: Floats,
) -> None:
    for index, part in enumerate(programs.parts):
        mass = programs.log2_masses[index]
        stop = min(end, parts.halts[part]) if mass > -math.inf else start
        lanes = programs.lanes[index]
        counts = programs.counts[programs.tables[index]]
        read(
            programs.readings[index], parts.values[part], data, lanes, counts, chances, start, stop
        )
        for place in range(stop - start):
            before, mass = mass, mass + log2(chances[start + place])
            if not best_only:
                offered[place] = log2_add(offered[place], before)
                kept[place] = log2_add(kept[place], mass)
            elif before > offered[place]:
                offered[place], kept[place] = before, mass
        programs.log2_masses[index] = mass if stop >= end else -math.inf


@kernel
def _cast_all(
    ballot: Ballot, programs: _Programs, parts: Parts, data: Data, position: int, masses: Floats
) -> None:
    for index, part in enumerate(programs.parts):
        if masses[index]:
            lanes = programs.lanes[index]
            counts = programs.counts[programs.tables[index]]
            cast(
                ballot,
                programs.readings[index],
                parts.values[part, position],
                data,
                lanes,
                counts,
                masses[index],
            )
