"""Checking a part of a config against the dataclass that it describes."""

import dataclasses
import functools
from collections.abc import Mapping
from typing import Any, TypeVar, cast, get_type_hints

from aixilab.foundation.conversion import as_typed, convert, described, unknown_key
from aixilab.foundation.errors import InputError

__all__ = ["as_typed", "build", "convert", "described", "unknown_key"]

Settings = TypeVar("Settings")


def build(
    cls: type[Settings], values: Mapping[str, Any], prefix: str = "", **ready: Any
) -> Settings:
    """An instance of `cls`. `ready` holds fields that are objects already.

    >>> from aixilab.domains.pgame import PGame
    >>> build(PGame, {"depth": "deep"}, "domain.")
    Traceback (most recent call last):
    aixilab.foundation.errors.InputError: domain.depth=deep must be a whole number
    """
    hints, fields = _field_types(cast(Any, cls)), dict(ready)
    for key, value in values.items():
        if key not in hints:
            raise unknown_key(prefix + key, [prefix + name for name in hints if name not in ready])
        if key not in ready:
            fields[key] = convert(prefix + key, value, hints[key])
    try:
        return cls(**fields)
    except InputError as error:
        about_a_field = str(error).partition("=")[0] in hints
        raise InputError(f"{prefix}{error}" if about_a_field else str(error)) from None


@functools.cache
def _field_types(cls: Any) -> dict[str, Any]:
    hints = get_type_hints(cls)
    return {field.name: hints[field.name] for field in dataclasses.fields(cls)}
