"""Entries of the OEIS: the lines of its `stripped` file, and its internal format."""

import re
from dataclasses import dataclass, field

from aixilab.foundation.errors import InputError
from aixilab.framework.inputs.asides import Asides
from aixilab.framework.inputs.fields import Gap, Line, Written, fields_of
from aixilab.framework.inputs.tables import headings

_TERMS = r"[-0-9][-0-9\s,.?]*"
_STRIPPED = re.compile(rf"""["']?(A[0-9]{{6}})[\s,:;"']+({_TERMS})["']?""")
_INTERNAL = re.compile(r"%([A-Za-z])(?:\s+|$)(A[0-9]{6}\b)?\s*(.*)")
_OF_TERMS, _OF_SIGNED_TERMS = "STU", "VWX"
_REMARK = "a remark on the entry"
_USED = _OF_TERMS + _OF_SIGNED_TERMS + "O"


@dataclass
class _Entry:
    name: str | None
    by_kind: dict[str, str] = field(default_factory=dict)


def oeis_entries(lines: list[Line], asides: Asides) -> list[Written]:
    """Empty if the lines are not in one of these formats."""
    if any(re.match(rf"%[{_OF_TERMS}]\s+(A[0-9]{{6}}|-?[0-9])", text) for _, text in lines):
        return [_written(entry, asides.where) for entry in _internal_entries(lines, asides)]
    return _stripped_entries(lines, asides)


def _stripped_entries(lines: list[Line], asides: Asides) -> list[Written]:
    entries = [_STRIPPED.fullmatch(text) for _, text in lines]
    if not any(entries):
        return []
    first = next(place for place, entry in enumerate(entries) if entry)
    titles = [text for _, text in lines[:first]]
    if any(re.fullmatch(_TERMS, title) or len(headings(title)) > 2 for title in titles):
        return []
    terms: list[tuple[str, str]] = []
    for (number, text), entry in zip(lines[first:], entries[first:], strict=True):
        if entry:
            terms.append((entry[1], entry[2]))
        elif re.fullmatch(_TERMS, text) and terms[-1][1].endswith(","):
            terms[-1] = (terms[-1][0], terms[-1][1] + text)
        elif sum(map(bool, entries)) == 1:
            return []
        else:
            raise InputError(
                f"line {number} of {asides.where} is not an A-number and its terms, as the others are"
            )
    for title in titles:
        asides.add("a title", title)
    return [_written(_Entry(name, {"S": text}), asides.where) for name, text in terms]


def _internal_entries(lines: list[Line], asides: Asides) -> list[_Entry]:
    """An A-number names the entry only on lines that never start with a reference to another."""
    entries: list[_Entry] = []
    last_kind = ""
    for _, text in lines:
        found = _INTERNAL.fullmatch(text)
        if found and found[1] in "I" + _USED:
            last_kind, name, content = found.groups()
            if not entries or _starts_another(entries[-1], last_kind, name):
                entries.append(_Entry(name))
            entries[-1].name = entries[-1].name or name
            entries[-1].by_kind[last_kind] = content
            if last_kind == "I" and content:
                asides.add(_REMARK, text)
        elif last_kind not in "IO" and re.fullmatch(_TERMS, text):
            entries[-1].by_kind[last_kind] = f"{entries[-1].by_kind[last_kind].rstrip(',')},{text}"
        else:
            last_kind = ""
            asides.add(_REMARK, text)
    return entries


def _starts_another(entry: _Entry, kind: str, name: str | None) -> bool:
    if name and entry.name:
        return name != entry.name or kind in entry.by_kind
    return kind == "I" or kind in entry.by_kind


def _written(entry: _Entry, file: str) -> Written:
    where = f"{entry.name} in {file}" if entry.name else file
    # Old entries give the terms' sizes in %S to %U, and the terms themselves in %V to %X.
    kinds = _OF_SIGNED_TERMS if "V" in entry.by_kind else _OF_TERMS
    if kinds[0] not in entry.by_kind:
        raise InputError(f"{entry.name or 'an entry'} in {file} lacks its first terms, the line %S")
    last = max(place for place, kind in enumerate(kinds) if kind in entry.by_kind)
    fields: list[str] = []
    for kind in kinds[: last + 1]:
        if kind in entry.by_kind:
            fields += fields_of(entry.by_kind[kind], where, is_last=kind == kinds[last])
        else:
            fields.append(Gap(f"{where} lacks the terms of the line %{kind}"))
    offset = re.match(r"-?[0-9]+", entry.by_kind.get("O", ""))
    return Written(entry.name, fields, where, int(offset[0]) if offset else 0, "terms")
