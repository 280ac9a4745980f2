"""The values of `${oc.env:NAME}`. A submitted job has those of the place where it was checked."""

import json
import os
from contextlib import suppress
from pathlib import Path

from aixilab.cluster.settings import IN_JOB

_SHIPPED = "variables.json"

_read: dict[str, str | None] = {}


def variable(name: str, *default: object) -> str | None:
    shipped = json.loads(Path(_SHIPPED).read_bytes()) if _is_shipped() else {}
    _read[name] = value = shipped.get(name, os.environ.get(name))
    if value is not None:
        return str(value)
    if not default:
        raise LookupError(f"the environment variable {name} is not set")
    return None if default[0] is None else str(default[0])


def variable_as_value(name: str, *default: object) -> object:
    """A number, a truth value or a list if it reads as one, so that it can be a seed or a budget."""
    if (text := variable(name, *default)) is not None:
        with suppress(ValueError):
            return json.loads(text.lower() if text in ("True", "False") else text)
    return text


def packed_variables() -> dict[str, bytes]:
    """Files for a job's folder, with only those variables that a config has asked for."""
    return {_SHIPPED: json.dumps(_read).encode()} if _read else {}


def _is_shipped() -> bool:
    return IN_JOB in os.environ and Path(_SHIPPED).exists()
