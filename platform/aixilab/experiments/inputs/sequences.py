"""Sequences as people have them: typed, in text files, in tables, in b-files, in .npy."""

import io
import itertools
import os
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aixilab.errors import InputError, check_range
from aixilab.experiments.inputs.files import InputFiles, plain_text
from aixilab.experiments.inputs.symbols import AlphabetSetting, checked, fields_of, symbols_of
from aixilab.experiments.inputs.tables import SPREADSHEET_ERROR, column_cells, headings
from aixilab.machines.learner import Alphabet
from aixilab.messages import brief, print_note

MOST_ALPHABET = 256
MOST_SYMBOLS, MOST_INTEGERS = 1_000_000, 10_000


class Named(NamedTuple):
    name: str | None
    symbols: list[int]


class _Line(NamedTuple):
    number: int
    text: str


@dataclass(frozen=True, kw_only=True)
class SequenceSource:
    sequence: str | None = None
    file: str | None = None
    column: str | None = None
    by_line: bool = False
    take: int | None = None
    alphabet: AlphabetSetting = 2

    def __post_init__(self) -> None:
        if (self.sequence is None) == (self.file is None):
            raise InputError("give one of sequence= and file=, as in sequence=0101010")
        if self.file is None and (self.column is not None or self.by_line):
            raise InputError("column= and by_line= are for file=")
        if self.column is not None and self.by_line:
            raise InputError("give one of column= and by_line=true")
        check_range("take", self.take, 0)
        symbol_set(self.alphabet)

    @property
    def symbol_set(self) -> Alphabet:
        return symbol_set(self.alphabet)

    def read(self, files: InputFiles) -> list[Named]:
        found = self._read(files)
        most = MOST_INTEGERS if self.alphabet == "integers" else MOST_SYMBOLS
        if (longest := max(len(sequence.symbols) for sequence in found)) > most:
            raise InputError(
                f"{longest:,} symbols are over the limit of {most:,}; pass take={most}"
            )
        return found

    def _read(self, files: InputFiles) -> list[Named]:
        if self.file is None:
            typed = self.sequence or ""
            text = typed if self.alphabet == "bytes" else plain_text(typed)
            return [Named(None, self._symbols(text, "the sequence"))]
        data = files.read(self.file)
        if data.startswith(b"\x93NUMPY"):
            return self._from_array(data, self.file)
        if self.column is not None:
            return self._from_table(files.text(self.file), self.column, self.file)
        if self.alphabet == "bytes":
            pieces = [piece for piece in (data.splitlines() if self.by_line else [data]) if piece]
            found = [Named(None, list(piece[: self.take])) for piece in pieces]
        else:
            found = self._from_lines(files.text(self.file), self.file)
        if not found:
            raise InputError(f"{self.file} holds no symbols")
        return found

    def _symbols(self, text: str, where: str) -> list[int]:
        if self.alphabet == "bytes":
            return list(os.fsencode(text)[: self.take])
        return symbols_of(fields_of(text, where), self.alphabet, self.take, where)

    def _from_table(self, text: str, column: str, file: str) -> list[Named]:
        """A sequence in each cell; or, if each holds one symbol, one sequence down the column."""
        cells = column_cells(text, column, file)
        if self.alphabet != "bytes":
            texts = [cell.text for cell in cells]
            _refuse_grouped_digits(texts, f"column {column} of {file}", self.alphabet)
            small = isinstance(self.alphabet, int) and self.alphabet <= 10
            one_symbol = r"[0-9]([.,]0*)?([eE]\+?0+)?" if small else r"[^\s,;|]+(,0{1,2})?"
            if len(cells) > 1 and all(re.fullmatch(one_symbol, text) for text in texts):
                numbers = [text.replace(",", ".") for text in texts]
                return [Named(column, symbols_of(numbers, self.alphabet, self.take, file))]
        return [
            Named(cell.row_name, self._symbols(cell.text, f"line {cell.line} of {file}"))
            for cell in cells
        ]

    def _from_lines(self, text: str, file: str) -> list[Named]:
        if error := SPREADSHEET_ERROR.search(text):
            raise InputError(
                f"{file} holds the spreadsheet error {error.group()} in place of a symbol"
            )
        numbered = (
            _Line(number, line.partition("#")[0].strip())
            for number, line in enumerate(text.splitlines(), 1)
        )
        lines = [line for line in numbered if line.text.strip(',;|" \t')]
        titles = list(itertools.takewhile(lambda line: _is_title(line.text), lines[:-1]))
        lines = lines[len(titles) :]
        if self.by_line:
            places = [(f"line {line.number}", line.text) for line in lines]
            return [Named(name, self._symbols(text, f"{name} of {file}")) for name, text in places]
        rows = [fields_of(line.text, f"line {line.number} of {file}") for line in lines]
        if titles and len(names := headings(titles[-1].text)) > 1 and not _is_b_file(rows):
            raise InputError(
                f"{file} is a table; choose one of {brief(', '.join(names))} with column="
            )
        _refuse_grouped_digits([line.text for line in lines], file, self.alphabet)
        if titles:
            print_note(f"took {brief(titles[-1].text, most=40)!r} in {file} for a title")
        if _is_b_file(rows):
            rows = [row[1:] for row in rows]
        elif (
            sum(
                len(row) > 1 and line.text[-1] not in ",;"
                for row, line in zip(rows, lines, strict=True)
            )
            > 1
        ):
            print_note(
                f"read the {len(rows)} lines of {file} as one sequence; see by_line= and column="
            )
        fields = list(itertools.chain.from_iterable(rows))
        return [Named(None, symbols_of(fields, self.alphabet, self.take, file))] if fields else []

    def _from_array(self, data: bytes, file: str) -> list[Named]:
        try:
            array = np.load(io.BytesIO(data), allow_pickle=False)
        except (ValueError, EOFError, MemoryError) as error:
            raise InputError(f"{file} is not a whole .npy array of numbers: {error}") from None
        if self.column is not None or array.ndim not in (1, 2) or not array.size:
            raise InputError(
                f"{file} must hold one sequence, or one in each row, and takes no column="
            )
        rows = np.atleast_2d(array.squeeze())[:, : self.take]
        exact = array.dtype.kind in "biu" or (
            array.dtype.kind == "f"
            and np.all(
                (rows == np.round(rows)) & (abs(rows) <= 2 ** (np.finfo(rows.dtype).nmant + 1))
            )
        )
        if not exact:
            raise InputError(f"{file} holds {array.dtype} values that are not exact whole numbers")
        names = [f"row {row}" if len(rows) > 1 else None for row in range(len(rows))]
        return [
            Named(
                name,
                checked(
                    [int(value) for value in row],
                    self.alphabet,
                    f"{name} of {file}" if name else file,
                ),
            )
            for name, row in zip(names, rows.tolist(), strict=True)
        ]


