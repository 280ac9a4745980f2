"""Sequences of letters or of a few words, such as HTHHT, ACGT and heads, tails."""

from collections.abc import Sequence
from string import ascii_lowercase, ascii_uppercase

from aixilab.experiments.inputs.fields import Written
from aixilab.foundation.errors import InputError

_BASES = ("ACGT", "ACGU", "acgt", "acgu")
_PAIRS = ("HT", "FT", "NY", "LW", "LR", "DU", "AB", "OX", "+-")
"""A sequence that has shown only one letter is taken to be over the first pair that has it."""
_MOST_WORDS = 8


def are_few_letters(fields: Sequence[str]) -> bool:
    """Whether these are plainly symbols, and hold no text such as a title."""
    letters, words = set("".join(fields)), set(fields)
    if len(letters) <= 2 or _bases({letter.upper() for letter in letters}):
        return True
    return len(words) <= _MOST_WORDS and fields.count(fields[0]) > 1


def lettered(
    sequences: Sequence[Written], alphabet: int | str | None
) -> tuple[list[str], list[list[str]]]:
    """The alphabet's names, and each sequence in them. `alphabet` is a size, or the letters."""
    by_word = [each.fields for each in sequences]
    by_letter = [[*"".join(fields)] for fields in by_word]
    letters = {letter for each in by_letter for letter in each}
    if isinstance(alphabet, str):
        if strange := sorted(letters - set(alphabet)):
            raise InputError(
                f"{strange[0]!r} in {sequences[0].where} is not in alphabet={alphabet}"
            )
        return [*alphabet], by_letter
    if len(letters) > 2 and not _bases(letters) and _bases(upper := {*map(str.upper, letters)}):
        letters, by_letter = upper, [[*map(str.upper, each)] for each in by_letter]
    fields = [field for each in by_word for field in each]
    names = _letter_names(letters, fields, alphabet)
    words = sorted(set(fields))
    if len(letters) > 4 or not names:
        if 2 <= len(words) <= min(_MOST_WORDS, len(fields) - 1) and max(map(len, words)) > 1:
            return _of_size(words, alphabet, sequences[0].where), by_word
        if not names:
            raise InputError(
                f"{sequences[0].where} is neither numbers nor a run of letters; for text, pass alphabet=bytes"
            )
    return _of_size(names, alphabet, sequences[0].where), by_letter


def _letter_names(letters: set[str], fields: list[str], size: int | None) -> list[str]:
    """Empty if they look like text."""
    if (bases := _bases(letters)) and (size == 4 or (size is None and len(letters) > 2)):
        return [*bases]
    if len(letters) == 1 and size in (None, 2):
        pairs = (case for pair in _PAIRS for case in (pair, pair.lower()))
        return [*next((pair for pair in pairs if letters <= set(pair)), [*letters, "other"])]
    if len(letters) == (size or 2):
        return sorted(letters)
    widths = {*map(len, fields[:-1])} | {max(len(fields[0]), len(fields[-1]))}
    in_even_groups = len(widths) == 1 and (len(fields) != 2 or widths == {1})
    in_one_case = (latin for latin in (ascii_uppercase, ascii_lowercase) if letters <= set(latin))
    return [*next(in_one_case, "")] if in_even_groups else []


def _bases(letters: set[str]) -> str:
    return next((bases for bases in _BASES if letters <= set(bases)), "")


def _of_size(names: list[str], size: int | None, where: str) -> list[str]:
    if size not in (None, len(names)):
        raise InputError(
            f"the symbols of {where} do not make alphabet={size}; "
            "leave that out, or list the letters, as in alphabet=RPS"
        )
    return names
