"""The results of work units as plain MessagePack, and back. Unlike pickle, reading runs no code.

A value is a number, text or None as itself, or a list whose first item says what it is.
"""

import dataclasses
import sys
from typing import Any

import numpy as np


class UnsupportedError(TypeError):
    """The value is not made of numbers, containers, arrays and this package's records."""


def to_plain(value: Any) -> Any:
    kind = type(value)
    if kind is int and value.bit_length() > 63:
        return ["int", hex(value)]
    if value is None or kind in (bool, int, float, str):
        return value
    if kind in (list, tuple):
        return [kind.__name__, *map(to_plain, value)]
    if kind is dict:
        return ["dict", *map(to_plain, value.items())]
    if isinstance(value, np.generic):
        return value.item()
    if kind is np.ndarray and value.dtype.kind in "biuf":
        return ["array", value.dtype.str, value.shape, value.tobytes()]
    if _is_record(kind):
        names = getattr(kind, "_fields", None) or [field.name for field in dataclasses.fields(kind)]
        return [
            "record",
            kind.__module__,
            kind.__name__,
            {name: to_plain(getattr(value, name)) for name in names},
        ]
    raise UnsupportedError(kind.__name__)


def from_plain(plain: Any) -> Any:
    match plain:
        case ["int", digits]:
            return int(digits, 16)
        case ["list" | "tuple" | "dict" as kind, *items]:
            return {"list": list, "tuple": tuple, "dict": dict}[kind](map(from_plain, items))
        case ["array", dtype, shape, content]:
            return np.frombuffer(content, dtype).reshape(shape).copy()
        case ["record", module, name, fields]:
            if not _is_record(cls := getattr(sys.modules.get(module), name, None)):
                raise UnsupportedError(name)
            return cls(**{field: from_plain(item) for field, item in fields.items()})  # type: ignore[misc]
    return plain


def _is_record(cls: Any) -> bool:
    ours = isinstance(cls, type) and cls.__module__.startswith("aixilab.")
    return ours and (dataclasses.is_dataclass(cls) or hasattr(cls, "_fields"))
