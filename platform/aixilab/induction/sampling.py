"""Drawing programs from the machines' priors, and running them."""

import itertools
import math
from collections.abc import Callable, Mapping

from aixilab.errors import AixilabError
from aixilab.induction.reading_out import draw_symbol
from aixilab.machines.learner import Alphabet, Learner
from aixilab.machines.literal import draw_gamma, draw_integer
from aixilab.machines.modular_recurrences import is_prime
from aixilab.machines.recurrence_text import linear_text
from aixilab.machines.recurrences import Recurrence, Shape, shapes
from aixilab.machines.rules.evaluation import LIMIT
from aixilab.machines.rules.language import draw_rule, length_of
from aixilab.machines.rules.learner import RuleLearner
from aixilab.machines.rules.machine import CONTEXT_HANDICAP, Program, RulesMachine
from aixilab.machines.rules.readings import CONTEXT, GUESS
from aixilab.machines.substitutions.language import (
    LENGTH_BITS,
    MOST_LETTERS,
    WIDTH_BITS,
    substitution_text,
)
from aixilab.portable_math import log2
from aixilab.randomness import Rng
from aixilab.work import listening

Sample = tuple[str, list[int]]
"""A program and its output."""

_MOST_DRAWS = 100_000
_MOST_BITS_A_TERM = 3000
_IMAGE_BITS = {size: bits for size, bits in enumerate(LENGTH_BITS) if size}


def draw_long_enough(draw: Callable[[], Sample], length: int) -> Sample:
    """Draw until a program prints `length` symbols: the prior, given that much output."""
    with listening(None):
        for _ in range(_MOST_DRAWS):
            program, output = draw()
            if len(output) == length:
                return program, output
    raise AixilabError(f"none of {_MOST_DRAWS:,} programs printed {length} symbols; lower length=")


def output_of(learner: Learner, rng: Rng, length: int, limit: float = math.inf) -> Sample:
    """Run a stochastic program, by drawing each symbol from its own prediction.

    It stops after a symbol of the size `limit`.
    """
    output: list[int] = []
    while len(output) < length and (forecast := learner.forecast()).log2_mass > -math.inf:
        output.append(draw_symbol(forecast, output[-1] if output else 0, rng))
        learner.extend(output[-1:])
        if abs(output[-1]) >= limit:
            break
    return "".join(each.program for each in learner.explanations()), output


def draw_rule_program(rng: Rng, machine: RulesMachine, alphabet: Alphabet, length: int) -> Sample:
    program = Program(
        rng.integers(2) if machine.noise else GUESS, draw_rule(rng, machine.max_length)
    )
    if (
        program.reading == CONTEXT
        and length_of(program.rule) > machine.max_length - CONTEXT_HANDICAP
    ):
        return "", []
    learner = RuleLearner(machine, alphabet, [program], beyond_overflow=False)
    return output_of(learner, rng, length, LIMIT)


def draw_recurrence(rng: Rng, alphabet: Alphabet, max_order: int, length: int) -> Sample:
    if alphabet != "integers" and is_prime(alphabet):
        return _draw_modular(rng, alphabet, max_order, length)
    shape = Shape(*(draw_gamma(rng) - 1 for _ in Shape._fields))
    if shape not in shapes(max_order):
        return "", []
    recurrence = Recurrence(shape, tuple(draw_integer(rng, 0) for _ in range(shape.unknowns)))
    output: list[int] = []
    for n in range(length):
        if n >= shape.first_terms:
            term = recurrence.term(output, n)
        else:
            term = (
                draw_integer(rng, output[-1] if n else 0)
                if alphabet == "integers"
                else rng.integers(alphabet)
            )
        if term is None or not (
            term.bit_length() < _MOST_BITS_A_TERM
            if alphabet == "integers"
            else 0 <= term < alphabet
        ):
            break
        output.append(term)
    return recurrence.text(), output


def draw_substitution(rng: Rng, alphabet: int, max_length: int, length: int) -> Sample:
    """Each choice is drawn when the word needs it. A program over the limits prints nothing."""
    width, bits = _draw_coded(rng, WIDTH_BITS)
    images: dict[int, tuple[list[int], int]] = {}
    outputs: list[int] = []
    word: list[int] = []
    for read in itertools.count():
        if len(word) >= length:
            break
        if (letter := word[read] if read else 0) not in images:
            size, cost = (width, 0.0) if width else _draw_coded(rng, _IMAGE_BITS)
            images[letter], bits = ([], size), bits + cost
            for _ in range(min(size, length - len(word))):
                bits += log2(len(outputs) + 1)
                images[letter][0].append(following := rng.integers(len(outputs) + 1))
                if following == len(outputs):
                    outputs.append(rng.integers(alphabet))
                    bits += log2(alphabet)
            if bits > max_length + 1e-9 or len(outputs) > MOST_LETTERS or images[0][1] < 2:
                return "", []
        word += images[letter][0]
    spelt = [images.get(letter, ([], 0)) for letter in range(len(outputs))]
    return substitution_text(spelt, outputs), [outputs[letter] for letter in word[:length]]


def _draw_coded(rng: Rng, code: Mapping[int, int]) -> tuple[int, float]:
    """A value with chance 2**-bits, and its bits, which are infinite where the code has a gap."""
    remaining = rng.random()
    for value, bits in code.items():
        remaining -= 2.0**-bits
        if remaining < 0:
            return value, bits
    return 0, math.inf


def _draw_modular(rng: Rng, prime: int, max_order: int, length: int) -> Sample:
    if (order := draw_gamma(rng) - 1) > max_order:
        return "", []
    constant, *coefficients = (rng.integers(prime) for _ in range(order + 1))
    output = [rng.integers(prime) for _ in range(order)]
    while len(output) < length:
        output.append(
            (constant + sum(c * output[-back] for back, c in enumerate(coefficients, 1))) % prime
        )
    text = linear_text([[1], *([c] for c in coefficients)], [constant], order)
    return f"{text} (mod {prime})", output[:length]
