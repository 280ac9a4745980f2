"""A command's config: its defaults, the chosen config groups, and the overrides."""

from collections.abc import Callable, Collection
from typing import Any

from aixilab.foundation.errors import InputError
from aixilab.framework.config.config_files import Merged, merged_files, merged_plainly
from aixilab.framework.config.editing import assign, remove
from aixilab.framework.config.groups import (
    Defaults,
    check_option,
    defaults_in_file,
    is_added_group,
    is_users_own,
    options,
)
from aixilab.framework.config.overrides import Overrides
from aixilab.framework.config.references import resolved, with_option_names
from aixilab.framework.config.schema import as_typed

Config = dict[str, Any]
Merger = Callable[[Defaults | None, tuple[str, ...], str | None], Merged]


def compose(
    command: Defaults | str,
    overrides: Overrides,
    config_dir: str | None = None,
    later: Collection[str] = (),
    merge: Merger = merged_files,
) -> Config:
    """A tool is named by its file in conf/. References in the keys `later` are not resolved.

    Keys under a group are not checked here, but by the dataclass that the group names.
    """
    command = defaults_in_file(command) if isinstance(command, str) else command
    chosen = _chosen(command, overrides, config_dir)
    merged = merge(command, _choice_words(command, chosen, config_dir), config_dir)
    config = merged.config
    config |= {group: {"_target_": name} for group, name in chosen.items() if is_users_own(name)}
    for written, value in overrides.items():
        key = written.lstrip("+~")
        if _is_group(command, key, config_dir):
            continue
        if "~" in written:
            remove(config, key, value, merge(command, (), None).config)
        else:
            assign(config, key, value)
    return resolved(with_option_names(config, merged.choices | chosen), later)


def choices(
    command: Defaults, overrides: Overrides, config_dir: str | None = None
) -> dict[str, str]:
    """The option of each config group."""
    chosen = _chosen(command, overrides, config_dir)
    words = _choice_words(command, chosen, config_dir)
    return _merger(config_dir)(command, words, config_dir).choices | chosen


def group_option(group: str, name: str, config_dir: str | None = None) -> Config:
    """The contents of GROUP/NAME.yaml, or of a reference to a user's class."""
    if is_users_own(name):
        return {"_target_": name}
    check_option(group, name, config_dir)
    return dict(_merger(config_dir)(None, (f"+{group}={name}",), config_dir).config.get(group, {}))


def _merger(config_dir: str | None) -> Merger:
    return merged_files if config_dir else merged_plainly


def _chosen(command: Defaults, overrides: Overrides, config_dir: str | None) -> dict[str, str]:
    """The last word on a group decides, wherever it stands among the other keys."""
    named: dict[str, str] = {}
    for written, value in overrides.items():
        group = written.lstrip("+~")
        if "~" in written:
            named.pop(group, None)
        elif _is_group(command, group, config_dir):
            named[group] = as_typed(value)
    for group in command.groups:
        if f"~{group}" in overrides and group not in named:
            known = ", ".join(options(group, config_dir))
            raise InputError(f"{command.command} cannot do without {group}; choose from {known}")
    return {group: as_typed(name) for group, name in resolved(named).items()}


def _is_group(command: Defaults, key: str, config_dir: str | None) -> bool:
    return key in command.groups or is_added_group(key, config_dir)


def _choice_words(
    command: Defaults, chosen: dict[str, str], config_dir: str | None
) -> tuple[str, ...]:
    for group, name in command.groups.items() | chosen.items():
        if not is_users_own(name):
            check_option(group, name, config_dir)
    return tuple(
        f"{'' if group in command.groups else '+'}{group}={name}"
        for group, name in chosen.items()
        if not is_users_own(name)
    )
