"""A command's config: its file in conf/, the chosen config groups, and the overrides."""

from collections.abc import Collection
from typing import Any

from aixilab.foundation.errors import InputError
from aixilab.framework.config.config_files import merged_files
from aixilab.framework.config.editing import assign, remove
from aixilab.framework.config.groups import (
    check_option,
    default_choices,
    is_added_group,
    is_python_file,
    options,
)
from aixilab.framework.config.overrides import Overrides
from aixilab.framework.config.references import resolved, with_option_names
from aixilab.framework.config.schema import as_typed
from aixilab.framework.config.text_keys import TEXT_KEYS

Config = dict[str, Any]


def compose(
    command: str, overrides: Overrides, config_dir: str | None = None, later: Collection[str] = ()
) -> Config:
    """References in the keys `later` are not resolved.

    Keys under a group are not checked here, but by the dataclass that the group names.
    """
    chosen = _chosen(command, overrides, config_dir)
    merged = merged_files(command, _choice_words(command, chosen, config_dir), config_dir)
    config = merged.config
    config |= {group: {"_target_": name} for group, name in chosen.items() if is_python_file(name)}
    for written, value in overrides.items():
        key = written.lstrip("+~")
        if _is_group(command, key, config_dir):
            continue
        if "~" in written:
            remove(config, key, value, merged_files(command, (), None).config)
        else:
            assign(config, key, None if key in TEXT_KEYS and value == "null" else value)
    return resolved(with_option_names(config, merged.choices | chosen), later)


def choices(command: str, overrides: Overrides, config_dir: str | None = None) -> dict[str, str]:
    """The option of each config group."""
    chosen = _chosen(command, overrides, config_dir)
    words = _choice_words(command, chosen, config_dir)
    return merged_files(command, words, config_dir).choices | chosen


def group_option(group: str, name: str, config_dir: str | None = None) -> Config:
    """The contents of GROUP/NAME.yaml, or of a reference to a user's class."""
    if is_python_file(name):
        return {"_target_": name}
    check_option(group, name, config_dir)
    return dict(merged_files(None, (f"+{group}={name}",), config_dir).config.get(group, {}))


def _chosen(command: str, overrides: Overrides, config_dir: str | None) -> dict[str, str]:
    """The last word on a group decides, wherever it stands among the other keys."""
    named: dict[str, str] = {}
    for written, value in overrides.items():
        group = written.lstrip("+~")
        if "~" in written:
            named.pop(group, None)
        elif _is_group(command, group, config_dir):
            named[group] = as_typed(value)
    for group in default_choices(command):
        if f"~{group}" in overrides and group not in named:
            known = ", ".join(options(group, config_dir))
            raise InputError(f"{command} cannot do without {group}; choose from {known}")
    return {group: as_typed(name) for group, name in resolved(named).items()}


def _is_group(command: str, key: str, config_dir: str | None) -> bool:
    return key in default_choices(command) or is_added_group(key, config_dir)


def _choice_words(command: str, chosen: dict[str, str], config_dir: str | None) -> tuple[str, ...]:
    for group, name in default_choices(command).items() | chosen.items():
        if not is_python_file(name):
            check_option(group, name, config_dir)
    return tuple(
        f"{'' if group in default_choices(command) else '+'}{group}={name}"
        for group, name in chosen.items()
        if not is_python_file(name)
    )
