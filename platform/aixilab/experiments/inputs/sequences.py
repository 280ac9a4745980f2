"""Sequences as people have them: typed, in text files, in tables, in b-files, in .npy."""

import os
import re
from dataclasses import dataclass

from aixilab.experiments.inputs.arrays import NPY_MARK, from_npy
from aixilab.experiments.inputs.fields import Written, written
from aixilab.experiments.inputs.files import InputFiles, plain_text
from aixilab.experiments.inputs.indexed import counts_up, whole_numbers
from aixilab.experiments.inputs.letters import are_few_letters
from aixilab.experiments.inputs.lines import from_lines, refuse_grouped_digits
from aixilab.experiments.inputs.numbers import are_fractional
from aixilab.experiments.inputs.symbols import (
    MOST_ALPHABET,
    AlphabetSetting,
    Named,
    Sequences,
    check_alphabet,
    check_length,
    interpreted,
)
from aixilab.experiments.inputs.tables import Cell, column_cells
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.messages import print_note


@dataclass(frozen=True, kw_only=True)
class SequenceSource:
    sequence: str | None = None
    file: str | None = None
    column: str | None = None
    by_line: bool = False
    take: int | None = None
    alphabet: AlphabetSetting = None

    def __post_init__(self) -> None:
        if (self.sequence is None) == (self.file is None):
            raise InputError("give one of sequence= and file=, as in sequence=0101010")
        if self.file is None and (self.column is not None or self.by_line):
            raise InputError("column= and by_line= are for file=")
        if self.column is not None and self.by_line:
            raise InputError("give one of column= and by_line=true")
        check_range("take", self.take, 0)
        check_alphabet(self.alphabet)

    def read(self, files: InputFiles) -> Sequences:
        if self.file is not None and (data := files.read(self.file)).startswith(NPY_MARK):
            if self.column is not None:
                raise InputError(f"{self.file} is an array, and takes no column=")
            return from_npy(data, self.file, self.alphabet, self.take)
        if self.alphabet == "bytes":
            named = [Named(name, list(piece[: self.take])) for name, piece in self._bytes(files)]
            check_length(max((len(each.symbols) for each in named), default=0), self._where)
            found = Sequences(MOST_ALPHABET, named)
        else:
            found = interpreted(self._written(files), self.alphabet, self.take)
        if not found.named:
            raise InputError(f"{self.file} holds no symbols")
        return found

    @property
    def _where(self) -> str:
        return self.file or "the sequence"

    def _bytes(self, files: InputFiles) -> list[tuple[str | None, bytes]]:
        if self.file is None:
            return [(None, os.fsencode(self.sequence or ""))]
        if self.column is not None:
            cells = column_cells(files.text(self.file), self.column, self.file)
            return [(cell.row_name, os.fsencode(cell.text)) for cell in cells]
        data = files.read(self.file)
        return [(None, piece) for piece in (data.splitlines() if self.by_line else [data]) if piece]

    def _written(self, files: InputFiles) -> list[Written]:
        integers = self.alphabet == "integers"
        if self.file is None:
            text = plain_text(self.sequence or "")
            if "#" in text and "\n" not in text:
                return [written(None, text, self._where)]
            return from_lines(text, self._where, False, integers) or [
                Written(None, [], self._where)
            ]
        if self.column is None:
            return from_lines(files.text(self.file), self.file, self.by_line, integers)
        cells = column_cells(files.text(self.file), self.column, self.file)
        texts = [cell.text for cell in cells]
        if integers or (self.alphabet is None and re.search(r"[2-9]", "".join(texts))):
            refuse_grouped_digits(texts, f"column {self.column} of {self.file}")
            _refuse_decimal_commas(texts, f"column {self.column} of {self.file}")
        if len(cells) > 1 and self._are_single_symbols(texts):
            fields = [text.replace(",", ".") for text in texts]
            return [Written(self.column, fields, self.file, self._first_index(cells))]
        return [
            written(cell.row_name, cell.text, f"line {cell.line} of {self.file}") for cell in cells
        ]

    def _are_single_symbols(self, texts: list[str]) -> bool:
        """Then the column is one sequence. Otherwise each cell is one."""
        if not all(re.fullmatch(r"[^\s,;|]+(,0{1,2})?", text) for text in texts):
            return False
        if not any(re.search(r"\d", text) for text in texts):
            runs_of_letters = are_few_letters(["".join(texts)]) or len(set(texts)) == len(texts)
            return max(map(len, texts)) == 1 or not runs_of_letters
        small = self.alphabet is None or (isinstance(self.alphabet, int) and self.alphabet <= 10)
        digits = all(re.fullmatch(r"[0-9]([.,]0*)?([eE]\+?0+)?", text) for text in texts)
        return digits or not small or are_fractional(texts)

    def _first_index(self, cells: list[Cell]) -> int:
        """Where the first column counts the rows, formulas count as it does."""
        indices = whole_numbers([cell.row_name for cell in cells])
        if counts_up(indices[::-1]):
            print_note(
                f"the first column of {self.file} counts down; its rows were read from the top"
            )
        return indices[0] if counts_up(indices) else 0


def _refuse_decimal_commas(texts: list[str], where: str) -> None:
    if len(texts) > 2 and all(re.fullmatch(r"-?[0-9][0-9 .]*(,[0-9]+)?", text) for text in texts):
        for text in (text for text in texts if re.search(r",0*[1-9]", text)):
            raise InputError(
                f"{text} in {where} could be a decimal or two terms; write a decimal with a point, "
                "and two terms with a space after the comma"
            )
