"""OmegaConf's `${...}` in a config. Data is never read as a reference."""

import functools
import json
import re
from collections.abc import Callable, Collection, Mapping
from datetime import datetime
from typing import Any

from aixilab.foundation.errors import InputError
from aixilab.framework.config import unsupported
from aixilab.framework.config.schema import as_typed
from aixilab.framework.config.text_keys import DATA_KEYS, NAME_KEYS, TEXT_KEYS
from aixilab.framework.config.variables import variable, variable_as_value

_GROUP = re.compile(r"(?<!\\)\$\{(?:hydra:runtime\.choices\.)?(\w+)\}")

_started = functools.cache(datetime.now)


def resolved(config: dict[str, Any], later: Collection[str] = ()) -> dict[str, Any]:
    """The keys in `later` are left as they are.

    >>> resolved({"seed": 3, "name": "${seed}", "sequence": "${seed}"})
    {'seed': 3, 'name': '3', 'sequence': '${seed}'}
    """
    keys = [key for key, value in config.items() if key not in later and "${" in repr(value)]
    if not keys:
        return config
    data_kept = _texts_changed(
        config, lambda key, text: literal_text(text) if key in DATA_KEYS else text
    )
    return config | _values(data_kept, keys)


def resolved_beside(config: Mapping[str, Any], values: dict[str, Any]) -> dict[str, Any]:
    """`values` as they would be in a config that is resolved already."""
    if "${" not in repr(values):
        return values
    settled = _texts_changed(json.loads(json.dumps(config)), lambda _, text: literal_text(text))
    return _values(settled | values, values)


def with_option_names(config: dict[str, Any], choices: Mapping[str, str]) -> dict[str, Any]:
    """In a name, a config group stands for its option, and not for all that the option holds.

    >>> with_option_names({"out": "runs/${planner}/${seed}"}, {"planner": "mc"})
    {'out': 'runs/mc/${seed}'}
    """

    def named(key: str, text: str) -> str:
        if key not in NAME_KEYS:
            return text
        return _GROUP.sub(lambda group: choices.get(group[1], group[0]), text)

    return dict(_texts_changed(config, named))


def _values(config: dict[str, Any], keys: Collection[str]) -> dict[str, Any]:
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    _texts_changed(config, _refuse_hydras)
    # Hydra's own reads the clock for each config, which would scatter a sweep over folders.
    OmegaConf.register_new_resolver("now", lambda form: _started().strftime(form), replace=True)
    OmegaConf.register_new_resolver("oc.env", variable, replace=True)
    OmegaConf.register_new_resolver("aixilab.env", variable_as_value, replace=True)
    try:
        root = OmegaConf.create(_texts_changed(config, _typed_variable))
        nodes = {key: OmegaConf.select(root, key) for key in keys}
        values = {
            key: OmegaConf.to_container(node, resolve=True) if OmegaConf.is_config(node) else node
            for key, node in nodes.items()
        }
    except OmegaConfBaseException as error:
        reason = re.sub(r"^\w+ raised while resolving interpolation: ", "", str(error))
        raise InputError(f"cannot resolve {error.full_key}: {reason.splitlines()[0]}") from None
    return dict(_names_as_text(values, config))


def _texts_changed(value: Any, change: Callable[[str, str], str], key: str = "") -> Any:
    """A copy in which `change(dotted key, text)` has replaced each text."""
    if isinstance(value, dict):
        return {
            name: _texts_changed(item, change, f"{key}.{name}".lstrip("."))
            for name, item in value.items()
        }
    if isinstance(value, list):
        return [_texts_changed(item, change, key) for item in value]
    return change(key, value) if isinstance(value, str) else value


def literal_text(text: str) -> str:
    """Written so that OmegaConf gives it back unchanged."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def _typed_variable(key: str, text: str) -> str:
    return (
        text
        if key in TEXT_KEYS
        else re.sub(r"^\$\{oc\.env:([^{}]*)\}$", r"${aixilab.env:\1}", text)
    )


def _refuse_hydras(key: str, text: str) -> str:
    if hydras := re.search(r"(?<!\\)\$\{hydra[:.]([\w.]*)\}", text):
        raise unsupported.hydra_setting(f"hydra.{hydras[1]}", f"{hydras[0]} in {key}")
    return text


def _names_as_text(value: Any, before: Any, key: str = "") -> Any:
    """A reference that is all of a value keeps its type, but save=${seed} must be text."""
    if isinstance(value, dict) and isinstance(before, dict):
        return {
            name: _names_as_text(item, before.get(name), f"{key}.{name}".lstrip("."))
            for name, item in value.items()
        }
    is_text = key in NAME_KEYS and isinstance(before, str)
    return as_typed(value) if is_text and value is not None else value
