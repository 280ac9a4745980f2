"""`aixilab gtp`, as a controller sees it."""

import io
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.conftest import ROOT

GNUGO = shutil.which("gnugo") or shutil.which("/usr/games/gnugo")
AFTER_TWO_PASSES = (ROOT / "tests/fixtures/after-two-passes.gtp").read_text()

PLANNERS = """
class Timed:
    "Notes each budget, and plays the first legal point."
    def choose(self, problem, budget, rng):
        with open("budgets", "a") as notes:
            print(rng.random(), budget.amount, file=notes)
        return 0

class Passes:
    def choose(self, problem, budget, rng):
        return problem.move_count - 1

class Despairs:
    def choose(self, problem, budget, rng):
        return [-0.99] * problem.move_count
"""


@pytest.fixture
def gtp(command, monkeypatch):
    Path("planners.py").write_text(PLANNERS)

    def talk(text, *settings):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        ran = command("gtp", "budget=3000", "budget_unit=iterations", "domain.size=5", *settings)
        assert (ran.status, ran.out[-2:]) == (0, "\n\n"), ran.err
        return [answer.strip() for answer in ran.out.split("\n\n")[:-1]]

    return talk


def stones(picture):
    """The commands that put it on the board."""
    rows = picture.split()
    return f"boardsize {len(rows)}\n" + "".join(
        f"play {'bw'['XO'.index(mark)]} {column}{len(rows) - line}\n"
        for line, row in enumerate(rows)
        for column, mark in zip("ABCDEFGHJ", row, strict=False)
        if mark != "."
    )


def vertices(answer):
    return set(answer.split()[1:])


def test_the_engine_answers_as_the_protocol_says(gtp):
    dialogue = {
        "1 protocol_version\r": "=1 2",
        "\n# a comment\n\tknown_command   genmove # another": "= true",
        "2 fly": "?2 unknown command",
        "boardsize 19": "? unacceptable size",
        "boardsize nine": "? syntax error",
        "undo": "? cannot undo",
        "komi 0.5": "=",
        "play B c3": "=",
        "play white C3": "? illegal move",
        "play w Z9": "? illegal move",
        "play green A1": "? syntax error",
        "play black": "? syntax error",
        "final_score": "= B+24.5",
        "quit\nname": "=",
    }
    assert gtp("\n".join(dialogue)) == list(dialogue.values())


@pytest.mark.slow
def test_the_engine_takes_moves_out_of_turn_and_captures(gtp):
    stones = {"w": "B3 C3 D3", "b": "A3 B2 C2 D2 B4 C4 D4"}
    setup = [f"play {side} {point}" for side, own in stones.items() for point in own.split()]
    *_, before, _, _, after = gtp(
        "\n".join([*setup, "showboard", "play b E3", "undo", "showboard"])
    )
    assert (before, before.count("O")) == (after, 3)
    *_, board, move = gtp("\n".join([*setup, "play b E3", "showboard", "genmove b"]))
    assert "O" not in board
    assert re.fullmatch("= ([A-E][1-5]|pass)", move)


def test_a_planner_that_would_pass_into_a_loss_captures_the_dead_stone_first(gtp):
    more = "play w pass\ngenmove b\n" * 3 + "final_score\nshowboard"
    *_, a, _, b, _, c, _, d, score, board = gtp(
        AFTER_TWO_PASSES + more, "planner=planners.py:Passes"
    )
    assert ({a, b, c}, d) == ({"= A2", "= A4", "= B3"}, "= pass")
    assert (score, board.count("O")) == ("= B+4.5", 5)


@pytest.mark.slow
def test_the_search_captures_after_two_passes_and_resigns_a_lost_game(gtp):
    *_, board = gtp(AFTER_TWO_PASSES + "play w pass\ngenmove b\n" * 4 + "showboard")
    assert " 3 O" not in board
    assert gtp("komi 30\ngenmove b")[-1] == "= resign"


@pytest.mark.parametrize(
    ("picture", "dead", "seki", "score"),
    [
        ("..XO. ..XO. O.XO. ..XO. ..XO.", "A3", "", "B+4.5"),
        (
            ".XO...O XXOOOO. .XXXXOO XXXXXXX XXXXXXX OOOOOOX O.XX.OX",
            "",
            "A1 A2 B2 C2 D2 E2 F2 F1 C1 D1",
            "B+6.5",
        ),
        (
            ".XO...O XXOOOO. .XXXXOO XXXXXXX XXXXXXX OOOOOXX O.X.OXX",
            "A1 A2 B2 C2 D2 E2 E1",
            "",
            "B+24.5",
        ),
    ],
    ids=["an invader", "seki", "one eye"],
)
def test_the_status_of_stones_and_the_score_agree(gtp, picture, dead, seki, score):
    asked = "".join(f"final_status_list {each}\n" for each in ("dead", "seki", "alive", "odd"))
    *_, dead_ones, in_seki, alive, odd, total = gtp(
        f"{stones(picture)}komi 0.5\n{asked}final_score"
    )
    assert (vertices(dead_ones), vertices(in_seki)) == (set(dead.split()), set(seki.split()))
    assert len(vertices(alive)) == len(re.findall("[XO]", picture)) - len(f"{dead} {seki}".split())
    assert (odd, total) == ("? syntax error", f"= {score}")


