"""A file of positions: one at the start of each line. What follows it, a score say, is ignored."""

import re

from aixilab.domains.interface import Domain
from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import brief, print_note
from aixilab.framework.inputs.files import InputFiles

_FIELD = r""""[^"]*"|'[^']*'|\[[^]]*\]|\([^)]*\)|[^\s,;|"']+"""


def read_positions(file: str, domain: Domain, files: InputFiles, most: int | None) -> list[str]:
    """The first `most` positions, each checked. One with spaces or commas in it is in quotes."""
    positions: list[str] = []
    for number, line in enumerate(files.text(file).splitlines(), start=1):
        fields = _fields(line)
        if not fields or len(positions) == most:
            continue
        if _has_loose_moves(domain, fields):
            raise InputError(
                f"line {number} of {file} has separators between its moves; "
                "join them with : or put the position in quotes"
            )
        fields[0] = _whole_position(domain, fields)
        try:
            if not domain.at(fields[0], seed=0).move_count:
                raise InputError(f"the game is over at position={fields[0]}")
        except InputError as error:
            if positions or not fields[0][:1].isalpha():
                raise InputError(f"line {number} of {file}: {error}") from None
            print_note(f"took {brief(line, most=40)!r} in {file} for a title")
            continue
        positions.append(fields[0])
    if not positions:
        raise InputError(f"{file} holds no positions")
    return positions


def _fields(line: str) -> list[str]:
    found = (field.strip("\"'") for field in re.findall(_FIELD, line.partition("#")[0]))
    return [field for field in found if field]


def _has_loose_moves(domain: Domain, fields: list[str]) -> bool:
    """Whether the game goes on beyond the first fields. A number after a position is its score."""
    if len(fields) < 3:
        return False
    if _is_position(domain, fields[0]):
        if len(fields[0]) == 1:
            return True
        if re.fullmatch(r"[-+.\d]+", fields[1]):
            return False
    return any(_is_position(domain, " ".join(fields[:count])) for count in (3, 4))


def _whole_position(domain: Domain, fields: list[str]) -> str:
    """It takes two fields where one is not enough, as for a board and the side to move."""
    both = " ".join(fields[:2])
    return both if not _is_position(domain, fields[0]) and _is_position(domain, both) else fields[0]


def _is_position(domain: Domain, text: str) -> bool:
    try:
        domain.at(text, seed=0)
    except InputError:
        return False
    return True
