"""The ways in which the last word of a command line can be completed."""

import re
from pathlib import Path

from aixilab.foundation.bundle import bundled
from aixilab.framework.config.groups import options
from aixilab.framework.guide.keys import reference, typed_values

SHELLS = ("bash", "zsh", "fish")

_FLAGS = ("--cfg", "--config-dir", "--help", "--multirun")
_TAKE_A_COMMAND = ("submit", "tune")


def completions(line: str) -> list[str]:
    """Whole words. An empty list leaves the shell to offer file names.

    >>> completions("aixilab plan domain=tic"), completions("aixilab match planners=[uct,mm")
    (['domain=tictactoe'], ['planners=[uct,mmmc'])
    """
    words = re.split(r"\s+", line.lstrip())[1:]
    if not words or words[-2:-1] in (["--config-dir"], ["run"]):
        return []
    *before, last = words
    if last.startswith("-"):
        found = list(_FLAGS)
    elif value := re.match(r"\+*([\w.]+)=(.*[,(\[])?", last):
        found = [value[0] + each for each in _values_by_key(before).get(value[1], [])]
    else:
        sign = last[: len(last) - len(last.lstrip("+~"))]
        end = "" if sign == "~" else "="
        found = _names(before) or [sign + key + end for key in _values_by_key(before)]
    return sorted(word for word in found if word.startswith(last))


def _names(before: list[str]) -> list[str]:
    """What must come next if it is not a key: a command, a sweep and so on."""
    commands = reference().commands
    experiments = [name for name, command in commands.items() if command.is_experiment]
    names = {
        "": list(commands),
        "tune": experiments,
        "submit": [*experiments, "sweep", "tune"],
        "sweep": [path.stem for path in bundled("jobs/sweeps").glob("*.yaml")],
        "jobs": ["list", "follow", "stop", "fetch"],
        "completion": list(SHELLS),
    }
    return names.get(before[-1] if before else "", [])


def _values_by_key(before: list[str]) -> dict[str, list[str]]:
    known, found = reference(), dict[str, list[str]]()
    for name in (word for word in before if word in known.commands):
        keys = list(known.commands[name].keys)
        for group, option in known.chosen(name, typed_values(before)).items():
            keys += known.option_keys(group, option)
        found |= {key.name: list(key.values) for key in keys}
        if name not in _TAKE_A_COMMAND:
            break
    return found | _users_options(before, found)


def _users_options(before: list[str], found: dict[str, list[str]]) -> dict[str, list[str]]:
    named = re.search(r"--config-dir[ =](\S+)", " ".join(before))
    if not named or not (folder := Path(named[1]).expanduser()).is_dir():
        return {}
    groups = {path.parent.name for path in folder.glob("*/*.yaml")}
    return {
        key: options(group, str(folder))
        for group in groups
        for key in (group, f"{group}s")
        if found.get(key) or (key == group and group not in reference().groups)
    }
