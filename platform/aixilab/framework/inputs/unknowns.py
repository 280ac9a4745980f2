"""A ? among the symbols, which stands for one that is to be filled in."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from aixilab.foundation.errors import InputError
from aixilab.framework.inputs.fields import Gap, Written

_MARK = "?"


class Unknowns(NamedTuple):
    """A sequence with a copy of another symbol for each ?, so that it reads as it would whole."""

    written: Written
    given: Sequence[str]

    def blanked(self, symbols: list[Any]) -> list[Any]:
        """Its symbols, with None for each ?."""
        letters, fields = "".join(self.given), self.written.fields
        if _MARK not in letters or self.given is fields:
            return symbols
        is_by_field = len(symbols) == len(fields) and not any(map(_has_a_mark_inside, self.given))
        if not is_by_field and not len(symbols) == len(letters) == len("".join(fields)):
            raise InputError(f"a ? in {self.written.where} must stand for one whole symbol")
        marks = self.given if is_by_field else letters
        return [None if mark == _MARK else each for mark, each in zip(marks, symbols, strict=True)]


def unknowns_in(written: Written, alphabet: object, take: int | None) -> Unknowns:
    """Where it is one of two letters, or is listed in the alphabet, a ? is a symbol."""
    fields = written.fields[:take]
    others = [each for each in fields if _MARK not in each] or [
        x.replace(_MARK, "")[:1] for x in fields
    ]
    text = "".join(fields).replace(_MARK, "")
    is_a_symbol = _MARK in str(alphabet) or not re.search(r"[^\W_]", text)
    is_a_letter = len(fields) == 1 and len(set(text)) == 1 and not text.isdigit()
    is_text = written.form == "prose" and any(
        each.endswith(_MARK) and each != _MARK for each in fields
    )
    has_marks = any(_MARK in each and not isinstance(each, Gap) for each in fields)
    if not has_marks or is_a_symbol or is_a_letter or is_text:
        return Unknowns(written, written.fields)
    shortest = min(filter(None, others), key=len)
    stand_ins = [shortest if each == _MARK else each.replace(_MARK, text[-1]) for each in fields]
    form = "list" if written.form == "plain" and _MARK in fields else written.form
    return Unknowns(written._replace(fields=stand_ins, form=form), fields)


def _has_a_mark_inside(field: str) -> bool:
    return _MARK in field and field != _MARK
