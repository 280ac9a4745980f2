"""The reference as the manual's page, and as the file that --help and completion read."""

import re
from pathlib import Path

import msgspec

from aixilab.commands import COMMANDS
from aixilab.foundation.bundle import bundled
from aixilab.framework.guide.keys import Command, Key, Option, Reference
from jobs.reference.collecting import collected

_OPENING = """\
<!-- `make reference` writes this page from conf/ and the config types. -->

# Every key

Here is each key with its default, type and meaning. `aixilab COMMAND --help` prints the same for \
one command. A default of `null` leaves the key unset, or leaves the choice to the command; `--cfg` \
shows the values that will be used."""


def generated_files() -> dict[Path, str]:
    known = collected()
    return {
        bundled("conf/keys.json"): _as_json(known),
        bundled("docs/keys.md"): _as_page(known),
    }


def _as_json(known: Reference) -> str:
    """A line for each key, so that a change shows as a small difference."""
    return (
        re.sub(r'(?=\{"name":|"\w+":\{"|"\w+=\w+":)', "\n", msgspec.json.encode(known).decode())
        + "\n"
    )


def _as_page(known: Reference) -> str:
    first, *others = [each for each in known.commands.values() if each.is_experiment]
    shared = [key for key in first.keys if all(key in other.keys for other in others)]
    parts = [_OPENING, "## Every experiment", _table(shared), "## Commands"]
    for name, command in known.commands.items():
        parts += _command(name, command, shared if command.is_experiment else [])
    for group, options in known.groups.items():
        parts.append(f"## Options of `{group}`")
        for name, option in options.items():
            parts += [f"### `{group}={name}`", *_option(option)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _command(name: str, command: Command, shared: list[Key]) -> list[str]:
    about = COMMANDS[name].about
    words = " ".join([f"{about[0].upper()}{about[1:]}.", *command.notes])
    return [f"### `{name}`", _escaped(words), _table([k for k in command.keys if k not in shared])]


def _option(option: Option) -> list[str]:
    about = _escaped(option.about)
    if option.like is None:
        return [about, _table(option.keys)] if option.keys else [f"{about} It has no keys.".strip()]
    changes = ", ".join(f"`{key.name}={key.default}`" for key in option.keys)
    return [f"{about} It has the keys of `{option.like}`{changes and ', with '}{changes}.".strip()]


def _table(keys: list[Key]) -> str:
    rows = [
        f"| `{key.name}` | `{key.default}` | {_escaped(key.type)} | {_escaped(key.meaning)} |"
        for key in keys
    ]
    return (
        "\n".join(["| Key | Default | Type | Meaning |", "|---|---|---|---|", *rows])
        if rows
        else ""
    )


def _escaped(text: str) -> str:
    """Outside backticks, Markdown would take these for markup."""
    return re.sub(r"(`[^`]*`)|([*$|<\[])", lambda found: found[1] or f"\\{found[2]}", text)
