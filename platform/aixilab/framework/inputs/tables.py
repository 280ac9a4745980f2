"""One column of a CSV or TSV table, whatever its delimiter and whatever stands above it."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from aixilab.foundation.errors import InputError
from aixilab.framework.inputs.asides import Asides
from aixilab.framework.inputs.fields import Gap, gap_for_error, is_spreadsheet_error, is_unknown
from aixilab.framework.inputs.files import MOST_FILE_BYTES

_DELIMITERS = "\t;,|"
_LINES_ABOVE_HEADER = 50


class Cell(NamedTuple):
    line: int
    row_name: str
    text: str


def column_cells(text: str, column: str, asides: Asides) -> list[Cell]:
    """The cells under the heading `column`, or in that column by number if none has the name."""
    file = asides.where
    csv.field_size_limit(MOST_FILE_BYTES)
    lines = re.sub(r"\r\n?", "\n", text).splitlines(keepends=True)
    header = _find_header(lines, column, file)
    delimiter, first, width, index = header or _by_number(lines, column, file)
    for title in filter(str.strip, lines[: first - 1 if header else first]):
        asides.add("a title", title)
    cells = []
    for line, row in _rows(lines, first, delimiter, file):
        if _is_comment(row):
            asides.add("a comment", delimiter.join(row))
            continue
        if not any(row):
            asides.add("an empty row", lines[line - 1])
            continue
        if len(row) > width and any(row[width:]):
            if index != width - 1:
                raise InputError(
                    f"line {line} of {file} has {len(row)} fields where the first has {width}; "
                    f"quote the cells that contain {delimiter!r}"
                )
            row = [*row[:index], ",".join(row[index:])]
        where = f"line {line} of {file}"
        text = gap_for_error(row[index], where) if index < len(row) else ""
        text = text or Gap(f"{where} has nothing in column {column}")
        cells.append(Cell(line, row[0] if index else f"line {line}", text))
    if not cells:
        raise InputError(f"{file} has no rows under column {column}")
    return cells


def headings(line: str) -> list[str]:
    """The non-empty fields of `line`, under the delimiter that gives the most."""
    return max(([name for name in _fields(line, each) if name] for each in _DELIMITERS), key=len)


def _find_header(lines: list[str], column: str, file: str) -> tuple[str, int, int, int] | None:
    """The delimiter, the first line of data, the number of columns, and the wanted one."""
    wanted = " ".join(column.split()).casefold()
    if column.isdigit():
        lines = [
            line if re.search(r"[^\W\d]", line) else "" for line in lines[:_LINES_ABOVE_HEADER]
        ]
    for number, line in enumerate(lines[:_LINES_ABOVE_HEADER]):
        below = "".join(lines[number + 1 : number + 2])
        # A header of one column shows no delimiter, and then one that no row has is safest.
        for delimiter in sorted(_DELIMITERS, key=lambda each: (each not in line, each in below)):
            names = [
                " ".join(name.split()).casefold() for name in _fields(line.lstrip("# "), delimiter)
            ]
            if names.count(wanted) > 1:
                raise InputError(f"{file} has two columns named {column}; give column= its number")
            if wanted in names and not (column.isdigit() and sum(map(str.isdigit, names)) > 1):
                while not names[-1]:
                    names.pop()
                return delimiter, number + 1, len(names), names.index(wanted)
    return None


def _by_number(lines: list[str], column: str, file: str) -> tuple[str, int, int, int]:
    top = [
        line for line in lines[:_LINES_ABOVE_HEADER] if line.strip() and not line.startswith("#")
    ]
    if not (column.isascii() and column.isdigit() and int(column) > 0):
        wordy = [
            headings(line) for line in top[:5] if not re.search(r"(^|[\t;,|])[\s\"]*-?\d", line)
        ]
        names = max(wordy, key=len, default=[])
        known = f"it has {', '.join(names)}" if names else "give a heading or a number from 1"
        raise InputError(f"{file} has no column {column}; {known}")
    delimiter = next((each for each in _DELIMITERS + " " if top and each in top[-1].strip()), "\t")
    index = int(column) - 1
    for line, row in _rows(lines, 0, delimiter, file):
        if index < len(row) and not _is_comment(row) and _starts_data(row[index]):
            return delimiter, line - 1, len(row), index
    raise InputError(f"column {column} of {file} holds no numbers")


def _starts_data(cell: str) -> bool:
    return bool(re.match(r"[\[({]?[-+]?\.?\d", cell)) or is_unknown(cell)


def _rows(
    lines: list[str], first: int, delimiter: str, file: str
) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines[first:], delimiter=delimiter, skipinitialspace=True)
    try:
        for fields in reader:
            if lines[first + reader.line_num - 1].strip():
                yield first + reader.line_num, [field.strip() for field in fields]
    except csv.Error as error:
        raise InputError(f"line {first + reader.line_num} of {file} is not CSV: {error}") from None


def _is_comment(row: list[str]) -> bool:
    """A first cell such as #7 or #N/A is data."""
    if not row or not row[0].startswith("#") or is_spreadsheet_error(row[0]):
        return False
    return not any(row[1:]) or row[0][1:2] in "# "


def _fields(line: str, delimiter: str) -> list[str]:
    rows = csv.reader([line.rstrip("\n")], delimiter=delimiter, skipinitialspace=True)
    return [field.strip() for field in next(rows, [])]
