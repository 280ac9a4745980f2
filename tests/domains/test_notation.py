"""Positions as people write them."""

import re
from pathlib import Path

import pytest

import aixilab as ax
from aixilab.foundation.errors import InputError
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.inputs.positions import read_positions

OTHELLO, GO, TICTACTOE = ax.Othello(), ax.Go(size=5), ax.TicTacToe()
STUCK = "d3c3b3b2f5a3a1c1"
"""Black has no move."""
AFTER_F5 = "-" * 27 + "OX------XXX" + "-" * 26

SAME = [
    *((OTHELLO, f"{STUCK}{each}E3", f"{STUCK}e3") for each in ("PA", " pa ", "PS", "--", "Pass")),
    (OTHELLO, "1. F5 D6 2. C3", "f5d6c3"),
    (OTHELLO, "1.f5 2.d6 3.c3", "f5d6c3"),
    (OTHELLO, "f5-d6-c3", "f5d6c3"),
    (OTHELLO, "['f5', 'd6']", "f5d6"),
    (OTHELLO, f"{AFTER_F5} O", "f5"),
    (GO, "c3b2PAd4", "C3:B2:pass:D4"),
    (GO, "1. B c3 2. white b2", "C3:B2"),
    (GO, "(;FF[4]SZ[5]KM[7.5]PB[a (b\\]]\n;B[cc];W[bd];B[];W[ab])", "C3:B2:pass:A4"),
    (TICTACTOE, "[5, 1, 3]", "513"),
    (TICTACTOE, "O.X/.X./...", "513"),
]
REFUSED = [
    (OTHELLO, "f5 PA", "move 2 of position=f5 PA is pass, but the legal ones are"),
    (OTHELLO, AFTER_F5, "and then X or O for the side to move"),
    (OTHELLO, "1. f5 3. d6", "is 1."),
    (GO, "B C3 B B2", "the sides take turns"),
    (GO, "(;SZ[9];B[cc])", "pass domain.size=9"),
    (GO, "(;AB[cc];W[bb])", "sets up the board with AB"),
    (GO, "(;B[cc](;W[bb])(;W[dd]))", "without variations"),
    (GO, "(;B[cz])", "no point of a board"),
    (TICTACTOE, "XX./.../...", "has 2 X and 0 O"),
]


@pytest.mark.parametrize(("domain", "written", "plain"), SAME)
def test_an_ordinary_way_to_write_a_position_is_read(domain, written, plain):
    assert domain.at(written, 0).state == domain.at(plain, 0).state


@pytest.mark.parametrize(("domain", "written", "message"), REFUSED)
def test_what_cannot_be_read_in_full_is_refused(domain, written, message):
    with pytest.raises(InputError, match=re.escape(message)):
        domain.at(written, 0)


def positions(text):
    Path("positions.txt").write_text(text)
    return read_positions("positions.txt", OTHELLO, InputFiles(), None)


def test_a_file_may_hold_quoted_moves_and_boards():
    text = f'moves,score\n"f5 d6 c3",2\nf5d6 c3 -4\n{AFTER_F5} O; d6:+0\n'
    assert positions(text) == ["f5 d6 c3", "f5d6", f"{AFTER_F5} O"]


@pytest.mark.parametrize("line", ["f5 d6 c3", "f5d6,c3d3,c4f4", "1. f5 d6 2. c3", "1.f5 d6 2. c3"])
def test_a_line_of_a_file_is_not_cut_after_its_first_move(line):
    with pytest.raises(InputError, match=r"line 1 of positions\.txt"):
        positions(line)


@pytest.mark.parametrize("written", ["DDE", "d1 d2 e1", "[4, 4, 5]", "4-4-5", "1. 4 4 2. 5"])
def test_connect_four_takes_letters_cells_and_lists(written):
    assert ax.ConnectFour().at(written, 0).state == ax.ConnectFour().at("445", 0).state


def test_a_cell_that_a_stone_cannot_reach_is_refused():
    with pytest.raises(InputError, match="would land on d2"):
        ax.ConnectFour().at("d1 d3", 0)


@pytest.mark.parametrize("written", ["1,2,0,3", "(1, 2, 0, 3)", "1 2 0 3"])
def test_a_boat_may_be_given_as_a_tuple(written):
    assert ax.Sailing(size=4).at(written, 0).state == (1, 2, 0, 3)
