"""An agent's programs: rules of the rules machine, run on its actions or on its observations.

A program's value is a context in which outcomes are counted, so it bears noise. With `sum` or
`since` it holds a state that no stretch of the recent past would tell.
"""

import functools
import re
from typing import NamedTuple

import numpy as np

from aixilab.agents.environments.interface import Spaces
from aixilab.agents.states.experience import PROGRAM, Experience
from aixilab.foundation.arrays import Floats, Integers, Records
from aixilab.foundation.compiling import kernel
from aixilab.foundation.portable_math import log2
from aixilab.foundation.randomness import seeded
from aixilab.machines.rules import language
from aixilab.machines.rules.evaluation import evaluate_floats
from aixilab.machines.rules.language import ARITIES, OPERATIONS, Rule, all_rules, formula, length_of

MAX_LENGTH = 14
_CHOICE_BITS = 3
"""For the stream and the modulus."""
_LARGEST_MODULUS, _CELLS, _PROBE_LENGTH = 32, 4096, 96
_STREAMS = {"a": "action", "o": "seen"}
# These single out places in a life, or soon overflow.
_LEFT_OUT = (
    *(language.ROW, language.COLUMN, language.SYMBOL_AT, language.PRODUCT, language.DIVISORS),
    *(language.COUNT, language.ROOT, language.POWER, language.AT),
)


class Program(NamedTuple):
    stream: str
    rule: Rule
    modulus: int

    @property
    def bits(self) -> int:
        return length_of(self.rule) + _CHOICE_BITS

    def __str__(self) -> str:
        text = re.sub(r"\bn\b", "t", formula(self.rule)).replace("x[", f"{self.stream}[")
        return f"{text} (mod {self.modulus})"


class RunningProgram:
    """Keeps the column PROGRAM of an experience filled."""

    def __init__(self, program: Program) -> None:
        self.program, self._done = program, 0
        self._values = np.zeros((len(program.rule) + 1, 0))

    def catch_up(self, experience: Experience, count: int) -> None:
        """To the row of the cycle that is to come."""
        start, end = self._done, count + 1
        if end > self._values.shape[1]:
            self._values = np.pad(self._values, ((0, 0), (0, end)))
        x, *by_token = self._values
        new = slice(max(start - 1, 0), count)
        x[new] = experience.cycles[_STREAMS[self.program.stream]][new]
        operands: list[Floats] = []
        for token, out in zip(self.program.rule[::-1], by_token, strict=True):
            a, b, *_ = [*(operands.pop() for _ in range(ARITIES[token])), x, x]
            evaluate_floats(token, a, b, x, out, start, end)
            operands.append(out)
        experience.rows[start:end, PROGRAM] = by_token[-1][start:end] % self.program.modulus + 1
        self._done = end


def best_program(lived: Records, spaces: Spaces, reward_kinds: int) -> Program | None:
    """The one whose value best tells what each action earns, if it pays for its own bits."""
    tables = _logarithms(len(lived), 1 / reward_kinds), _logarithms(len(lived), 1.0)
    cells = np.zeros((_CELLS, reward_kinds + 1), np.int64)
    score = functools.partial(_log2_mass, lived, spaces.actions, *tables, cells)
    best, most = None, score(np.zeros(len(lived)), 1)
    for stream, size in zip(_STREAMS, (spaces.actions, spaces.observations), strict=True):
        values = _Values({}, lived[_STREAMS[stream]].astype(float))
        for rule in _distinct_rules():
            for modulus in sorted({2, min(size, _LARGEST_MODULUS), _LARGEST_MODULUS}):
                program = Program(stream, rule, modulus)
                if (mass := score(values.of(rule), modulus) - program.bits) > most:
                    best, most = program, mass
    return best


class _Values(NamedTuple):
    known: dict[Rule, Floats]
    x: Floats

    def of(self, rule: Rule) -> Floats:
        if rule not in self.known:
            a, b, *_ = [*map(self.of, _operands(rule)), self.x, self.x]
            self.known[rule] = np.zeros(len(self.x))
            evaluate_floats(rule[0], a, b, self.x, self.known[rule], 0, len(self.x))
        return self.known[rule]


@functools.cache
def _operands(rule: Rule) -> list[Rule]:
    # An operand ends where its tokens have no slot left open.
    end = 2 + int(np.argmax(np.cumsum(ARITIES[list(rule[1:] or rule)] - 1) < 0))
    return [operand for operand in (rule[1:end], rule[end:]) if operand]


@functools.cache
def _distinct_rules() -> list[Rule]:
    """The shortest rule of each behaviour on random symbols. Adding a constant changes no context."""
    rng, shortest = seeded(0, "probe"), dict[bytes, Rule]()
    values = _Values({}, np.array([float(rng.integers(5)) for _ in range(_PROBE_LENGTH)]))
    for rule in all_rules(MAX_LENGTH):
        if not np.isin(OPERATIONS[list(rule)], _LEFT_OUT).any():
            late = values.of(rule)[_PROBE_LENGTH // 3 :]
            shortest.setdefault((late - late[0] + 0.0).tobytes(), rule)
    return list(shortest.values())


@functools.lru_cache(maxsize=256)
def _logarithms(count: int, offset: float) -> Floats:
    return np.array([log2(number + offset) for number in range(count)])


@kernel
def _log2_mass(
    lived: Records,
    actions: int,
    of_counts: Floats,
    of_totals: Floats,
    cells: Integers,
    values: Floats,
    modulus: int,
) -> float:
    """Of the rewards, counted by value and action. A row of `cells` ends in its total."""
    cells[: modulus * actions] = 0
    mass = 0.0
    for time in range(len(lived)):
        if lived[time].learnt:
            cell = cells[(int(values[time]) % modulus * actions + lived[time].action) % _CELLS]
            mass += of_counts[cell[lived[time].paid]] - of_totals[cell[-1]]
            cell[lived[time].paid] += 1
            cell[-1] += 1
    return mass
