"""Sequences that are values already: lists, NumPy's arrays and pandas' series."""

import io
import numbers
from typing import Any

import numpy as np

from aixilab.experiments.inputs.fields import Written
from aixilab.experiments.inputs.indexed import counts_up
from aixilab.experiments.inputs.numbers import allow_long_integers
from aixilab.experiments.inputs.symbols import (
    AlphabetSetting,
    Named,
    Sequences,
    check_symbols,
    interpreted,
    symbol_set,
)
from aixilab.foundation.errors import InputError

NPY_MARK = b"\x93NUMPY"


def from_npy(data: bytes, file: str, alphabet: AlphabetSetting, take: int | None) -> Sequences:
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError, MemoryError) as error:
        raise InputError(f"{file} is not a whole .npy array of numbers: {error}") from None
    if not array.size:
        raise InputError(f"{file} holds no symbols")
    return from_values(array, file, alphabet, take)


def from_values(
    values: Any, where: str, alphabet: AlphabetSetting, take: int | None = None
) -> Sequences:
    """One sequence, or one in each row of a matrix."""
    rows = [row[:take] for row in _rows(values, where)]
    names = [f"row {row}" if len(rows) > 1 else None for row in range(len(rows))]
    places = [f"{name} of {where}" if name else where for name in names]
    first = _first_index(values)
    if all(_is_whole(value) for row in rows for value in row):
        named = [
            Named(name, [*map(int, row)], first) for name, row in zip(names, rows, strict=True)
        ]
        if any(symbol.bit_length() > 10_000 for each in named for symbol in each.symbols):
            allow_long_integers()
        for each, place in zip(named, places, strict=True):
            check_symbols(each.symbols, symbol_set(alphabet), place)
        return Sequences(symbol_set(alphabet), named)
    found = [
        Written(name, [_text(value, place) for value in row], place, first)
        for name, row, place in zip(names, rows, places, strict=True)
    ]
    return interpreted(found, alphabet, take)


def _rows(values: Any, where: str) -> list[list[Any]]:
    if not hasattr(values, "shape"):
        try:
            return [list(values)]
        except TypeError:
            raise InputError(f"{where} must be text, or a list or an array of symbols") from None
    array = np.asarray(values)
    if array.ndim not in (1, 2):
        raise InputError(f"{where} must hold one sequence, or one in each row")
    if hasattr(values, "columns") and array.shape[1] > 1:
        raise InputError(f"{where} is a table; choose one of its columns")
    rows = np.atleast_2d(array.squeeze())
    # A narrow float must stay one, to be judged by its own precision.
    return [list(row) if array.dtype.kind == "f" else row.tolist() for row in rows]


def _first_index(values: Any) -> int:
    """Of a series whose index counts."""
    index = np.asarray(values.index if hasattr(values, "iloc") else ())
    return int(index[0]) if index.dtype.kind in "iu" and counts_up(index.tolist()) else 0


def _is_whole(value: Any) -> bool:
    if isinstance(value, float | np.floating):
        return float(value).is_integer() and _is_exact(value)
    return isinstance(value, int | np.bool_ | numbers.Integral)


def _is_exact(value: Any) -> bool:
    """Whether floats of its kind and size hold every whole number."""
    return bool(abs(float(value)) <= 2 << np.finfo(type(value)).nmant)


def _text(value: Any, where: str) -> str:
    if _is_whole(value):
        return str(int(value))
    if isinstance(value, float | np.floating) and not _is_exact(value):
        fault = "a missing value" if np.isnan(value) else f"{value}, a float too large to be exact"
        raise InputError(f"{where} holds {fault}")
    if value is None or type(value).__name__ == "NAType":
        raise InputError(f"{where} holds a missing value")
    if not isinstance(value, str | numbers.Number):
        raise InputError(f"{where} holds a {type(value).__name__}, which is no symbol")
    return str(value)
