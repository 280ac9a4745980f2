"""Compiled domains whose states hold arrays, and the cache of users' compiled code."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import aixilab as ax
from aixilab.foundation.compiling.fingerprints import Survey
from aixilab.foundation.randomness import seeded
from docs.examples.hex import Hex


class PlainHex:
    size, return_range = 3, Hex.return_range
    start, move_count, player, action, step = (
        Hex.start,
        Hex.move_count,
        Hex.player,
        Hex.action,
        Hex.step,
    )


def test_the_example_is_openspiels_hex():
    game = pytest.importorskip("pyspiel").load_game("hex(board_size=7)")
    for seed in range(20):
        theirs, ours, rng = game.new_initial_state(), Hex().start(), seeded(seed)
        while actions := theirs.legal_actions():
            assert Hex().move_count(ours) == len(actions)
            theirs.apply_action(actions[move := rng.integers(len(actions))])
            ours, reward = Hex().step(ours, move, rng)
            assert reward == theirs.returns()[0]
        assert not Hex().move_count(ours)


@pytest.mark.slow
def test_a_search_on_arrays_is_the_plain_one_and_leaks_nothing():
    for planner in (ax.UCT(), ax.UCT(transpositions=True, solver=True), ax.AlphaBeta()):
        compiled, plain = (
            ax.plan(each, planner=planner, budget=3000) for each in (Hex(3), PlainHex())
        )
        assert (compiled.visits, compiled.action_values) == (plain.visits, plain.action_values)
    before = psutil.Process().memory_info().rss
    ax.plan(Hex(), planner="mc", budget=30_000)  # Over a million boards.
    assert psutil.Process().memory_info().rss - before < 30e6


def fingerprint(text, **variables):
    exec(text, variables)
    return Survey(variables["rule"]).fingerprint


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        ("def rule(x): return x + held", 1, 2),
        ("def rule(x): return x + held", 1, 1.0),
        ("def rule(x): return held[x]", np.zeros(9999), np.eye(1, 9999, 5000)[0]),
        ("def rule(x): return helper(x)\ndef helper(x): return [held for _ in x]", (1, 2), (1, 3)),
        ("def rule(x, y=held): return y", 1, 2),
        ("rule = (lambda y: lambda x: y)(held)", 1, 2),
        ("import types\nm = types.ModuleType('m')\nm.k = held\ndef rule(x): return m.k", 1, 2),
        ("import numba\nf = numba.njit(lambda: held)\ndef rule(x): return f()", 1, 2),
        ("import enum\nE = enum.IntEnum('E', {'A': held})\ndef rule(x): return E.A", 1, 2),
    ],
)
def test_a_fingerprint_follows_all_that_numba_would_freeze(text, first, second):
    assert fingerprint(text, held=first) == fingerprint(text, held=first) is not None
    assert fingerprint(text, held=first) != fingerprint(text, held=second)


def test_code_that_calls_what_cannot_be_read_has_no_fingerprint():
    assert fingerprint("import ctypes\nf = ctypes.CFUNCTYPE(None)(print)\ndef rule(): f()") is None


@pytest.mark.slow
def test_a_users_code_is_compiled_once_until_a_value_that_it_reads_changes():
    Path("game.py").write_text(
        "import os, typing, aixilab\n"
        "PRIZE = float(os.environ['PRIZE'])\n"
        "@aixilab.compiled\n"
        "class Game(typing.NamedTuple):\n"
        "    unused: int = 0\n"
        "    def start(self): return 1\n"
        "    def move_count(self, state): return state\n"
        "    def step(self, state, move, rng): return 0, PRIZE\n"
    )
    script = (
        "import aixilab as ax\n"
        "from aixilab.foundation import compile_progress as progress\n"
        "ax.plan('tictactoe', planner='alphabeta')\n"
        "compilations = []\n"
        "progress.when_compiling.append(lambda: compilations.append(1))\n"
        "print(ax.plan('game.py:Game', planner='alphabeta').value, bool(compilations))"
    )
    prize = time.time_ns() % 10**9 + 1  # New to a cache that other runs have filled.

    def run(prize):
        environment = os.environ | {"PRIZE": str(prize)}
        return subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)

    expected = [f"{prize}.0 True\n", f"{prize}.0 False\n", f"-{prize}.0 True\n"]
    assert [run(prize), run(prize), run(-prize)] == expected
