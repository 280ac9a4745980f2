"""Templates: the usual shapes of a definition, with a hole or two for parts."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from aixilab.machines.combinations.parts import FRAMES, FROM_1, ITEMS, SCATTERED
from aixilab.machines.formulas.language.trees import Tree, parsed


class Template(NamedTuple):
    body: Tree
    holes: int
    frame: str
    """Whose parts fill them."""
    bits: int


def _family(bits: int, frame: str, pattern: str, **choices: Sequence[str]) -> list[Template]:
    """One template for each way to fill the pattern's blanks, which are filled in order."""
    templates = []
    for chosen in itertools.product(*choices.values()):
        text = pattern
        for name, choice in zip(choices, chosen, strict=True):
            text = text.replace(f"<{name}>", choice)
        templates.append(Template(parsed(text), text.count("#"), frame, bits))
    return templates


_ARITHMETIC = ("add", "subtract", "multiply", "divide", "modulo")
_ZERO_OR_POSITIVE = ("(equal 0 #0)", "(less 0 #0)")
_OF_VALUES = [f"({each} (each <list> #0))" for each in ("sum", "product", "max", "min")]
_REDUCTIONS = (
    *_OF_VALUES,
    "(length (unique (each <list> #0)))",
    *(
        f"({each} (keep <list> {test}))"
        for each in ("length", "first", "last", "sum")
        for test in _ZERO_OR_POSITIVE
    ),
)
_RANGES = (
    "(up_to n)",
    "(one_to n)",
    "(one_to (subtract n 1))",
    "(one_to (divide n 2))",
    "(keep (one_to n) (is_prime k))",
    "(keep (one_to n) (equal 1 (gcd n k)))",
    "(divisors n)",
)
_PIECES = (
    "(factors n)",
    "(unique (factors n))",
    "(prime_powers n)",
    "(exponents n)",
    "(digits n 10)",
    "(digits n 2)",
)
_PROPERTIES = (
    *_ZERO_OR_POSITIVE,
    *("(equal 1 #0)", "(equal n #0)", "(divides n #0)", "(divides #0 n)"),
    *("(is_prime #0)", "(is_square #0)"),
)
_RELATIONS = (
    *(f"({each} #0 #1)" for each in ("equal", "less", "divides")),
    *(f"(not ({each} #0 #1))" for each in ("equal", "divides")),
    *(f"({test} ({each} #0 #1))" for test in ("is_prime", "is_square") for each in _ARITHMETIC[:2]),
)
_SUMSETS = ("(sumset 2 <of>)", "(sumset 3 <of>)")

TEMPLATES = (
    *(Template(parsed(frame), 1, frame, 7) for frame in FRAMES),
    *(
        each
        for frame in FRAMES
        for each in _family(8, frame, frame.replace("#0", "(<op> #0 #1)"), op=_ARITHMETIC)
    ),
    *_family(4, FROM_1, "(map (map (from 1) #0) #1)"),
    *_family(5, SCATTERED, "(iterate 1 (modulo #0 #1))"),
    *_family(7, SCATTERED, "(iterate 1 (<op> #0 #1))", op=_ARITHMETIC[:-1]),
    *_family(10, ITEMS, "(map (from 1) <how>)", how=_REDUCTIONS, list=_RANGES),
    *_family(11, ITEMS, "(map (from 2) <how>)", how=_REDUCTIONS, list=_RANGES),
    *_family(9, ITEMS, "(map (from 1) <how>)", how=_OF_VALUES, list=_PIECES),
    *_family(
        10,
        ITEMS,
        "(map (from 0) (read <digits> <base>))",
        digits=("(each (digits n <base>) #0)", "(keep (digits n <base>) (less 0 #0))"),
        base=("2", "3", "10"),
    ),
    *_family(10, ITEMS, "(map (from 1) (<how> (orbit #0 n)))", how=("length", "last", "max")),
    *_family(9, SCATTERED, "(where <of> <test>)", of=("(from 1)", "primes"), test=_PROPERTIES),
    *_family(6, SCATTERED, "(where (from 1) <test>)", test=_RELATIONS),
    *_family(7, SCATTERED, "(where primes <test>)", test=_RELATIONS),
    *_family(
        10,
        ITEMS,
        "(where (from 1) (<how> <list> (equal 0 #0)))",
        how=("all", "any"),
        list=("(factors n)", "(exponents n)", "(digits n 10)", "(divisors n)"),
    ),
    *_family(
        10,
        FROM_1,
        "<set>",
        set=(
            "(distinct <of>)",
            *_SUMSETS,
            *(f"(complement {each})" for each in ("<of>", *_SUMSETS)),
        ),
        of=("(map (from 0) #0)", "(map (from 1) #0)"),
    ),
)
