import array
import copy
import enum
import hashlib
import random
import threading
import weakref
from collections import OrderedDict, defaultdict, deque, namedtuple
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pytest

import aixilab as ax
from aixilab.domains.state_keys import StateKeys
from aixilab.foundation.errors import InputError

Chance, Choice = namedtuple("Chance", "cash"), namedtuple("Choice", "cash")
Colour = enum.Enum("Colour", "RED BLUE")


class Plain:
    pass


class Slotted:
    __slots__ = ("turn",)


class Heir(Slotted):
    pass


class Card(int):
    def __repr__(self):
        return "a card"


@dataclass(frozen=True)
class Square:
    row: int


def marked(value, turn):
    value.turn = turn
    return value


def subclass_of(base, *arguments):
    cls = type("Subclass", (base,), {})
    return lambda turn: marked(cls(*arguments), turn)


def with_parent(turn):
    parent, child = marked(Plain(), turn), Plain()
    parent.child, child.parent = child, parent
    return child


def with_weak_parent(turn):
    parent = marked(Plain(), 0)
    parent.child = marked(Plain(), (turn, weakref.ref(parent)))
    return parent


def chain(turn):
    for _ in range(3000):
        turn = (turn,)
    return turn


def shared_halves(turn):
    for _ in range(60):
        turn = (turn, turn)
    return turn


def all_neighbours(turn):
    cells = [marked(Plain(), number + turn) for number in range(15)]
    for cell in cells:
        cell.neighbours = set(cells)
    return cells[0]


Array = type("Array", (np.ndarray,), {})

STATES = {
    **{
        f"{base.__name__} subclass": subclass_of(base, *arguments)
        for base, *arguments in [
            (list, [1]), (tuple, [1]), (set, [1]), (frozenset, [1]), (deque, [1]),
            (dict, {1: 2}), (defaultdict, int), (bytearray, b"x"), (array.array, "b", [1]),
            (int, 1), (float, 1), (str, "x"), (bytes, b"x"),
        ]
    },
    "contents of a deque subclass": lambda turn: marked(type("Queue", (deque,), {})([turn]), 0),
    "array subclass": lambda turn: marked(np.zeros(2).view(Array), turn),
    "dtype": lambda turn: np.zeros(2, ["i1", "u1"][turn]),
    "shape": lambda turn: np.zeros((0, turn)),
    "long array": lambda turn: np.arange(5000) * turn == 2500,
    "mask": lambda turn: np.ma.array([1, 2], mask=[turn, 0]),
    "objects in an array": lambda turn: np.array([marked(Heir(), turn)]),
    "inherited slot": lambda turn: marked(Heir(), turn),
    "own slot": lambda turn: marked(Slotted(), turn),
    "class of a named tuple": lambda turn: (Chance, Choice)[turn](3),
    "order of classes": lambda turn: [Chance(1), Choice(1)][:: 1 - 2 * turn],
    "list or tuple": lambda turn: (list, tuple)[turn]([1]),
    "set or dict": lambda turn: ({(1, 2)}, {1: 2})[turn],
    "order of an OrderedDict": lambda turn: OrderedDict.fromkeys([turn, 1 - turn]),
    "length of a deque": lambda turn: deque([1], 2 + turn),
    "misleading repr": Card,
    "enum": lambda turn: [*Colour][turn],
    "fraction": lambda turn: Fraction(turn, 3),
    "generator": random.Random,
    "closure": lambda turn: lambda: turn,
    "huge integer": lambda turn: 10**5000 + turn,
    "back-reference": with_parent,
    "weak back-reference": with_weak_parent,
    "deep chain": chain,
    "shared halves": shared_halves,
    "dense cycles": all_neighbours,
}  # fmt: skip


@pytest.mark.parametrize("name", STATES)
def test_states_have_one_key_if_and_only_if_they_are_alike(name):
    make = STATES[name]
    keys = StateKeys([make(0)])
    assert keys(make(0)) == keys(make(0)) != keys(make(1)) == keys(make(1))


@pytest.mark.parametrize(
    ("state", "text"),
    [
        (((1, -2.0), ["a", None]), "((1,-2.0),('a',None))"),
        (Chance(3), "(3)"),
        ({2: {1}, 1: True}, "{(1,True),(2,{1})}"),
        (np.eye(2, dtype=np.int8), "((2,2),((1,0),(0,1)))"),
        (Square(4), "('Square',{('row',4)})"),
    ],
)
def test_ordinary_states_keep_the_keys_that_stored_runs_searched_with(state, text):
    digest = hashlib.blake2b(text.encode(), digest_size=8).digest()
    assert StateKeys([state])(state) == int.from_bytes(digest, signed=True)


class Stones:
    """Take 1 or 2 of 7 stones; the last one wins. Only an attribute says whose turn it is."""

    def __init__(self, row):
        self.row = row

    def start(self):
        return marked(self.row(7), 0)

    def player(self, row):
        return row.turn

    def move_count(self, row):
        return min(2, len(row))

    def step(self, row, move, rng):
        after = marked(self.row(len(row) - move - 1), 1 - row.turn)
        return after, 0 if len(after) else 1 - 2 * row.turn


class Row(list):
    @classmethod
    def of(cls, count, **attributes):
        vars(row := cls([1] * count)).update(attributes)
        return row


def row_in_a_ring(count):
    row = Row.of(count, owner=Plain())
    row.owner.row = row
    return row


@pytest.mark.parametrize("row", [Row.of, lambda count: np.ones(count).view(Array), row_in_a_ring])
def test_alphabeta_solves_a_game_whose_turn_is_an_attribute(row):
    assert ax.plan(Stones(row), planner=ax.AlphaBeta()).action_values == {"0": 1, "1": -1}


def test_a_state_that_cannot_be_read_is_refused_unless_the_domain_has_a_key():
    game = Stones(lambda count: Row.of(count, lock=threading.Lock()))
    with pytest.raises(InputError, match=r"holds a lock, .* give Stones a method key"):
        ax.plan(game)
    keyed = copy.copy(game)
    keyed.key = lambda row: 2 * len(row) + row.turn
    assert ax.plan(keyed, planner=ax.AlphaBeta()).action == 0
