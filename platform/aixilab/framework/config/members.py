"""The `members` of a mixture that a user lists: machines, or an agent's models."""

from collections.abc import Callable
from typing import Any

from aixilab.foundation.errors import InputError
from aixilab.framework.config.composition import Config, group_option
from aixilab.framework.config.entries import Entry, texts_of
from aixilab.framework.config.schema import build
from aixilab.framework.config.targets import options_of
from aixilab.framework.inputs.files import InputFiles

Maker = Callable[[Config, InputFiles], Any]


def mixture_from(cls: Any, group: str, node: Config, files: InputFiles, make: Maker) -> Any:
    """`make` builds each member from its own node."""
    if not isinstance(listed := node.get("members"), str | list | None):
        raise InputError(
            f"{group}.members={listed} must be a list, as in [universal,FILE.py:Class]"
        )
    node.update(_target_=cls.name, members=texts_of(listed))
    members = [_member(Entry.read(text), group, files, make) for text in node["members"]]
    return build(cls, options_of(node), f"{group}.", members=members)


def _member(
    entry: Entry, group: str, files: InputFiles, make: Maker
) -> tuple[Any, Any, str | None]:
    settings = dict(entry.settings)
    bits = settings.pop("bits", None)
    try:
        node = group_option(group, entry.option, files.config_dir) | settings
        return bits, make(node, files), entry.label
    except InputError as error:
        raise InputError(f"in the member {entry.text}: {error}") from None
