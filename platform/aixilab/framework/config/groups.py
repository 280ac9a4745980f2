"""The config groups in conf/ and in a user's --config-dir, and their options."""

import functools
from pathlib import Path

import msgspec

from aixilab.foundation.bundle import bundled
from aixilab.foundation.errors import InputError


@functools.cache
def default_choices(command: str) -> dict[str, str]:
    """The command's config groups, each with its usual option."""
    choices: dict[str, str] = {}
    config = msgspec.yaml.decode(bundled(f"conf/{command}.yaml").read_bytes()) or {}
    for entry in config.get("defaults", []):
        if entry != "_self_":
            choices |= default_choices(entry) if isinstance(entry, str) else entry
    return choices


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


def is_python_file(option: object) -> bool:
    """Whether it names a user's file, as FILE.py:Class does."""
    return ".py" in str(option).lower()


def is_added_group(key: str, config_dir: str | None) -> bool:
    """Whether it is a group of the user's own, as in +experiment=quick."""
    return bool(config_dir and options(key, config_dir) and not options(key))
