"""Games of Go in the Smart Game Format, version 4."""

from collections.abc import Collection
from string import ascii_lowercase
from typing import cast

from aixilab.domains.go.board import PASS, ROW
from aixilab.domains.go.game import Go, GoProblem, point_name
from aixilab.domains.go.scoring import lead_without


def sgf(
    end: GoProblem, black: str, white: str, result: str | None = None, dead: Collection[int] = ()
) -> str:
    """The game that led to `end`. Its `result` is by default the count without the `dead` stones.

    >>> print(sgf(Go(size=5, komi=0.5).at("B2 pass pass", 0), "uct", "mc"))
    (;FF[4]GM[1]CA[UTF-8]SZ[5]KM[0.5]RU[Chinese]PB[uct]PW[mc]RE[B+24.5]
    ;B[bd];W[];B[])
    """
    go = cast(Go, end.domain)
    facts = {"SZ": go.size, "KM": f"{go.komi:g}", "RU": "Chinese", "PB": black, "PW": white}
    facts["RE"] = result or score_text(lead_without(end, dead))
    if dead:
        facts["GC"] = f"Dead at the end: {' '.join(map(point_name, dead))}"
    head = "".join(f"{name}[{_escaped(str(value))}]" for name, value in facts.items())
    moves = "".join(
        f";{'BW'[ply % 2]}[{_coordinates(point, go.size)}]" for ply, point in enumerate(end.played)
    )
    return f"(;FF[4]GM[1]CA[UTF-8]{head}\n{moves})"


def score_text(lead: float) -> str:
    return f"{'B' if lead > 0 else 'W'}+{abs(lead):g}" if lead else "0"


def _coordinates(point: int, size: int) -> str:
    row, column = divmod(point, ROW)
    return "" if point == PASS else ascii_lowercase[column - 1] + ascii_lowercase[size - row]


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace("]", "\\]")
