"""Setting and removing the dotted keys of a config."""

import copy
import dataclasses
import re
from typing import Any

from aixilab.foundation.errors import InputError
from aixilab.framework.config.grammar import parse_value
from aixilab.framework.config.groups import is_users_own
from aixilab.framework.config.names import class_of
from aixilab.framework.config.schema import as_typed, unknown_key


def assign(config: dict[str, Any], key: str, value: Any) -> None:
    """As in Hydra, a mapping is merged into the one that is there, and a number indexes a list."""
    node, last = _holder(config, key)
    present = node[last] if isinstance(node, list) else node.get(last)
    if isinstance(present, dict) and node is config:
        value = _as_mapping(config, key, value)
    # The points of a sweep share `value`, and a later word may edit it.
    node[last] = _merged(present, copy.deepcopy(value))


def remove(config: dict[str, Any], key: str, expected: Any, defaults: dict[str, Any]) -> None:
    """`~key`: the key has its default again, which is the command's or its group's class's."""
    node, last = _holder(config, key)
    is_set = isinstance(node, list) or last in node
    if not is_set and last not in _class_keys(node, key.partition(".")[0]):
        raise InputError(f"cannot remove {key}, which is not set")
    if expected is not None and (present := node[last] if is_set else None) != expected:
        raise InputError(
            f"cannot remove {key}={as_typed(expected)}, as its value is {as_typed(present)}"
        )
    if node is config:
        config[key] = defaults[key]
    elif last == "_target_":
        raise InputError(f"cannot remove {key}, which names the class")
    elif is_set:
        del node[last]


def _holder(config: dict[str, Any], key: str) -> tuple[Any, Any]:
    """The mapping or list that holds `key`, made if need be, and the key's name or index in it."""
    head, *parts = key.split(".")
    if head not in config:
        raise _unknown(config, key)
    node: Any = config
    last: Any = head
    for part in parts:
        if isinstance(node, dict) and node is not config and node.get(last) is None:
            node[last] = {}
        node, name, last = node[last], last, part
        if isinstance(node, list):
            last = _index(key, part, len(node))
        elif not isinstance(node, dict):
            raise InputError(f"{key} is not a key, as {name} has no parts")
    return node, last


def _index(key: str, part: str, length: int) -> int:
    if not re.fullmatch(r"-?\d+", part) or not -length <= int(part) < length:
        raise InputError(f"{key} is not a key; the list has {length} items, counted from 0")
    return int(part)


def _merged(present: Any, value: Any) -> Any:
    if isinstance(present, dict) and isinstance(value, dict):
        return present | {name: _merged(present.get(name), item) for name, item in value.items()}
    return value


def _as_mapping(config: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    if isinstance(value, str) and value.startswith("{"):
        value = parse_value(key, value)
    if isinstance(value, dict):
        return value
    advice = f"{key}s=[{as_typed(value)}]" if f"{key}s" in config else f"{key}.KEY=VALUE"
    raise InputError(f"{key}={as_typed(value)} does not fit this command; write {advice}")


def _class_keys(node: dict[str, Any], group: str) -> list[str]:
    if "_target_" not in node or is_users_own(node["_target_"]):
        return []
    cls = class_of(node, group)
    return [each.name for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []


def _unknown(config: dict[str, Any], key: str) -> InputError:
    if key == "experiment":
        return InputError("+experiment=NAME needs --config-dir DIR, with DIR/experiment/NAME.yaml")
    nested = [
        f"{name}.{leaf}" for name, node in config.items() if isinstance(node, dict) for leaf in node
    ]
    return unknown_key(key, [*config, *nested])