def test_it_resigns_without_moving_unless_told_not_to_or_early_in_a_handicap_game(gtp):
    sure = "planner=planners.py:Despairs", "planner.trees=4"
    assert gtp("genmove b\nundo", *sure) == ["= resign", "? cannot undo"]
    assert gtp("genmove b", *sure, "resign_below=0") != ["= resign"]
    assert gtp("boardsize 9\nfixed_handicap 4\ngenmove w", *sure)[-1] != "= resign"


def test_handicaps_are_placed_and_refused_as_the_protocol_says(gtp):
    dialogue = [
        ("fixed_handicap 2", "? invalid number of stones"),
        ("boardsize 13", "="),
        ("fixed_handicap 10", "? invalid number of stones"),
        ("fixed_handicap 2.5", "? syntax error"),
        ("fixed_handicap 7", "= D4 K10 D10 K4 D7 K7 G7"),
        ("undo", "? cannot undo"),
        ("komi 0.5", "="),
        ("play w G7", "? illegal move"),
        ("place_free_handicap 2", "? board not empty"),
        ("set_free_handicap A1 A2", "? board not empty"),
        ("boardsize 5", "="),
        ("place_free_handicap 25", "? invalid number of stones"),
        *((f"set_free_handicap {bad}", "? bad vertex list") for bad in ("A1", "A1 a1", "A1 pass")),
        ("set_free_handicap A1 F1", "? bad vertex list"),
        ("set_free_handicap b2 D4", "="),
        ("play w B2", "? illegal move"),
    ]
    commands, answers = zip(*dialogue, strict=True)
    assert gtp("\n".join(commands)) == list(answers)


@pytest.mark.parametrize(("size", "count", "placed"), [(5, 2, 2), (9, 15, 15), (5, 24, 9)])
def test_free_handicap_stones_are_on_the_board_where_it_says(gtp, size, count, placed):
    _, points, board = gtp(f"boardsize {size}\nplace_free_handicap {count}\nshowboard")
    assert len(vertices(points)) == board.count("X") == placed


@pytest.mark.skipif(not GNUGO, reason="needs gnugo")
def test_fixed_handicaps_are_those_of_gnu_go(gtp):
    # On 12x12 GNU Go takes the fourth line, and the protocol the third.
    text = "".join(
        f"boardsize {size}\nfixed_handicap {count}\n"
        for size in (6, 7, 8, 9, 10, 11, 13)
        for count in range(1, 11)
    )
    theirs = subprocess.check_output([GNUGO, "--mode", "gtp"], input=text, text=True)
    for ours, expected in zip(gtp(text), theirs.split("\n\n")[:-1], strict=True):
        assert ours[0] == expected[0]
        assert ours[0] == "?" or vertices(ours) == vertices(expected)


@pytest.fixture
def times(gtp, monkeypatch):
    """The seconds that each genmove takes, on a clock that runs only while the planner thinks."""

    def spent():
        """A planner that is asked again on the same seed is counted once."""
        by_seed = dict(map(str.split, Path("budgets").read_text().splitlines()))
        return sum(map(float, by_seed.values()))

    def talk(text, *settings):
        readings = []
        Path("budgets").write_text("")
        clock = SimpleNamespace(perf_counter=lambda: readings.append(spent()) or readings[-1])
        monkeypatch.setattr("aixilab.commands.gtp.engine.time", clock)
        gtp(text, "planner=planners.py:Timed", "budget=1000", "budget_unit=seconds", *settings)
        return [end - start for start, end in zip(readings[::2], readings[1::2], strict=True)]

    return talk


MOVE = "genmove b\nundo\n"


@pytest.mark.parametrize("trees", [1, 4])
def test_main_time_is_used_and_never_overrun(times, trees):
    taken = times("time_settings 100 0 0\n" + MOVE * 60, f"planner.trees={trees}")
    assert 80 < sum(taken) < 100


def test_trees_share_the_time_of_a_move(times):
    assert times(MOVE, "planner.trees=8", "budget=2") == pytest.approx([2])


def test_each_period_of_byo_yomi_is_kept(times):
    taken = times("time_settings 0 30 5\n" + MOVE * 15)
    assert all(15 < sum(taken[first : first + 5]) < 30 for first in (0, 5, 10))


def test_main_time_runs_on_into_byo_yomi(times):
    taken = times("time_settings 10 4 1\n" + MOVE * 20)
    assert max(taken) < 4 and taken[-1] == pytest.approx(2, abs=0.1)


def test_each_colour_has_a_clock_that_time_left_sets_and_clear_board_resets(times):
    first, second, white, told, afresh = times(
        f"time_settings 100 0 0\n{MOVE}{MOVE}genmove w\nundo\n"
        f"time_left b 1 0\n{MOVE}clear_board\n{MOVE}"
    )
    assert told < 1 < second < first
    assert [white, afresh] == pytest.approx([first, first])


def test_byo_yomi_without_stones_is_no_limit(times):
    assert times(f"time_settings 5 0 0\ntime_settings 0 1 0\n{MOVE}") == pytest.approx([1000])