def symbol_set(setting: AlphabetSetting) -> Alphabet:
    if isinstance(setting, int):
        check_range("alphabet", setting, 2, MOST_ALPHABET)
    return MOST_ALPHABET if setting == "bytes" else setting


def _is_title(line: str) -> bool:
    """It starts with a word, and does not go on like data."""
    starts_with_word = re.match(r"""[^\w]*[^\W\d]""", line) and not re.fullmatch(
        r"\w?[0-9]{7,}", line
    )
    return bool(starts_with_word) and not re.search(r"\d+([\s,;]+-?\d+){2}", line)


def _is_b_file(rows: list[list[str]]) -> bool:
    """Each line is a position and a term, as in the OEIS."""
    if len(rows) < 3 or any(
        len(row) != 2 or not re.fullmatch(r"-?[0-9]{1,18}", row[0]) for row in rows
    ):
        return False
    return all(int(row[0]) == int(rows[0][0]) + offset for offset, row in enumerate(rows))


def _refuse_grouped_digits(texts: list[str], where: str, alphabet: AlphabetSetting) -> None:
    """One number a line, some of them as 1,234: is that one term or two?"""
    grouped = r"""["']?[-+]?[0-9]{1,3}([, '][0-9]{3})*["']?"""
    if (
        alphabet == "integers"
        and len(texts) > 1
        and all(re.fullmatch(grouped, text) for text in texts)
    ):
        for text in texts:
            if re.search(r"[0-9][, '][0-9]", text):
                raise InputError(
                    f"{text} in {where} could be one number or several; drop the separator"
                )
