"""Ways to lay a sequence out, each of which gives a term its coordinates and its neighbours."""

import itertools
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

Powers = tuple[int, int]
"""Of n and of k."""


class Neighbour(NamedTuple):
    name: str
    chances: tuple[float, ...]
    """That its coefficient is a polynomial of degree 0, 1 and so on. Otherwise it is not used."""


class Region(NamedTuple):
    """The positions of some kinds, which follow one rule."""

    where: str
    kinds: tuple[int, ...]
    term: Neighbour
    """The left side of the rule. Its chances add up to 1."""
    neighbours: tuple[Neighbour, ...]
    monomials: tuple[Powers, ...]
    delays: tuple[tuple[int, float], ...]
    """The first n at which the rule holds, with its chance. Earlier terms are spelt out."""
    most_unknowns: int


class Place(NamedTuple):
    kind: int
    n: int
    k: int
    values: dict[str, int]
    """Of the neighbours, by name. Those that lie outside the terms so far are 0."""


class Layout(ABC):
    text: str
    partitions: Sequence[tuple[Region, ...]]
    """Each has every kind of position in just one region. They are equally likely."""

    @abstractmethod
    def place(self, x: Sequence[int]) -> Place:
        """Of the term that follows x."""


ONE = ""
"""The name of the neighbour that is always 1."""

_IN_N = ((0, 0), (1, 0), (2, 0))
_IN_N_AND_K = ((0, 0), (0, 1), (1, 0), (0, 2), (1, 1), (2, 0))
_LEFT, _RIGHT, _INSIDE = range(3)


def _neighbours(chances: dict[str, tuple[float, ...]]) -> tuple[Neighbour, ...]:
    return tuple(itertools.starmap(Neighbour, chances.items()))


def _at(x: Sequence[int], index: int) -> int:
    return x[index] if 0 <= index < len(x) else 0


_ROW_DELAYS = ((1, 0.7), (2, 0.15), (3, 0.15))
_WHOLE = Region(
    "",
    (_LEFT, _RIGHT, _INSIDE),
    Neighbour("T[n,k]", (0.7, 0.25, 0.05)),
    _neighbours(
        {
            "T[n-1,k]": (0.4, 0.3, 0.03),
            "T[n-1,k-1]": (0.4, 0.3, 0.03),
            "T[n-1,k+1]": (0.08, 0.04),
            "T[n-1,k-2]": (0.08,),
            "T[n-1,n-k]": (0.03,),
            "T[n-2,k]": (0.12, 0.04),
            "T[n-2,k-1]": (0.15, 0.06),
            "T[n-2,k-2]": (0.1, 0.03),
            "T[n,k-1]": (0.15, 0.03, 0.02),
            ONE: (0.12, 0.03),
        }
    ),
    _IN_N_AND_K,
    _ROW_DELAYS,
    most_unknowns=18,
)
_FIRST_COLUMN = Region(
    "at k = 0",
    (_LEFT,),
    Neighbour("T[n,k]", (0.75, 0.25)),
    _neighbours(
        {
            "T[n-1,k]": (0.35, 0.25, 0.03),
            "T[n-1,k+1]": (0.2, 0.03),
            "T[n-1,last]": (0.15,),
            "T[n-2,k]": (0.2, 0.03),
            ONE: (0.25, 0.08, 0.03),
        }
    ),
    _IN_N,
    _ROW_DELAYS,
    most_unknowns=7,
)
_LAST_COLUMN = _FIRST_COLUMN._replace(
    where="at k = last",
    kinds=(_RIGHT,),
    neighbours=_neighbours(
        {
            "T[n-1,last]": (0.35, 0.25, 0.03),
            "T[n-2,last]": (0.2, 0.03),
            "T[n,0]": (0.2,),
            "T[n,k-1]": (0.15,),
            ONE: (0.25, 0.08, 0.03),
        }
    ),
)


class Triangle(Layout):
    """Read by rows. Its first and last columns may have rules of their own."""

    partitions = (
        (_WHOLE,),
        (_WHOLE._replace(kinds=(_RIGHT, _INSIDE)), _FIRST_COLUMN),
        (_WHOLE._replace(kinds=(_LEFT, _INSIDE)), _LAST_COLUMN),
        (_WHOLE._replace(kinds=(_INSIDE,)), _FIRST_COLUMN, _LAST_COLUMN),
    )

    def __init__(self, text: str, width: Callable[[int], int]) -> None:
        self.text, self._width = f"rows of {text}", width

    def place(self, x: Sequence[int]) -> Place:
        older: Sequence[int] = ()
        above: Sequence[int] = ()
        n = start = 0
        while (end := start + self._width(n)) <= len(x):
            older, above, n, start = above, x[start:end], n + 1, end
        row, k = x[start:], len(x) - start
        return Place(
            _LEFT if k == 0 else _RIGHT if len(x) + 1 == end else _INSIDE,
            n,
            k,
            {
                "T[n,0]": _at(row, 0),
                "T[n,k-1]": _at(row, k - 1),
                "T[n-1,k]": _at(above, k),
                "T[n-1,k-1]": _at(above, k - 1),
                "T[n-1,k+1]": _at(above, k + 1),
                "T[n-1,k-2]": _at(above, k - 2),
                "T[n-1,n-k]": _at(above, n - k),
                "T[n-1,last]": _at(above, len(above) - 1),
                "T[n-2,k]": _at(older, k),
                "T[n-2,k-1]": _at(older, k - 1),
                "T[n-2,k-2]": _at(older, k - 2),
                "T[n-2,last]": _at(older, len(older) - 1),
                ONE: 1,
            },
        )


