"""The command line: flags, and `key=value` in Hydra's grammar, with sweeps expanded."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from aixilab.foundation.errors import InputError

Overrides = dict[str, Any]

TEXT_KEYS = {
    *(
        "sequence",
        "file",
        "column",
        "position",
        "positions",
        "out",
        "name",
        "domain.game",
        "domain.history",
        "code",
        "sweep",
        "save",
        "load",
        "environment",
        "environment.id",
    ),
    *("domain", "planner", "planners", "tracking.uri", "tracking.experiment", "cluster.address"),
}
"""These arrive as typed. Hydra would read 0110 as a number, and ${x} as a reference."""

_MOST_POINTS = 100_000


@dataclass
class CommandLine:
    overrides: list[str] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    """The arguments that are neither flags nor `key=value`."""
    multirun: bool = False
    show_config: bool = False
    config_dir: str | None = None

    @classmethod
    def parse(cls, arguments: Sequence[str], most_words: int = 0) -> Self:
        line, rest = cls(), iter(arguments)
        for argument in rest:
            flag, _, value = argument.partition("=")
            if argument in ("-m", "--multirun"):
                line.multirun = True
            elif argument == "--cfg":
                line.show_config = True
            elif flag in ("-cd", "--config-dir"):
                line.config_dir = value or next(rest, "")
            elif argument.startswith("-"):
                raise InputError(f"{flag} is not a flag; settings are written as key=value")
            else:
                (line.overrides if "=" in argument else line.words).append(argument)
        if len(line.words) > most_words:
            raise InputError(
                f"{line.words[most_words]} is not key=value; quote a value that has spaces"
            )
        return line

    def points(self) -> list[Overrides]:
        return expand(self.overrides, self.multirun)


def expand(overrides: Sequence[str], multirun: bool) -> list[Overrides]:
    """The overrides of each point of a sweep, the last key varying fastest.

    >>> expand(["sequence=0110", "seed=range(2)"], multirun=True)
    [{'sequence': '0110', 'seed': 0}, {'sequence': '0110', 'seed': 1}]
    """
    typed = {key.lstrip("+"): text for key, _, text in (item.partition("=") for item in overrides)}
    axes, points = {}, 1
    for key, text in typed.items():
        if key not in TEXT_KEYS:
            axes[key] = _parsed(key, text, multirun)
        elif multirun and not (
            key == "sequence" and _is_one_sequence(text, typed.get("alphabet", "2"))
        ):
            axes[key] = [_unquoted(piece) for piece in split_outside_brackets(text)]
        else:
            axes[key] = [_unquoted(text)]
        if not 0 < (points := points * len(axes[key])) <= _MOST_POINTS:
            raise InputError(
                f"with {key}={text}, the sweep is empty or has over {_MOST_POINTS:,} points"
            )
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def parse_value(key: str, text: str) -> Any:
    return _parsed(key, text, multirun=False)[0]


def split_outside_brackets(text: str) -> list[str]:
    """
    >>> split_outside_brackets("[uct,mc],'1,2',x")
    ['[uct,mc]', "'1,2'", 'x']
    """
    pieces, depth = [""], 0
    for token in re.findall(r"""'[^']*'|"[^"]*"|.""", text, re.DOTALL):
        depth += (token in "[(") - (token in "])")
        if token == "," and depth == 0:
            pieces.append("")
        else:
            pieces[-1] += token
    return pieces


def _is_one_sequence(text: str, alphabet: str) -> bool:
    """In a sweep, 0,1,1 is one sequence and 01,11 is two: commas between symbols do not sweep."""
    digits = re.fullmatch(r"(\d|10)(,(\d|10))*", alphabet) and not re.search(
        r"[?./]|…|A\d{6}", text
    )
    number = r"\d?" if digits else r"(A\d{6})?[-+\u2212]?[\d./]*"
    return all(re.fullmatch(rf"\s*({number}|[^\W\d]|[?…])\s*", piece) for piece in text.split(","))


def _unquoted(text: str) -> str:
    quoted = (
        len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" and text[0] not in text[1:-1]
    )
    return text[1:-1] if quoted else text


def _parsed(key: str, text: str, multirun: bool) -> list[Any]:
    # Imported here, so that the library can be used without loading Hydra.
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.core.override_parser.types import QuotedString
    from hydra.errors import HydraException

    try:
        override = OverridesParser.create().parse_override(f"{key}={text}")
        if not override.is_sweep_override():
            return [override.value()]
        if multirun:
            values = itertools.islice(override.sweep_iterator(), _MOST_POINTS + 1)
            return [value.text if isinstance(value, QuotedString) else value for value in values]
    except HydraException as error:
        raise InputError(f"cannot read {key}={text}: {str(error).splitlines()[0]}") from None
    raise InputError(f"{key}={text} is a sweep, which needs -m; a list is written in [brackets]")
