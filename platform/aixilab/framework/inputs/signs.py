"""Sequences of the signs that are punctuation elsewhere, such as (()()) and #..#."""

import re

from aixilab.framework.inputs.fields import Written
from aixilab.framework.inputs.symbols import AlphabetSetting

_FIELD = re.compile(r"[^\s,;|\ufeff]+")


def are_all_symbols(text: str, alphabet: AlphabetSetting) -> bool:
    """Whether the alphabet lists every sign of the text, or the text is made of two signs."""
    signs = set(filter(_FIELD.match, set(text)))
    if all(map(str.isalnum, signs)):
        return False
    if isinstance(alphabet, str) and alphabet != "integers":
        return signs <= set(alphabet)
    if len(signs) != 2 or any(map(str.isalnum, signs)) or len(text.strip()) < 3:
        return False
    # In +++... and +++? the second sign only says that more follow.
    return signs <= set(re.sub(r"(\.{3}|\?+|\u2026)$", "", text.strip()))


def verbatim(text: str, by_line: bool, where: str) -> list[Written]:
    if not by_line:
        return [Written(None, _FIELD.findall(text), where, form="letters")]
    return [
        Written(f"line {number}", fields, f"line {number} of {where}", form="letters")
        for number, line in enumerate(text.splitlines(), 1)
        if (fields := _FIELD.findall(line))
    ]
