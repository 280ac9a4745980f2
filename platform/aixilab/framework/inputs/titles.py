"""Which lines are the data, and which only stand above or below it."""

import re
from typing import NamedTuple

from aixilab.framework.inputs.fields import Line, is_unknown
from aixilab.framework.inputs.indexed import is_pair
from aixilab.framework.inputs.letters import are_few_letters, are_nucleotides, is_run
from aixilab.framework.inputs.pasted import (
    has_call,
    has_run_of_numbers,
    split_label,
    without_code,
)

_MOST_TITLES_OVER_LETTERS, _MOST_FOOTERS = 4, 3
_WORD = re.compile(r"[^\W\d_]{2,}")
_ONLY_NUMBERS = re.compile(r"""[][(){}\s\d,;|./_+?"'-]*\d[][(){}\s,;|.?"']*""")


class Parts(NamedTuple):
    titles: list[Line]
    data: list[Line]
    footers: list[Line]


def parts_of(lines: list[Line]) -> Parts:
    texts = [line.text for line in lines]
    end = len(texts) - _footers(texts)
    last = next((text for text in reversed(texts[:end]) if re.search(r"\w", text)), "")
    if last and not re.search(r"\d", last) and not _is_signs(texts[end - 1]):
        start = _titles_over_letters([without_code(split_label(text)[1]) for text in texts[:end]])
    else:
        start = _titles_over_numbers(texts[:end])
    return Parts(lines[:start], lines[start:end], lines[end:])


def is_prose(texts: list[str]) -> bool:
    """Whether it is mostly words with spaces between them, and hardly ever a list of numbers."""
    tokens = [token for text in texts for token in text.split()]
    if len(tokens) == len(texts) > 1 and all(map(str.isascii, tokens)):
        return False
    words = sum(bool(_WORD.search(token)) and not re.search(r"[\d,;|]", token) for token in tokens)
    return 2 * words >= len(tokens) and 10 * sum(map(has_run_of_numbers, texts)) < len(texts)


def _titles_over_numbers(texts: list[str]) -> int:
    first = next((place for place, text in enumerate(texts) if _is_data(text)), len(texts) - 1)
    while first > 0 and (_are_alike(texts[first - 1], texts[first]) or _opens(texts[first - 1])):
        first -= 1
    return max(first, 0)


def _is_signs(text: str) -> bool:
    """As +--+ is, and a closing bracket or an open end is not."""
    return bool(re.fullmatch(r"\W*[^][(){}\w\s,;.?]\W*", text))


def _opens(text: str) -> bool:
    """Whether it is the start of a list whose terms are on the next lines, as L = [ is."""
    return bool(re.fullmatch(r"[\[({ ]+", without_code(split_label(text)[1])))


def _titles_over_letters(texts: list[str]) -> int:
    """The fewest lines without which the rest is plainly symbols."""
    for count in range(min(len(texts), _MOST_TITLES_OVER_LETTERS + 1)):
        is_lone_letter = count == len(texts[0]) == 1 and len(set(texts)) < len(texts)
        if count and not is_lone_letter and _goes_with(texts[count - 1], texts[count]):
            break
        if count == 0 and len(texts) > 1 and _heads_a_run(texts[0], texts[1]):
            continue
        words = _words(" ".join(texts[count:]))
        if are_few_letters(words) or is_run(words):
            return count
    return 0


def _heads_a_run(text: str, below: str) -> bool:
    """As DNA does, whose letters could all be bases."""
    return len(text) < len(below) and is_run(_words(below)) and not _goes_with(text, below)


def _goes_with(text: str, below: str) -> bool:
    """Whether a line of letters is too much like data to be the title of the line below."""
    words, letters = _words(text), "".join(_words(text))
    if words and all(map(is_unknown, words)):
        return True
    if text.startswith(("[", "(", "{")) and not text.endswith(("]", ")", "}")):
        return True
    if text.isupper() != below.isupper() or not words:
        return False
    if are_nucleotides([*words, *_words(below)]) and len(text) >= len(below):
        return True
    is_spelt_out = len(words) == len(letters) and max(map(len, _words(below)), default=0) == 1
    is_bases = set(letters.upper()) <= set("ACGTUN")
    return is_spelt_out or is_bases or (len(letters) >= 10 and is_run(words))


def _words(text: str) -> list[str]:
    return re.findall(r"""[^][(){}\s,;|"']+""", text)


def _is_data(text: str) -> bool:
    """It starts with a symbol, or has a label and goes on like a list."""
    if not re.search(r"\w", text):
        return not re.fullmatch(r"([-=*_~])\1{2,}|[\[({ ]+", text)
    if all(map(is_unknown, _words(text))):
        return True
    label, rest = split_label(text)
    if text.endswith(":") and _WORD.search(rest) and "," not in text:
        return False
    if not re.match(r"\W*[^\W\d]", text) or re.fullmatch(r"\w?[0-9]{7,}", text):
        return True
    bare = without_code(rest)
    is_list = bare.startswith(("[", "(", "{")) or bool(label and re.search(r"\d,$", bare))
    return (
        is_pair(text)
        or has_run_of_numbers(text)
        or (is_list and bool(_ONLY_NUMBERS.fullmatch(bare)))
    )


def _footers(texts: list[str]) -> int:
    """A few lines of words or code under the data."""
    end = len(texts)
    while end > max(1, len(texts) - _MOST_FOOTERS) and _may_be_footer(texts[end - 1]):
        end -= 1
    if end == len(texts) or _are_alike(texts[end], texts[end - 1]):
        return 0
    above = texts[end - 1]
    ends_data = _is_data(above) and (above[-1] in "])}" or bool(re.search(r"\d", above)))
    return len(texts) - end if ends_data else 0


def _may_be_footer(text: str) -> bool:
    """As dtype: int64 is. A lone word is more likely a faulty term."""
    if not re.match(r"[^\W\d]", text) or _is_data(text):
        return False
    is_sentence = len(_WORD.findall(text)) > 2 and " " in text
    return bool(split_label(text)[0]) or has_call(text) or is_sentence


def _are_alike(text: str, data: str) -> bool:
    """As Row 1: 1 is to Row 3: 1 2 1, or A: 1, 2 to B: 1, 2, 3, so that it is data too."""
    label, other = _label_of_numbers(text), _label_of_numbers(data)
    return bool(label and other) and (label == other or bool(re.search(r"\d, *-?\d", text)))


def _label_of_numbers(text: str) -> str:
    label, rest = split_label(text)
    return re.sub(r"[\d\s]", "", label) if _ONLY_NUMBERS.fullmatch(without_code(rest)) else ""
