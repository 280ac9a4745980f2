"""Results as tidy tables: a row for each thing measured, and a single value in each cell."""

import csv
import io
import re
from typing import Any

Cells = dict[str, Any]

_TAKEN_FOR_SOMETHING_ELSE = re.compile(
    r"""\s*[-=+@'\t\r]|\s*[$(]?\.?\d[\d\s.,:/%eE+)-]*$|(?i:true|false)$"""
)
"""What a spreadsheet would read as a formula, a number, a date or a truth value."""


def as_csv(rows: list[Cells]) -> bytes:
    """Text that a spreadsheet would change or run gets an apostrophe in front."""
    writer = csv.DictWriter(
        text := io.StringIO(), [*dict.fromkeys(name for row in rows for name in row)]
    )
    writer.writeheader()
    for row in rows:
        risky = {
            name: f"'{cell}"
            for name, cell in row.items()
            if isinstance(cell, str) and name != "started" and _TAKEN_FOR_SOMETHING_ELSE.match(cell)
        }
        writer.writerow(row | risky)
    return text.getvalue().encode("utf-8-sig", errors="replace")


def as_parquet(rows: list[Cells]) -> bytes:
    """A column of mixed types, or with an integer beyond 64 bits, becomes text."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    columns = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        cells = [row.get(name) for row in rows]
        try:
            columns[name] = pa.array(cells)
        except (pa.ArrowException, OverflowError):
            columns[name] = pa.array([None if cell is None else str(cell) for cell in cells])
    pq.write_table(pa.table(columns), content := io.BytesIO())
    return content.getvalue()


def cells_of(entry: dict[str, Any]) -> Cells:
    """The single values of a row, and the two ends of each interval in it."""
    cells = {name: value for name, value in entry.items() if not isinstance(value, list | dict)}
    for name, value in entry.items():
        if name.endswith("_ci"):
            cells |= {f"{name}_low": value[0], f"{name}_high": value[1]}
    return cells
