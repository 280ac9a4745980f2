import pytest

pytest.importorskip("pyspiel", reason="the extra `openspiel` is not installed")


def test_openspiels_tictactoe_has_the_values_of_ours(aixilab):
    theirs = aixilab("plan domain=openspiel planner=alphabeta position=0,1").result["values"]
    ours = aixilab("plan domain=tictactoe planner=alphabeta position=12").result["values"]
    assert {str(int(cell) + 1): value for cell, value in theirs.items()} == ours
    assert set(ours.values()) == {0, 1}


def test_search_beats_guessing_in_a_game_of_chance(aixilab):
    line = "match domain=openspiel domain.game=pig(winscore=12) planners=[uct,mc] budget=[40,0] games=60"
    assert aixilab(line).result["ci_low"] > 0.5


@pytest.mark.parametrize(
    ("game", "message"),
    [
        ("kuhn_poker", "perfect information"),
        ("matrix_rps", "sequential"),
        ("chequers", "not one of"),
    ],
)
def test_an_unsupported_game_is_refused_at_once(aixilab, game, message):
    ran = aixilab(f"plan domain=openspiel domain.game={game}")
    assert ran.status == 2
    assert message in ran.err
