"""Checking a value against its annotation, for the command line and the library alike."""

import difflib
import numbers
import os
import re
import types
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Union, get_args, get_origin

import msgspec

from aixilab.foundation.errors import InputError

_KINDS = {
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    str: "text",
    type(None): "null",
}
_UNIONS, _LISTS = (Union, types.UnionType), (list, tuple, Sequence)
_READS_AS_NO_TEXT = re.compile(r"|[-+.\d][\d._e+-]*|true|false|null", re.IGNORECASE)


class UnknownKeyError(InputError, TypeError):
    """To Python, a keyword that a class does not take is a TypeError."""


def convert(key: str, value: Any, kind: Any) -> Any:
    """`value` as the plain Python type that `kind` asks for.

    >>> convert("budget", 1e3, int)
    1000
    >>> convert("budget", "1000", int)
    Traceback (most recent call last):
    aixilab.foundation.errors.InputError: budget='1000' must be a whole number
    """
    plain = _plain(value)
    try:
        converted = msgspec.convert(plain, kind)
    except (msgspec.ValidationError, OverflowError):
        misleads = isinstance(value, str) and _READS_AS_NO_TEXT.fullmatch(value)
        shown = _quoted(value) if misleads else as_typed(value)
        raise InputError(f"{key}={shown} must be {described(kind)}") from None
    # A file's name may be a subclass of str that carries the file's contents.
    return plain if isinstance(converted, str) and kind is str else converted


def is_plain(kind: Any) -> bool:
    """Whether values of this type can be written on a command line."""
    origin = get_origin(kind)
    if origin in _UNIONS or origin in _LISTS:
        return all(map(is_plain, get_args(kind)))
    return origin is Literal or kind in _KINDS


def unknown_key(key: str, known: Iterable[str]) -> InputError:
    keys = [name for name in known if not name.endswith("_target_")]
    if close := difflib.get_close_matches(key, keys, n=1, cutoff=0.8):
        return UnknownKeyError(f"{key} is not a key; did you mean {close[0]}?")
    listed = [name for name in keys if name.count(".") <= key.count(".")]
    return UnknownKeyError(
        f"{key} is not a key; " + (f"there are {', '.join(listed)}" if listed else "there are none")
    )


def as_typed(value: Any) -> str:
    """`value` as it would be written on the command line.

    >>> as_typed({"map": "4x4", "rows": ["S F", "1"], "slippery": False})
    "{map:'4x4',rows:['S F','1'],slippery:false}"
    """
    if isinstance(value, dict):
        return f"{{{','.join(f'{name}:{_quoted(item)}' for name, item in value.items())}}}"
    if isinstance(value, list | tuple):
        return f"[{','.join(map(as_typed, value))}]"
    if value is None or isinstance(value, bool):
        return msgspec.json.encode(value).decode()
    return str(value)


def _quoted(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_quoted, value))}]"
    return "'" + value.replace("'", "\\'") + "'" if isinstance(value, str) else as_typed(value)


def _plain(value: Any) -> Any:
    """So that 1e6 can be a count, NumPy's numbers are Python's, and a path is text."""
    if hasattr(value, "tolist") and not isinstance(value, type):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | bytearray | Mapping):
        return [_plain(item) for item in value]
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return int(float(value)) if float(value).is_integer() else float(value)
    return value


def described(kind: Any) -> str:
    """A type in the words of an error message."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Literal:
        return f"one of {', '.join(map(str, parts))}"
    if origin in _UNIONS:
        return " or ".join(map(described, parts))
    if origin in _LISTS:
        return f"a list in [brackets], each {described(parts[0])}"
    return _KINDS.get(kind, "a mapping")
