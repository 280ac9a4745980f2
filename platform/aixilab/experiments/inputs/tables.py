"""One column of a CSV or TSV table, whatever its delimiter and whatever stands above it."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from aixilab.experiments.inputs.files import MOST_FILE_BYTES
from aixilab.foundation.errors import InputError

SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(NULL|DIV/0|VALUE|REF|NUM)!)")

_DELIMITERS = "\t;,|"
_LINES_ABOVE_HEADER = 50


class Cell(NamedTuple):
    line: int
    row_name: str
    text: str


def column_cells(text: str, column: str, file: str) -> list[Cell]:
    """The cells under the heading `column`, or in that column by number if none has the name."""
    csv.field_size_limit(MOST_FILE_BYTES)
    lines = re.sub(r"\r\n?", "\n", text).splitlines(keepends=True)
    delimiter, first, width, index = _find_header(lines, column, file) or _by_number(
        lines, column, file
    )
    cells = []
    for line, row in _rows(lines, first, delimiter, file):
        if len(row) > width and any(row[width:]):
            if index != width - 1:
                raise InputError(
                    f"line {line} of {file} has {len(row)} fields where the first has {width}; "
                    f"quote the cells that contain {delimiter!r}"
                )
            row = [*row[:index], ",".join(row[index:])]
        if index >= len(row) or not row[index]:
            raise InputError(f"line {line} of {file} has nothing in column {column}")
        cells.append(Cell(line, row[0] if index else f"line {line}", row[index]))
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
        if index < len(row) and re.match(r"[\[(]?[-+]?\d", row[index]):
            return delimiter, line - 1, len(row), index
    raise InputError(f"column {column} of {file} holds no numbers")


def _rows(
    lines: list[str], first: int, delimiter: str, file: str
) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines[first:], delimiter=delimiter, skipinitialspace=True)
    try:
        for fields in reader:
            row = [field.strip() for field in fields]
            # A first cell such as #7 or #N/A is data.
            comment = (
                bool(row) and row[0].startswith("#") and (not any(row[1:]) or row[0][1:2] in "# ")
            )
            if any(row) and not (comment and not SPREADSHEET_ERROR.match(row[0])):
                yield first + reader.line_num, row
    except csv.Error as error:
        raise InputError(f"line {first + reader.line_num} of {file} is not CSV: {error}") from None


def _fields(line: str, delimiter: str) -> list[str]:
    rows = csv.reader([line.rstrip("\n")], delimiter=delimiter, skipinitialspace=True)
    return [field.strip() for field in next(rows, [])]
