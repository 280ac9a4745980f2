"""The sequences in lines of text, whatever stands around them."""

import itertools
import re

from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import brief, print_note
from aixilab.framework.inputs.asides import Asides
from aixilab.framework.inputs.fields import (
    Form,
    Line,
    Written,
    count_lists,
    fields_of,
    is_open_ended,
)
from aixilab.framework.inputs.indexed import pairs_by_layout, printed_vectors, spelt_out_pairs
from aixilab.framework.inputs.numerals import (
    check_separators,
    refuse_grouped_digits,
    respelt,
    with_mixed_numbers,
)
from aixilab.framework.inputs.oeis import oeis_entries
from aixilab.framework.inputs.pasted import (
    lines_of,
    refuse_calls,
    unwrapped,
    without_bullets,
    without_commands,
)
from aixilab.framework.inputs.tables import headings
from aixilab.framework.inputs.titles import is_prose, parts_of

_OUTER_BRACKET = re.compile(r"[][(){}]")
_INDEX_HEADING = re.compile(r"(\w|index|idx)\s+\S+$", re.IGNORECASE)


def from_lines(text: str, by_line: bool, integers: bool, asides: Asides) -> list[Written]:
    where = asides.where
    lines = lines_of(respelt(text), asides)
    if entries := oeis_entries(lines, asides):
        return entries
    titles, data, footers = parts_of(without_commands(lines, asides))
    for role, others in (("a title", titles), ("a footer", footers)):
        for line in others:
            asides.add(role, line.text)
    if not (data := without_bullets(data, asides)):
        return []
    if vectors := printed_vectors("\n".join(line.text for line in data), where):
        return vectors
    if by_line:
        return [
            from_one_line(text, f"line {number} of {where}", asides)._replace(name=f"line {number}")
            for number, text in data
            if not _OUTER_BRACKET.fullmatch(text)
        ]
    found = _one_sequence(data, [line.text for line in titles], where, integers, asides)
    return [found] if found.fields else []


def from_one_line(text: str, where: str, asides: Asides) -> Written:
    """Of a line or a cell that holds a whole sequence."""
    text = respelt(text.replace("\n", " "))
    if len(vectors := printed_vectors(text, where)) == 1:
        return vectors[0]
    return _one_sequence([Line(1, text)], [], where, False, asides)


def _one_sequence(
    lines: list[Line], titles: list[str], where: str, integers: bool, asides: Asides
) -> Written:
    typed = [line.text for line in lines]
    if pairs := spelt_out_pairs("\n".join(typed), where):
        return pairs
    texts = [unwrapped(text, asides) for text in typed]
    if texts != typed and (pairs := spelt_out_pairs("\n".join(texts), where)):
        return pairs
    if not (titles and _INDEX_HEADING.match(titles[-1]) and len(lines) > 1):
        texts = with_mixed_numbers("\n".join(texts), where).split("\n")
    rows = _rows(lines, texts, where)
    fields = list(itertools.chain.from_iterable(rows))
    refuse_grouped_digits(texts if integers else [], where, separators=",'")
    if pairs := pairs_by_layout(texts, [*filter(None, rows)], where):
        return pairs
    if is_prose(texts):
        return Written(None, fields, where, form="prose")
    _refuse_table(titles, rows, where)
    refuse_grouped_digits(texts if integers else [], where)
    _check_as_one_list(texts, rows, where)
    return Written(None, fields, where, form=_form(typed, texts))


def _rows(lines: list[Line], texts: list[str], where: str) -> list[list[str]]:
    """The fields of each line. Lines after the last term, of dots or a bracket, are the open end."""
    last = next((at for at in reversed(range(len(texts))) if re.search(r"[^\W_]", texts[at])), 0)
    return [
        fields_of(text, f"line {line.number} of {where}" if len(lines) > 1 else where, at >= last)
        for at, (line, text) in enumerate(zip(lines, texts, strict=True))
    ]


def _refuse_table(titles: list[str], rows: list[list[str]], where: str) -> None:
    if titles and any(len(row) > 1 for row in rows) and len(headings(titles[-1])) > 1:
        # Rows that start with a name look like titles too.
        width = len(headings(titles[-1]))
        names = next(names for names in map(headings, titles) if len(names) == width)
        raise InputError(
            f"{where} looks like a table; choose one of {brief(', '.join(names))} with column=, "
            "or put # before a title"
        )


def _check_as_one_list(texts: list[str], rows: list[list[str]], where: str) -> None:
    """Joining the fields loses the layout, so any that could mean something is refused or noted."""
    for text, row in zip(texts, rows, strict=True):
        if len(row) > 1:
            refuse_calls(text, where)
            check_separators(text, where)
    lists = count_lists(texts, where)
    ended = [len(row) > 1 and text[-1] not in ",;" for row, text in zip(rows, texts, strict=True)]
    if lists > 1:
        print_note(f"read the {lists} lists of {where} as one sequence; see by_line=")
    elif sum(ended) > 1:
        print_note(
            f"read the {len(rows)} lines of {where} as one sequence; see by_line= and column="
        )


def _form(typed: list[str], texts: list[str]) -> Form:
    was_code = typed != texts and texts[0].startswith(("[", "(", "{"))
    return "list" if was_code or is_open_ended(" ".join(texts[-3:])) else "plain"
