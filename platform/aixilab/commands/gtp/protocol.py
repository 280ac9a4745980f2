"""The syntax of the Go Text Protocol."""

import inspect
import re
from collections.abc import Callable, Mapping

Commands = Mapping[str, Callable[..., str | None]]

_SIDES = {"b": 0, "black": 0, "w": 1, "white": 1}


class RefusalError(Exception):
    """Its text goes to the controller."""


def answer(line: str, commands: Commands) -> str | None:
    """None for a line that holds no command."""
    words = re.sub(r"#.*|[\x00-\x08\x0a-\x1f\x7f]", "", line).split()
    label = words.pop(0) if words and words[0].isdigit() else ""
    if not words:
        return None
    try:
        return f"={label} {_carry_out(commands, words[0].lower(), words[1:]) or ''}\n"
    except RefusalError as refusal:
        return f"?{label} {refusal}\n"


def side_of(colour: str) -> int:
    if colour.lower() not in _SIDES:
        raise RefusalError("syntax error")
    return _SIDES[colour.lower()]


def number(text: str) -> float:
    if not re.fullmatch(r"[-+]?(\d{1,10}\.?\d*|\.\d+)", text, re.ASCII):
        raise RefusalError("syntax error")
    return float(text)


def whole_number(text: str) -> int:
    if not (value := number(text)).is_integer():
        raise RefusalError("syntax error")
    return int(value)


def _carry_out(commands: Commands, name: str, arguments: list[str]) -> str | None:
    if name not in commands:
        raise RefusalError("unknown command")
    try:
        inspect.signature(commands[name]).bind(*arguments)
    except TypeError:
        raise RefusalError("syntax error") from None
    return commands[name](*arguments)
