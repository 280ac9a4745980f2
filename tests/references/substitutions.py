"""The mixture of substitutions, by listing whole programs and applying them as strings."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence


def fixed_point(images: Mapping[str, str], length: int) -> str:
    """It is cut at the first letter with no image, or at a `?`."""
    word = "a"
    while True:
        known = itertools.takewhile(images.__contains__, word)
        longer = "".join(images[letter] for letter in known).partition("?")[0][:length]
        if len(longer) <= len(word):
            return word[:length]
        word = longer


def programs(length: int, alphabet: int, max_bits: float) -> Iterator[tuple[dict[str, str], float]]:
    """Each substitution that is spelt just far enough for `length` letters, and its bits.

    The bits include those for the letters' symbols.
    """

    def grown(images: dict[str, str], width: int, bits: float) -> Iterator:
        letters = sorted({"a", *"".join(images.values())} - {"?"})
        word = fixed_point(images, length) if images else ""
        if bits > max_bits + 1e-9:
            return
        if len(word) == length:
            yield images, bits
            return
        open_letter = next(each for each in word or "a" if "?" in images.get(each, "?"))
        old, new = (letters, chr(ord("a") + len(letters))) if images else ([], "a")
        if open_letter in images:
            blanks = [(images[open_letter], 0)]
        elif width:
            blanks = [("?" * width, 0)]
        else:
            blanks = [("?" * size, {1: 2, 2: 1}.get(size, size)) for size in range(1, 9)]
        for (blank, cost), letter in itertools.product(blanks, [*old, new]):
            if (images or len(blank) > 1) and letter <= "h":
                more = cost + math.log2(len(old) + 1) + math.log2(alphabet) * (letter == new)
                spelt = images | {open_letter: blank.replace("?", letter, 1)}
                yield from grown(spelt, width, bits + more)

    for width in (0, *range(2, 9)):
        yield from grown({}, width, width or 1)


def mass(x: Sequence[int], alphabet: int, max_bits: float) -> float:
    """A program counts if equal letters stand where the symbols of `x` are equal."""
    return sum(
        2**-bits
        for images, bits in programs(len(x), alphabet, max_bits)
        if len({*zip(word := fixed_point(images, len(x)), x, strict=True)}) == len({*word})
    )
