"""An environment from its id."""

import warnings
from collections.abc import Mapping
from typing import Any

from aixilab.foundation.errors import InputError
from aixilab.foundation.user_code import UserCodeError, cause


def make(name: str, options: Mapping[str, Any]) -> Any:
    try:
        import gymnasium
    except ImportError:
        raise InputError("Gymnasium is not installed; run pip install gymnasium") from None
    try:
        with warnings.catch_warnings(action="ignore"):
            return gymnasium.make(name, disable_env_checker=True, **options)
    except Exception as error:
        raise InputError(f"cannot make {name}: {error}") from None
    except SystemExit as error:
        raise UserCodeError(f"cannot make {name}: {cause(error)}") from None


def id_of(environment: Any) -> str:
    """Its class's name, if it was not made from an id."""
    return str(getattr(environment.spec, "id", type(environment.unwrapped).__name__))
