"""Sequences of letters or of a few words, such as HTHHT, ACGT and heads, tails."""

import re
from collections.abc import Sequence
from string import ascii_lowercase, ascii_uppercase

from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import brief, print_note
from aixilab.framework.inputs.fields import GAP, Written, is_unknown

_BASES = ("ACGT", "ACGU", "acgt", "acgu")
_PAIRS = ("HT", "FT", "NY", "LW", "LR", "DU", "AB", "OX", "+-")
"""A sequence that has shown only one letter is taken to be over the first pair that has it."""
_MARKS = "*-."
"""A stop, and the gaps of an alignment."""
_NO_WORDS = re.compile(r"[\W_]+|NA|N/A|<NA>|NaN|nan")
"""The marks of a gap that are not also words, as none and missing are."""
_MOST_WORDS = 8
_GROUP, _LONGER_THAN_WORDS = 10, 20


def are_few_letters(fields: Sequence[str]) -> bool:
    """Whether these are plainly symbols, and hold no text such as a title."""
    letters, words = set("".join(fields)), set(fields)
    if len(letters) <= 2 or _bases({letter.upper() for letter in letters}):
        return True
    return len(words) <= _MOST_WORDS and fields.count(fields[0]) > 1


def are_nucleotides(fields: Sequence[str]) -> bool:
    """Whether these are bases, with some of IUPAC's codes for uncertain ones, or with gaps."""
    text = "".join(fields)
    if not re.fullmatch(r"[ACGTUNRYKMSWBDHV.-]+", text, re.IGNORECASE):
        return False
    certain = sum(map(text.upper().count, "ACGTUN-"))
    return certain >= 0.8 * len(text) and (text.isupper() or max(map(len, fields)) >= _GROUP)


def is_run(fields: Sequence[str]) -> bool:
    """Whether these are pieces of one run of letters, even if some are equal as words would be."""
    text = "".join(fields)
    if not re.fullmatch(r"[A-Za-z][A-Za-z*.-]*", text.lstrip("-.")):
        return False
    in_groups = text.isupper() and len(fields[0]) >= _GROUP and in_even_groups(fields)
    in_lines = min(map(len, fields[:-1] or fields)) >= _LONGER_THAN_WORDS
    return in_groups or in_lines or are_nucleotides(fields)


def in_even_groups(fields: Sequence[str]) -> bool:
    """The last may be shorter."""
    return len({*map(len, fields[:-1])} | {max(len(fields[0]), len(fields[-1]))}) == 1


def lettered(
    sequences: Sequence[Written], alphabet: int | str | None
) -> tuple[list[str], list[list[str]]]:
    """The alphabet's names, and each sequence in them. `alphabet` is a size, or the letters."""
    are_runs = all(x.form == "letters" or is_run(x.fields) for x in sequences if x.fields)
    texts = _in_one_case(sequences, alphabet, are_runs)
    by_letter, letters = [[*text] for text in texts], set("".join(texts))
    if isinstance(alphabet, str):
        for each, text in zip(sequences, texts, strict=True):
            if strange := sorted(set(text) - set(alphabet)):
                raise InputError(f"{strange[0]!r} in {each.where} is not in alphabet={alphabet}")
        return [*alphabet], by_letter
    where = sequences[0].where
    fields = [field for each in sequences for field in each.fields]
    names = _own_letters(letters, alphabet)
    if are_runs:
        names = names or _latin(letters - set(_MARKS)) + sorted(letters & set(_MARKS))
        return _of_size(names, alphabet, where), by_letter
    _refuse_unknown(sequences)
    if not names and _are_spelt(fields):
        names = _latin(letters)
    if (len(letters) > 4 or not names) and (words := _words(fields)):
        return _of_size(words, alphabet, where), [each.fields for each in sequences]
    if not names and all(_are_spelt(each.fields) for each in sequences if each.fields):
        names = _latin(letters)
    if not names:
        raise _refusal(sequences[0], letters, fields)
    return _of_size(names, alphabet, where), by_letter


def _in_one_case(
    sequences: Sequence[Written], alphabet: int | str | None, are_runs: bool
) -> list[str]:
    """In a genome, lower case marks repeats, and stands for the same bases."""
    texts = ["".join(each.fields) for each in sequences]
    letters = set("".join(texts))
    upper = {*map(str.upper, letters)}
    if isinstance(alphabet, str):
        folds = are_runs and not letters <= set(alphabet) and upper <= set(alphabet)
    else:
        is_mixed = any(map(str.isupper, letters)) and any(map(str.islower, letters))
        is_counted = len(letters) == (alphabet or 2) and not _bases(upper)
        folds = is_mixed and len(letters) > 2 and not is_counted and bool(are_runs or _bases(upper))
    if not folds:
        return texts
    print_note(f"read the lower case in {sequences[0].where} as upper case")
    return [*map(str.upper, texts)]


def _own_letters(letters: set[str], size: int | None) -> list[str]:
    """Empty unless they make a small alphabet of their own."""
    if (bases := _bases(letters)) and (size == 4 or (size is None and len(letters) > 2)):
        return [*bases]
    if len(letters) == 1 and size in (None, 2):
        pairs = (case for pair in _PAIRS for case in (pair, pair.lower()))
        return [*next((pair for pair in pairs if letters <= set(pair)), [*letters, "other"])]
    return sorted(letters) if len(letters) == (size or 2) else []


def _latin(letters: set[str]) -> list[str]:
    """All 26, if the letters are in one case."""
    return [
        *next((case for case in (ascii_uppercase, ascii_lowercase) if letters <= set(case)), "")
    ]


def _are_spelt(fields: list[str]) -> bool:
    """Two words of like length are more likely text than groups of letters."""
    return in_even_groups(fields) and (len(fields) != 2 or len(fields[0]) == 1)


def _words(fields: list[str]) -> list[str]:
    """Empty unless there are few, and one comes again."""
    words = sorted(set(fields))
    if len(words) > min(_MOST_WORDS, len(fields) - 1) or max(map(len, words)) == 1:
        return []
    return words if len(words) > 1 else [*words, "other"]


def _refuse_unknown(sequences: Sequence[Written]) -> None:
    for each in sequences:
        for place, field in enumerate(each.fields, 1):
            if len(each.fields) > 1 and _NO_WORDS.fullmatch(field) and is_unknown(field):
                raise InputError(f"{field!r} at position {place} of {each.where} {GAP}")


def _refusal(first: Written, letters: set[str], fields: list[str]) -> InputError:
    if first.form == "prose":
        advice = "for text, pass alphabet=bytes"
    elif len(fields) > 1 and max(map(len, fields)) > 1:
        advice = f"words are symbols only if there are at most {_MOST_WORDS} and one comes again, so number them"
    else:
        advice = f"list its symbols, as in alphabet={brief(''.join(sorted(letters)), most=40)!r}"
    return InputError(f"{first.where} is neither numbers nor a run of letters; {advice}")


def _bases(letters: set[str]) -> str:
    return next((bases for bases in _BASES if letters <= set(bases)), "")


def _of_size(names: list[str], size: int | None, where: str) -> list[str]:
    if size not in (None, len(names)):
        raise InputError(
            f"the symbols of {where} do not make alphabet={size}; "
            "leave that out, or list the letters, as in alphabet=RPS"
        )
    return names
