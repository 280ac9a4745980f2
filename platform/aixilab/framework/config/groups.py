"""The config groups in conf/ and in a user's --config-dir, and their options."""

import functools
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec

from aixilab.foundation.bundle import bundled
from aixilab.foundation.errors import InputError
from aixilab.framework.config.text_keys import TEXT_KEYS


@dataclass(frozen=True, eq=False)
class Defaults:
    """A command's config before any choice or override."""

    command: str
    groups: dict[str, str]
    """Each with its usual option."""
    values: dict[str, Any]
    text_keys: Collection[str] = field(default_factory=lambda: TEXT_KEYS)


@functools.cache
def defaults_in_file(command: str) -> Defaults:
    """Of conf/COMMAND.yaml, and of the files that it includes."""
    groups: dict[str, str] = {}
    values: dict[str, Any] = {}
    config = msgspec.yaml.decode(bundled(f"conf/{command}.yaml").read_bytes()) or {}
    for entry in config.pop("defaults", []):
        if isinstance(entry, dict):
            groups |= entry
        elif entry != "_self_":
            groups |= defaults_in_file(entry).groups
            values |= defaults_in_file(entry).values
    return Defaults(command, groups, values | config)


@functools.cache
def bundled_option(group: str, name: str) -> dict[str, Any]:
    """The contents of conf/GROUP/NAME.yaml, which callers must not change."""
    check_option(group, name, None)
    return dict(msgspec.yaml.decode(bundled(f"conf/{group}/{name}.yaml").read_bytes()))


def options(group: str, config_dir: str | None = None) -> list[str]:
    """Empty if there is no such group."""
    if config_dir is not None and not Path(config_dir).is_dir():
        raise InputError(f"--config-dir {config_dir} is not a folder")
    own = Path(config_dir, group).glob("*.yaml") if config_dir else ()
    return sorted({*_bundled_options(group), *(path.stem for path in own)})


@functools.cache
def _bundled_options(group: str) -> list[str]:
    return [path.stem for path in bundled(f"conf/{group}").glob("*.yaml")]


def check_option(group: str, name: str, config_dir: str | None) -> None:
    if name in (names := options(group, config_dir)):
        return
    for path in Path(config_dir, group).glob("*") if config_dir else ():
        if path.stem == name and path.suffix.lower() in (".yaml", ".yml"):
            raise InputError(f"Hydra reads only files that end in .yaml; rename {path}")
    raise InputError(f"{group}={name} does not exist; choose from {', '.join(names)}")


def is_users_own(option: object) -> bool:
    """Whether it names a user's file, as FILE.py:Class does, or an object, as <Class> does."""
    return ".py" in str(option).lower() or str(option).startswith("<")


def is_added_group(key: str, config_dir: str | None) -> bool:
    """Whether it is a group of the user's own, as in +experiment=quick."""
    return bool(config_dir and options(key, config_dir) and not options(key))
