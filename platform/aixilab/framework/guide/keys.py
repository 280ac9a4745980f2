"""Every key with its type, default and meaning, as conf/keys.json holds them.

The classes that define the keys take seconds to import, so jobs/reference reads them beforehand.
"""

import functools
from collections.abc import Mapping

import msgspec

from aixilab.foundation.bundle import bundled


class Key(msgspec.Struct, frozen=True, omit_defaults=True):
    name: str
    type: str
    default: str
    meaning: str
    values: tuple[str, ...] = ()
    """Those that can be listed."""


class Option(msgspec.Struct, omit_defaults=True):
    """Of a config group, as `uct` is of `planner`."""

    about: str
    keys: list[Key]
    like: str | None = None
    """An option that has the same keys. Then `keys` are only those whose defaults differ."""


class Command(msgspec.Struct):
    is_experiment: bool
    notes: list[str]
    keys: list[Key]
    groups: dict[str, str]
    """Each with its usual option."""


class Reference(msgspec.Struct):
    commands: dict[str, Command]
    groups: dict[str, dict[str, Option]]
    versions: dict[str, int]
    """Of the behaviour of each experiment, and of each option, as in `planner=uct`."""
    format: int = 1

    def option_keys(self, group: str, name: str) -> list[Key]:
        option = self.groups[group][name]
        shared = self.groups[group][option.like].keys if option.like else []
        return list({key.name: key for key in (*shared, *option.keys)}.values())

    def chosen(self, command: str, typed: Mapping[str, str]) -> dict[str, str]:
        """The option of each of a command's groups, unless it is a user's own."""
        names = {
            group: typed.get(group, usual) for group, usual in self.commands[command].groups.items()
        }
        return {group: name for group, name in names.items() if name in self.groups[group]}


@functools.cache
def reference() -> Reference:
    return msgspec.json.decode(bundled("conf/keys.json").read_bytes(), type=Reference)


def typed_values(words: list[str]) -> dict[str, str]:
    return dict(word.lstrip("+").partition("=")[::2] for word in words if "=" in word)
