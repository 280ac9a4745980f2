import pytest

import aixilab as ax

pyspiel = pytest.importorskip("pyspiel", reason="the extra `openspiel` is not installed")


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


def test_a_history_is_taken_as_it_is_and_drawn_chance_is_named(aixilab):
    line = "plan domain=openspiel domain.game=pig(winscore=10) budget=5"
    given = aixilab(line, "domain.history=[0, 1]").result
    assert given["board"].startswith("Scores: 0 0, Turn total: 2\nCurrent player: 0")
    assert given["warnings"] == []
    for setting in ("position=0:1", "domain.history=0"):
        assert "chance was drawn from the seed" in aixilab(line, setting).err
    assert "move 2 of domain.history=0:9 is 9" in aixilab(line, "domain.history=0:9").err


def test_games_written_in_python_load(aixilab):
    line = "plan domain=openspiel domain.game=python_tic_tac_toe position=0:3:1:4 planner=alphabeta"
    assert aixilab(line).result["values"]["2"] == 1


def test_the_library_takes_a_game_or_a_state():
    game = pyspiel.load_game("tic_tac_toe")
    state = game.new_initial_state()
    for action in (0, 3, 1, 4):
        state.apply_action(action)
    assert (
        ax.plan(state, budget=300)["action"]
        == ax.plan(game, state.history(), budget=300)["action"]
        == 2
    )


def test_no_time_is_announced_for_a_search_that_may_end_at_any_moment(aixilab):
    ran = aixilab("plan domain=openspiel planner=alphabeta")
    assert (ran.result["value"], "will take" in ran.err) == (0, False)
