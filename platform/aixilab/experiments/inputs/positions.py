"""A file of positions: one at the start of each line. What follows it, a score say, is ignored."""

import re

from aixilab.domains.interface import Domain
from aixilab.experiments.inputs.files import InputFiles
from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import brief, print_note


def read_positions(file: str, domain: Domain, files: InputFiles, most: int | None) -> list[str]:
    """The first `most` positions, each checked. Moves within one are joined by nothing or `:`."""
    positions: list[str] = []
    for number, line in enumerate(files.text(file).splitlines(), start=1):
        fields = re.findall(r"""[^\s,;|"']+""", line.partition("#")[0])
        if not fields or len(positions) == most:
            continue
        try:
            if not domain.at(fields[0], seed=0).move_count:
                raise InputError(f"the game is over at position={fields[0]}")
        except InputError as error:
            if positions or not fields[0][0].isalpha():
                raise InputError(f"line {number} of {file}: {error}") from None
            print_note(f"took {brief(line, most=40)!r} in {file} for a title")
            continue
        if len(fields) > 2 and len(fields[0]) == 1:
            raise InputError(
                f"line {number} of {file} has separators between its moves; join them with :"
            )
        positions.append(fields[0])
    if not positions:
        raise InputError(f"{file} holds no positions")
    return positions
