"""The moves of a game of Go, from the ways in which it is written down."""

import re
from string import ascii_lowercase

from aixilab.domains.notation import move_names
from aixilab.foundation.errors import InputError

COLUMNS = "ABCDEFGHJKLMN"

_COLOURS = {"b": "B", "black": "B", "w": "W", "white": "W"}
_PASSES = ("pass", "pa", "--")
_SGF_VALUE = r"\[(?:\\.|[^\]\\])*\]"
_SGF_PROPERTY = rf"([A-Z]+)\s*((?:{_SGF_VALUE}\s*)+)"
_SGF_SET_UP = ("AB", "AW", "AE", "PL")

_Move = tuple[str | None, str]
"""Its colour, if that was written, and its name."""


def recorded_moves(position: str, size: int, komi: float) -> list[str]:
    """As GTP writes them.

    >>> recorded_moves("B e5 W c4", 9, 7.5), recorded_moves("(;SZ[9];B[ee];W[])", 9, 7.5)
    (['E5', 'C4'], ['E5', 'pass'])
    """
    is_sgf = re.match(r"[\s(;]*[A-Z]+\s*\[", position)
    moves = _sgf_moves(position, size, komi) if is_sgf else _listed_moves(position)
    for ply, (colour, name) in enumerate(moves):
        if colour not in (None, "BW"[ply % 2]):
            raise InputError(
                f"move {ply + 1} of the position is {colour} {name}, but the sides take turns, "
                "Black first; put a pass before it"
            )
    return [name for _, name in moves]


def _listed_moves(position: str) -> list[_Move]:
    moves: list[_Move] = []
    names = move_names(position, r"pass|pa|--|[a-z]\d+")
    while names:
        colour = _COLOURS[names.pop(0)] if names[0] in _COLOURS and len(names) > 1 else None
        name = names.pop(0)
        moves.append((colour, "pass" if name in _PASSES else name.upper()))
    return moves


def _sgf_moves(record: str, size: int, komi: float) -> list[_Move]:
    if not re.fullmatch(r"\s*\(?[\s;]*\)?\s*", re.sub(_SGF_PROPERTY, "", record)):
        raise InputError("a position in SGF must be one game, without variations")
    moves: list[_Move] = []
    settings = {"SZ": ("size", size), "KM": ("komi", komi)}
    for name, values in re.findall(_SGF_PROPERTY, record):
        value = values.strip()[1:-1]
        if name in _SGF_SET_UP:
            raise InputError(f"the SGF sets up the board with {name}; give its stones as moves")
        if name in settings:
            _check_setting(name, value, *settings[name])
        if name in ("B", "W"):
            moves.append((name, _sgf_point(value, size)))
    return moves


def _check_setting(name: str, value: str, key: str, ours: float) -> None:
    if not re.fullmatch(r"\s*[-+]?\d+\.?\d*\s*", value) or float(value) != ours:
        raise InputError(
            f"the SGF has {name}[{value}], but domain.{key}={ours:g}; pass domain.{key}={value}"
        )


def _sgf_point(value: str, size: int) -> str:
    if value in ("", "tt"):
        return "pass"
    lines = ascii_lowercase[:size]
    if len(value) != 2 or not set(value) <= set(lines):
        raise InputError(f"the SGF's move [{value}] is no point of a board of domain.size={size}")
    return f"{COLUMNS[lines.index(value[0])]}{size - lines.index(value[1])}"
