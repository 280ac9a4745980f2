"""The sequences in lines of text, whatever stands around them."""

import itertools
import re
from typing import NamedTuple

from aixilab.experiments.inputs.fields import Written, fields_of, is_open_ended, written
from aixilab.experiments.inputs.indexed import is_pair, pairs_by_layout, spelt_out_pairs
from aixilab.experiments.inputs.letters import are_few_letters
from aixilab.experiments.inputs.oeis import oeis_entries
from aixilab.experiments.inputs.tables import SPREADSHEET_ERROR, headings
from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import brief, print_note

_MOST_TITLES_OVER_LETTERS = 4


class _Line(NamedTuple):
    number: int
    text: str


def from_lines(text: str, where: str, by_line: bool, integers: bool) -> list[Written]:
    if error := SPREADSHEET_ERROR.search(text):
        raise InputError(
            f"{where} holds the spreadsheet error {error.group()} in place of a symbol"
        )
    numbered = (
        _Line(number, line.partition("#")[0].strip())
        for number, line in enumerate(text.splitlines(), 1)
    )
    lines = [line for line in numbered if line.text.strip(',;|" \t')]
    if entries := oeis_entries([line.text for line in lines], where):
        return entries
    if len(lines) > 1 and lines[0].text.startswith(">"):
        return _from_fasta(lines, where)
    titles = _titles([line.text for line in lines])
    lines = lines[len(titles) :]
    if by_line:
        return [written(f"line {n}", text, f"line {n} of {where}") for n, text in lines]
    found = _one_sequence(lines, titles, where, integers)
    if titles:
        print_note(f"took {brief(titles[-1], most=40)!r} in {where} for a title")
    return [found] if found.fields else []


def refuse_grouped_digits(texts: list[str], where: str, separators: str = ", '") -> None:
    """One number a line, some of them as 1,234: is that one term or two?"""
    grouped = rf"""["']?[-+]?[0-9]{{1,3}}([{separators}][0-9]{{3}})*(\.[0-9]+)?["']?"""
    if len(texts) > 1 and all(re.fullmatch(grouped, text) for text in texts):
        for text in texts:
            if re.search(rf"[0-9][{separators}][0-9]", text):
                raise InputError(
                    f"{text} in {where} could be one number or several; drop the separator"
                )


def _one_sequence(lines: list[_Line], titles: list[str], where: str, integers: bool) -> Written:
    texts = [line.text for line in lines]
    if pairs := spelt_out_pairs("\n".join(texts), where):
        return pairs
    rows = [
        fields_of(text, f"line {n} of {where}" if len(lines) > 1 else where) for n, text in lines
    ]
    refuse_grouped_digits(texts if integers else [], where, separators=",'")
    if pairs := pairs_by_layout(texts, [*filter(None, rows)], where):
        return pairs
    if titles and len(names := headings(titles[-1])) > 1:
        raise InputError(
            f"{where} is a table; choose one of {brief(', '.join(names))} with column="
        )
    refuse_grouped_digits(texts if integers else [], where)
    if (
        sum(len(row) > 1 and text[-1] not in ",;" for row, text in zip(rows, texts, strict=True))
        > 1
    ):
        print_note(
            f"read the {len(rows)} lines of {where} as one sequence; see by_line= and column="
        )
    fields = list(itertools.chain.from_iterable(rows))
    return Written(None, fields, where, are_terms=bool(texts) and is_open_ended(texts[-1]))


def _from_fasta(lines: list[_Line], where: str) -> list[Written]:
    records: list[Written] = []
    for _, text in lines:
        if text.startswith(">"):
            records.append(Written(text[1:].strip(), [], f"{brief(text, most=40)} in {where}"))
        else:
            records[-1].fields.extend(text.split())
    return records


def _titles(lines: list[str]) -> list[str]:
    """The lines above the data."""
    if lines and not re.search(r"\d", lines[-1]) and re.search(r"\w", lines[-1]):
        for count in range(min(len(lines), _MOST_TITLES_OVER_LETTERS + 1)):
            if are_few_letters(re.findall(r"[^\s,;|\"']+", " ".join(lines[count:]))):
                return lines[:count]
        return []
    return list(itertools.takewhile(_is_title, lines[:-1]))


def _is_title(line: str) -> bool:
    """It starts with a word, and does not go on like data."""
    starts_with_word = re.match(r"""[^\w]*[^\W\d]""", line) and not re.fullmatch(
        r"\w?[0-9]{7,}", line
    )
    like_data = is_pair(line) or re.search(r"\d+([\s,;|]+-?\d+){2}", line)
    return bool(starts_with_word and not like_data)
