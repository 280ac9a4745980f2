import io
import re
import shutil
import sys

import pytest

from aixilab.domains.go.game import Go
from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import seeded

KO = "B3 D4 C4 D2 C2 E3 A1 C3 D3"
"""Black has just taken at C3."""


@pytest.mark.slow
def test_a_ko_is_retaken_only_after_a_threat():
    assert "C3" not in Go(size=5).at(KO, 0).actions
    assert "C3" in Go(size=5).at(f"{KO} A5 A4", 0).actions


def test_suicide_is_refused():
    with pytest.raises(InputError, match=r"move 4 .* is A1"):
        Go(size=5).at("A2 E5 B1 A1", 0)


@pytest.mark.parametrize(("komi", "reward"), [(4.5, 1), (5, 0), (5.5, -1)])
def test_stones_and_the_points_that_they_alone_reach_are_counted(komi, reward):
    walls = "C1 D1 C2 D2 C3 D3 C4 D4 C5 D5"
    assert Go(size=5, komi=komi).at(f"{walls} pass pass", 0).earned == reward


def test_no_position_comes_twice_in_a_long_game():
    problem, rng, seen = Go(size=5).start(0), seeded(0), set()
    for _ in range(2000):
        move = rng.integers(max(problem.move_count - 1, 1))
        passes = move == problem.move_count - 1
        problem = problem.skipping_turn() if passes else problem.after(move, rng)[0]
        assert passes or (problem.state.black, problem.state.white) not in seen
        seen.add((problem.state.black, problem.state.white))
    assert len(seen) > 1000


@pytest.mark.parametrize("replies", [True, False])
def test_rollouts_keep_their_own_eyes(replies):
    black = "A2 B2 B1 C2 D2 D1 E2"
    problem = Go(size=5, replies=replies).at(black.replace(" ", " pass ") + " pass", 0)
    moves = [problem.simulator.rollout_move(problem.state, seeded(seed)) for seed in range(300)]
    assert {problem.actions[move] for move in moves}.isdisjoint({"A1", "C1", "E1", "pass"})


@pytest.fixture
def gtp(command, monkeypatch):
    def talk(text):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        ran = command("gtp", "budget=3000", "budget_unit=iterations", "domain.size=5")
        assert (ran.status, ran.out[-2:]) == (0, "\n\n")
        return [answer.strip() for answer in ran.out.split("\n\n")[:-1]]

    return talk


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


def fake_engine(tmp_path, move, opponent="uct"):
    """Its answer to genmove is always `move`."""
    (tmp_path / "engine.py").write_text(
        "import sys\n"
        "for line in sys.stdin:\n"
        f"    print('=', {move} if 'genmove' in line else '', end='\\n\\n', flush=True)\n"
    )
    return f"planners=[{opponent},gtp]", f"planner.command='{sys.executable} engine.py'"


MATCH = "match domain=go domain.size=5 games=2 budget=50"


@pytest.mark.slow
def test_a_resignation_loses_and_is_written_in_the_sgf(aixilab, tmp_path):
    assert aixilab(MATCH, *fake_engine(tmp_path, "'resign'"), "out=here").result["score"] == 1
    games = (tmp_path / "here/games.sgf").read_text()
    assert re.findall(r"PB\[(\w+)\].*RE\[(.*?)\]", games) == [("uct", "B+R"), ("gtp", "W+R")]


@pytest.mark.parametrize(
    ("move", "message"),
    [("'Z9'", "played 'Z9' as move 1"), ("sys.exit()", "ended before it answered")],
)
def test_an_engine_that_fails_is_named(aixilab, tmp_path, move, message):
    ran = aixilab(MATCH, *fake_engine(tmp_path, move, opponent="gtp"))
    assert ran.status == 1
    assert message in ran.err


@pytest.mark.slow
@pytest.mark.skipif(
    not (shutil.which("gnugo") or shutil.which("/usr/games/gnugo")), reason="needs gnugo"
)
def test_gnu_go_plays_whole_games_and_beats_random_play(aixilab):
    result = aixilab(
        "match domain=go domain.size=5 domain.komi=0.5 games=2 budget=0 planners=[gnugo,uct]"
    ).result
    assert (result["score"], result["unfinished"]) == (1, 0)
