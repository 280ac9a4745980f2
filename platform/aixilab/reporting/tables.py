"""Results as tidy tables: a row for each thing measured, and a single value in each cell."""

import csv
import io
import re
from typing import Any

Row = dict[str, Any]

_ROWS_UNDER = {
    "compare": "rows",
    "bandit": "rows",
    "predict": "sequences",
    "complexity": "sequences",
    "agent": "curve",
    "sample": "samples",
}
_TAKEN_FOR_SOMETHING_ELSE = re.compile(
    r"""\s*[-=+@'\t\r]|\s*[$(]?\.?\d[\d\s.,:/%eE+)-]*$|(?i:true|false)$"""
)
"""What a spreadsheet would read as a formula, a number, a date or a truth value."""


def tidy_rows(command: str, result: Row) -> list[Row]:
    if command == "plan":
        return [
            {
                "action": action,
                "visits": visits,
                "value": result["values"][action],
                "chosen": action == str(result["action"]),
            }
            for action, visits in result["visits"].items()
        ]
    return [
        _cells(entry)
        for entry in (result[_ROWS_UNDER[command]] if command in _ROWS_UNDER else [result])
    ]


def as_csv(rows: list[Row]) -> bytes:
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


def as_parquet(rows: list[Row]) -> bytes:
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


def _cells(entry: Row) -> Row:
    cells = {name: value for name, value in entry.items() if not isinstance(value, list | dict)}
    for name, value in entry.items():
        if name.endswith("_ci"):
            cells |= {f"{name}_low": value[0], f"{name}_high": value[1]}
        elif name == "top_programs" and value:
            cells["best_program"] = value[0]["program"]
        elif name == "symbols" and "program" in entry:
            cells[name] = ",".join(map(str, value))
    return cells
