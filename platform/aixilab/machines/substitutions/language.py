"""The code of substitutions, and how they are written."""

from collections.abc import Sequence
from string import ascii_lowercase

MOST_LETTERS = LONGEST_IMAGE = 8
MAX_LENGTH = 34
"""In bits. This many take 1.5 GB on a constant sequence, which the most programs fit."""
ANY_LENGTHS = 0
WIDTH_BITS = {ANY_LENGTHS: 1} | {width: width for width in range(2, LONGEST_IMAGE + 1)}
"""A program first says that all its images have one length, or that each has its own."""
LENGTH_BITS = (0, 2, 1, *range(3, LONGEST_IMAGE + 1))
"""By an image's own length."""


def substitution_text(images: Sequence[tuple[Sequence[int], int]], outputs: Sequence[int]) -> str:
    """`images` holds, for each letter, what is spelt of its image and the image's length.

    >>> substitution_text([([0, 1], 2), ([0], 2)], outputs=[0, 1])
    'a -> ab, b -> a?, printing a = 0, b = 1'
    """
    rules = [
        f"{name} -> {''.join(ascii_lowercase[letter] for letter in spelt).ljust(length, '?')}"
        for name, (spelt, length) in zip(ascii_lowercase, images, strict=False)
        if length
    ]
    printing = [
        f"{name} = {symbol}" for name, symbol in zip(ascii_lowercase, outputs, strict=False)
    ]
    return f"{', '.join(rules)}, printing {', '.join(printing)}" if rules else "any substitution"
