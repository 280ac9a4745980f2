"""The moves of a game as people write them down: numbered, in a list, or run together."""

import re
from string import ascii_lowercase

from aixilab.foundation.errors import InputError

_MOVE_NUMBER = r"(?:^|(?<=[\s,;]))(\d+)\.(?!\d)"
_BRACKETS = ("[]", "()", "{}")


def move_names(position: str, move: str = r"\S+") -> list[str]:
    """In lower case. Moves that match the pattern `move` need nothing between them.

    >>> move_names("1. F5 D6 2. C3", r"[a-h]\\d"), move_names("[4, 4, 5]"), move_names("4-45", r"\\d")
    (['f5', 'd6', 'c3'], ['4', '4', '5'], ['4', '4', '5'])
    """
    text = position.strip().lower()
    if text[:1] + text[-1:] in _BRACKETS:
        text = text[1:-1]
    words = re.split(r"""[\s,:;'"]+|(?<=\w)-(?=\w)""", _unnumbered(text))
    return [name for word in words for name in re.findall(f"{move}|.+", word)]


def column_names(position: str, columns: int) -> list[str]:
    """Of a game in which stones drop: each move is a column's number, its letter, or its cell.

    >>> column_names("445", 7), column_names("dde", 7), column_names("d1 d2 e1", 7)
    (['4', '4', '5'], ['4', '4', '5'], ['4', '4', '5'])
    """
    letters, names = ascii_lowercase[:columns], []
    for name in move_names(position, rf"[{letters}]\d?|."):
        if name[0] not in letters:
            names.append(name)
            continue
        names.append(str(letters.index(name[0]) + 1))
        if name[1:] not in ("", row := str(names.count(names[-1]))):
            raise InputError(
                f"move {len(names)} of position={position} is {name}, "
                f"but the stone would land on {name[0]}{row}"
            )
    return names


def _unnumbered(text: str) -> str:
    """Only numbers that count up from 1, each before some move, are taken for those of moves."""
    before, *pieces = re.split(_MOVE_NUMBER, text)
    numbers, moves = pieces[::2], pieces[1::2]
    counting = [str(number + 1) for number in range(len(numbers))]
    if before or numbers != counting or not all(map(str.strip, moves)):
        return text
    return " ".join(moves)
