"""Sequences as people have them: typed, in text files, in tables, in b-files, in .npy."""

import os
import re
from dataclasses import dataclass

from aixilab.foundation.errors import InputError, check_range
from aixilab.framework.inputs.arrays import NPY_MARK, from_npy, from_values
from aixilab.framework.inputs.asides import Asides
from aixilab.framework.inputs.columns import from_column
from aixilab.framework.inputs.fasta import records_of
from aixilab.framework.inputs.fields import Written, refuse_gaps
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.inputs.lines import from_lines
from aixilab.framework.inputs.signs import are_all_symbols, verbatim
from aixilab.framework.inputs.symbols import (
    MOST_ALPHABET,
    AlphabetSetting,
    Named,
    Sequences,
    check_alphabet,
    check_length,
    interpreted,
)
from aixilab.framework.inputs.tables import column_cells
from aixilab.framework.inputs.text import decoded, plain_text

_NOTHING_YET = re.compile(r"""\s*[\[({"']?[\s,.?_…]*[])}"']?\s*""")


@dataclass(frozen=True, kw_only=True)
class SequenceSource:
    sequence: str | None = None
    file: str | None = None
    column: str | None = None
    by_line: bool = False
    take: int | None = None
    alphabet: AlphabetSetting = None
    unknowns: bool = False
    """Whether a ? may stand for a symbol."""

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
        if self.sequence is not None and files.has_object(self.sequence):
            values = files.passed(self.sequence)
            return from_values(values, "the sequence", self.alphabet, self.take, self.unknowns)
        if self.file is not None and (data := files.read(self.file)).startswith(NPY_MARK):
            if self.column is not None:
                raise InputError(f"{self.file} is an array, and takes no column=")
            return from_npy(data, self.file, self.alphabet, self.take)
        asides = Asides(self.file or "the sequence")
        if self.alphabet == "bytes":
            pieces = self._bytes(files, asides)
            named = [Named(name, list(piece[: self.take])) for name, piece in pieces]
            check_length(max((len(each.symbols) for each in named), default=0), asides.where)
            found = Sequences(MOST_ALPHABET, named)
        else:
            written = self._written(files, asides)
            found = interpreted(written, self.alphabet, self.take, self.unknowns)
        asides.report()
        if not found.named:
            raise InputError(f"{asides.where} holds no symbols")
        return found

    def _bytes(self, files: InputFiles, asides: Asides) -> list[tuple[str | None, bytes]]:
        if self.file is None:
            return [(None, os.fsencode(self.sequence or ""))]
        data = files.read(self.file)
        if self.column is None:
            pieces = data.splitlines() if self.by_line else [data]
            return [(None, piece) for piece in pieces if piece]
        cells = column_cells(plain_text(decoded(data, self.file), asides), self.column, asides)
        refuse_gaps(cell.text for cell in cells)
        return [(cell.row_name, os.fsencode(cell.text)) for cell in cells]

    def _written(self, files: InputFiles, asides: Asides) -> list[Written]:
        text = decoded(files.read(self.file), self.file) if self.file else self.sequence or ""
        if self.column is not None:
            return from_column(plain_text(text, asides), self.column, self.alphabet, asides)
        if self.file is None and _NOTHING_YET.fullmatch(text):
            return [Written(None, [], asides.where)]
        if are_all_symbols(text, self.alphabet):
            return verbatim(text, self.by_line, asides.where)
        if records := records_of(text, asides):
            return records
        text = plain_text(text, asides)
        return records_of(text, asides) or from_lines(
            text, self.by_line, self.alphabet == "integers", asides
        )