class Line(Layout):
    """Terms at a fraction of n, at a place that earlier terms give, and of the series' square."""

    text = ""
    partitions = (
        (
            Region(
                "",
                (0,),
                Neighbour("x[n]", (1.0,)),
                _neighbours(
                    {
                        "x[n-1]": (0.5,),
                        "x[n-2]": (0.3,),
                        **{f"x[n-{back}]": (0.15,) for back in (3, 4, 5)},
                        "x[n//2]": (0.25,),
                        "x[(n-1)//2]": (0.2,),
                        "x[(n+1)//2]": (0.1,),
                        "x[n//2-1]": (0.1,),
                        "x[n//3]": (0.05,),
                        **{f"convolve(x, x)[n-{back}]": (0.1,) for back in (1, 2, 3, 4)},
                        "x[x[n-1]]": (0.05,),
                        "x[x[n-1]-1]": (0.05,),
                        "x[n-x[n-1]]": (0.05,),
                        "x[n-x[n-2]]": (0.05,),
                        ONE: (0.3, 0.15),
                    }
                ),
                _IN_N,
                ((1, 0.25), (2, 0.25), (4, 0.3), (6, 0.2)),
                most_unknowns=12,
            ),
        ),
    )

    def place(self, x: Sequence[int]) -> Place:
        n = len(x)
        values = {f"x[n-{back}]": _at(x, n - back) for back in range(1, 6)}
        for back in range(1, 5):
            start = x[: max(n - back + 1, 0)]
            values[f"convolve(x, x)[n-{back}]"] = sum(map(operator.mul, start, reversed(start)))
        indices = {
            "x[n//2]": n // 2,
            "x[(n-1)//2]": (n - 1) // 2,
            "x[(n+1)//2]": (n + 1) // 2,
            "x[n//2-1]": n // 2 - 1,
            "x[n//3]": n // 3,
            "x[x[n-1]]": values["x[n-1]"],
            "x[x[n-1]-1]": values["x[n-1]"] - 1,
            "x[n-x[n-1]]": n - values["x[n-1]"],
            "x[n-x[n-2]]": n - values["x[n-2]"],
        }
        values |= {name: _at(x, index) for name, index in indices.items()}
        return Place(0, n, 0, values | {ONE: 1})


class Residues(Layout):
    """A rule for each last digit of the position, as in divide-and-conquer recurrences."""

    text = ""

    def __init__(self, base: int) -> None:
        self._base = base
        self.partitions = (tuple(map(self._region, range(base))),)

    def place(self, x: Sequence[int]) -> Place:
        n, digit = divmod(len(x), self._base)
        values = {self._name(digit - back): _at(x, len(x) - back) for back in (1, 2)}
        values |= {"x[n]": _at(x, n), "x[n-1]": _at(x, n - 1), "x[n+1]": _at(x, n + 1)}
        return Place(digit, n, 0, values | {"(n % 2)": n % 2, ONE: 1})

    def _region(self, digit: int) -> Region:
        chances: dict[str, tuple[float, ...]] = {
            "x[n]": (0.5,),
            "x[n-1]": (0.2,),
            "x[n+1]": (0.15,),
            self._name(digit - 1): (0.3,),
            self._name(digit - 2): (0.15,),
            "(n % 2)": (0.1,),
            ONE: (0.4, 0.15, 0.03),
        }
        term, delays = Neighbour(self._name(digit), (1.0,)), ((1, 0.7), (2, 0.3))
        return Region("", (digit,), term, _neighbours(chances), _IN_N, delays, most_unknowns=8)

    def _name(self, offset: int) -> str:
        return f"x[{self._base}*n{offset:+}]" if offset else f"x[{self._base}*n]"


LAYOUTS = {
    Triangle("n + 1", lambda n: n + 1): 1 / 2,
    Triangle("n // 2 + 1", lambda n: n // 2 + 1): 1 / 16,
    Triangle("2*n + 1", lambda n: 2 * n + 1): 1 / 16,
    Line(): 1 / 8,
    Residues(2): 1 / 8,
    Residues(3): 1 / 16,
    Residues(4): 1 / 16,
}
"""With their chances."""
