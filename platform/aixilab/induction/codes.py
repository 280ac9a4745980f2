"""Beliefs from a representation: Sunehag and Hutter (2011), section 4."""

import itertools
from collections.abc import Mapping, Sequence
from fractions import Fraction

from aixilab.foundation.conversion import convert
from aixilab.foundation.errors import InputError
from aixilab.foundation.settings import checks_arguments


@checks_arguments
def code_weights(
    code: Mapping[str, str | Sequence[str]], letters: int | None = None
) -> dict[str, Fraction]:
    """Each outcome's weight: the sum of letters**-length over its code words.

    `letters` is the size of the code's alphabet; by default, as many as it uses, and at least 2.
    The code must be prefix-free, which by Kraft's inequality keeps the weights' sum within 1.

    >>> code_weights({"carrot": "0", "apple": "10", "orange": "11"})
    {'carrot': Fraction(1, 2), 'apple': Fraction(1, 4), 'orange': Fraction(1, 4)}
    """
    given = {key: convert(f"code[{key!r}]", each, str | list[str]) for key, each in code.items()}
    words = {outcome: [each] if isinstance(each, str) else each for outcome, each in given.items()}
    listed = sorted((word, outcome) for outcome, each in words.items() for word in each)
    used = len({letter for word, _ in listed for letter in word})
    size = max(used, 2) if letters is None else letters
    if not listed or size < max(used, 2):
        raise InputError(
            f"the code needs words, and letters={size} must be 2 or more and cover the {used} it uses"
        )
    weights = {
        outcome: sum((Fraction(1, size ** len(word)) for word in each), Fraction())
        for outcome, each in words.items()
    }
    # In sorted order, a word that starts any other starts the very next one.
    for (first, outcome), (second, other) in itertools.pairwise(listed):
        if second.startswith(first):
            raise InputError(
                f"the code is not prefix-free: {first!r} ({outcome}) starts {second!r} ({other}); "
                f"its Kraft sum is {sum(weights.values())}"
            )
    return weights
