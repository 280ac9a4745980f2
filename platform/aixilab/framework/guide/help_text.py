"""The keys that `aixilab COMMAND --help` lists: the command's own, and then its groups'."""

import textwrap

from aixilab.framework.guide.keys import Key, reference, typed_values

_WIDTH = 100
_INDENT = " " * 32


def keys_help(name: str, arguments: list[str], heading: str | None = None) -> str:
    """A group's keys are those of the option that `arguments` choose, or of its usual one."""
    known = reference()
    command = known.commands[name]
    parts = [textwrap.fill(note, _WIDTH) for note in command.notes if heading is None]
    parts.append(section(heading or "Keys and their defaults:", command.keys))
    for group, option in known.chosen(name, typed_values(arguments)).items():
        parts.append(section(f"Keys of {group}={option}:", known.option_keys(group, option)))
    if command.groups:
        parts.append(f"For the keys of another option: aixilab {name} GROUP=OPTION --help")
    return "\n\n".join(filter(None, parts))


def section(heading: str, keys: list[Key]) -> str:
    return "\n".join([heading, *map(_entry, keys)]) if keys else ""


def _entry(key: Key) -> str:
    setting = f"  {key.name}={key.default} ".ljust(len(_INDENT))
    text = f"{key.meaning} [{key.type}]".replace("`", "").strip()
    if len(setting) > len(_INDENT):
        return f"{setting.rstrip()}\n{_wrapped(text, _INDENT)}"
    return _wrapped(text, setting)


def _wrapped(text: str, start: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=start, subsequent_indent=_INDENT)
