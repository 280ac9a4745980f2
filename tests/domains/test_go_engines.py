"""Matches of Go against outside programs."""

import re
import shutil
import sys
from pathlib import Path

import pytest

MATCH = "match domain=go domain.size=5 games=2 budget=50"
INVADED = "position=C1:D1:C2:D2:C3:D3:C4:D4:C5:D5:pass:A3"
"""White leads by 6.5 while A3 stands, and is behind by 4.5 without it."""
needs_gnugo = pytest.mark.skipif(
    not (shutil.which("gnugo") or shutil.which("/usr/games/gnugo")), reason="needs gnugo"
)


def fake_engine(tmp_path, move, opponent="uct", **answers):
    """Its answer to genmove is always `move`. It knows no final_ command but those of `answers`."""
    (tmp_path / "engine.py").write_text(
        "import sys\n"
        "for line in sys.stdin:\n"
        "    name = line.split()[0]\n"
        f"    answer = {answers}.get(name, '? unknown command' if 'final' in name else '=')\n"
        f"    print('= ' + {move} if name == 'genmove' else answer, end='\\n\\n', flush=True)\n"
    )
    return f"planners=[{opponent},gtp]", f"planner.command='{sys.executable} engine.py'"


@pytest.mark.parametrize(
    ("answers", "outcome", "dispute"),
    [
        ({"final_status_list": "= a3", "final_score": "= B+4.5"}, "B+4.5", None),
        ({"final_status_list": "= A3", "final_score": "= W+1"}, "B+4.5", "W+1 by"),
        ({"final_status_list": "="}, "W+6.5", "B+4.5 by our estimate"),
        ({}, "B+4.5", "W+6.5 by the board as it stands"),
    ],
)
def test_dead_stones_are_settled_with_the_engine_or_the_dispute_is_told(
    aixilab, tmp_path, answers, outcome, dispute
):
    engine = fake_engine(tmp_path, "'pass'", opponent="gtp", **answers)
    result = aixilab(MATCH, INVADED, "domain.komi=0.5", *engine, "out=here", "figures=false").result
    black_wins = outcome[0] == "B"
    assert [game["score"] for game in result["games"]] == [black_wins, not black_wins]
    assert result["games"][0].get("dead") == (["A3"] if black_wins else None)
    assert re.findall(r"RE\[(.*?)\]", Path("here/games.sgf").read_text()) == [outcome] * 2
    assert [dispute in text for text in result["warnings"]] == [True] * bool(dispute)


def test_an_engine_that_dies_is_quoted_however_much_it_wrote_before(aixilab, tmp_path):
    last_words = "sys.exit('chatter\\n' * 20_000 + 'cannot read weights.bin')"
    ran = aixilab(MATCH, *fake_engine(tmp_path, last_words, opponent="gtp"))
    assert ran.status == 1
    assert re.search("with exit status 1; .* cannot read weights.bin$", ran.err)


@needs_gnugo
def test_gnu_go_with_no_options_agrees_with_the_result(aixilab):
    line = "planners=[gtp,gtp]", "planner.command='gnugo --mode gtp --seed 1'"
    result = aixilab(MATCH, INVADED, "domain.komi=0.5", *line).result
    assert [game["score"] for game in result["games"]] == [1, 0]
    assert result["warnings"] == []


@needs_gnugo
def test_the_command_that_the_message_suggests_plays(aixilab):
    advice = re.search(r'try "(.*)"', aixilab(MATCH, "planners=[gtp,gtp]").err)[1]
    assert aixilab("plan domain=go domain.size=5 planner=gtp", advice).result["action"] == "C3"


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
@needs_gnugo
def test_gnu_go_plays_whole_games_and_beats_random_play(aixilab):
    result = aixilab(
        "match domain=go domain.size=5 domain.komi=0.5 games=2 budget=0 planners=[gnugo,uct]"
    ).result
    assert (result["score"], result["unfinished"]) == (1, 0)
