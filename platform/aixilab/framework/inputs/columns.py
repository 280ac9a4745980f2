"""The sequences in a column of a table: one in all, or one in each cell."""

import itertools
import re

from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import print_note
from aixilab.framework.inputs.asides import Asides
from aixilab.framework.inputs.fields import Gap, Written, is_unknown
from aixilab.framework.inputs.indexed import counts_up, mostly_count, whole_numbers
from aixilab.framework.inputs.letters import are_few_letters, is_run
from aixilab.framework.inputs.lines import from_one_line
from aixilab.framework.inputs.numbers import are_fractional
from aixilab.framework.inputs.numerals import as_one_field, refuse_grouped_digits, respelt
from aixilab.framework.inputs.symbols import AlphabetSetting
from aixilab.framework.inputs.tables import Cell, column_cells


def from_column(text: str, column: str, alphabet: AlphabetSetting, asides: Asides) -> list[Written]:
    file, where = asides.where, f"column {column} of {asides.where}"
    cells = column_cells(text, column, asides)
    texts = [as_one_field(respelt(cell.text)) for cell in cells if not isinstance(cell.text, Gap)]
    if alphabet == "integers" or (alphabet is None and re.search(r"[2-9]", "".join(texts))):
        refuse_grouped_digits(texts, where)
        _refuse_decimal_commas(texts, where)
    if len(cells) > 1 and texts and _are_single_symbols(texts, alphabet):
        terms = (text.replace(",", ".") for text in texts)
        fields = [cell.text if isinstance(cell.text, Gap) else next(terms) for cell in cells]
        return [Written(column, fields, file, _first_index(cells, file))]
    return [_from_cell(cell, asides) for cell in cells]


def _from_cell(cell: Cell, asides: Asides) -> Written:
    where = f"line {cell.line} of {asides.where}"
    if isinstance(cell.text, Gap):
        return Written(cell.row_name, [cell.text], where)
    return from_one_line(cell.text, where, asides)._replace(name=cell.row_name)


def _are_single_symbols(texts: list[str], alphabet: AlphabetSetting) -> bool:
    if not all(re.fullmatch(r"[^\s,;|]+(,0{1,2})?", text) for text in texts):
        return False
    if not any(re.search(r"\d", text) for text in texts):
        are_different = len(set(texts)) == len(texts)
        are_runs = are_few_letters(["".join(texts)]) or is_run(texts) or are_different
        return max(map(len, texts)) == 1 or not are_runs
    small = alphabet is None or (isinstance(alphabet, int) and alphabet <= 10)
    digits = all(
        re.fullmatch(r"[0-9]([.,]0*)?([eE]\+?0+)?", text) for text in texts if not is_unknown(text)
    )
    return digits or not small or are_fractional(texts)


def _first_index(cells: list[Cell], file: str) -> int:
    """Where the first column counts the rows, formulas count as it does."""
    indices = whole_numbers([cell.row_name for cell in cells])
    if counts_up(indices):
        return indices[0]
    # It may be no index at all, so the rows keep their order.
    if counts_up(indices[::-1]):
        print_note(f"the first column of {file} counts down; its rows were read from the top")
    elif mostly_count(indices):
        before, after = next((a, b) for a, b in itertools.pairwise(indices) if b != a + 1)
        print_note(
            f"the first column of {file} goes from {before} to {after}; "
            "its rows were read from the top, as if it counted by one"
        )
    return 0


def _refuse_decimal_commas(texts: list[str], where: str) -> None:
    if len(texts) > 2 and all(re.fullmatch(r"-?[0-9][0-9 .]*(,[0-9]+)?", text) for text in texts):
        for text in (text for text in texts if re.search(r",0*[1-9]", text)):
            raise InputError(
                f"{text} in {where} could be a decimal or two terms; write a decimal with a point, "
                "and two terms with a space after the comma"
            )
