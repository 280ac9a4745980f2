import pytest

import aixilab as ax
from aixilab.domains.go.game import Go
from aixilab.domains.othello import Othello
from aixilab.foundation.randomness import seeded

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


def played_alongside(domain, game, seed, name_of):
    """Yields both games' states along one random game, for as long as both go on."""
    problem, state, rng = domain.start(0), game.new_initial_state(), seeded(seed)
    while True:
        yield (
            problem,
            state,
            (theirs := {name_of(state, action): action for action in state.legal_actions()}),
        )
        if state.is_terminal() or not problem.move_count:
            return
        move = rng.integers(problem.move_count)
        state.apply_action(theirs[domain.action(problem, move)])
        problem, _ = problem.after(move, rng)


GAMES = pytest.mark.parametrize("games", [15, pytest.param(1000, marks=pytest.mark.slow)])


@GAMES
def test_othello_has_openspiels_moves_and_outcomes(games):
    game = pyspiel.load_game("othello")
    for seed in range(games):
        for problem, state, theirs in played_alongside(
            Othello(), game, seed, pyspiel.State.action_to_string
        ):
            assert set(problem.actions) == set(theirs)
            assert problem.earned == state.returns()[0]


@GAMES
def test_go_has_openspiels_moves_and_outcomes_apart_from_superko(games):
    def name_of(state, action):
        return state.action_to_string(action)[2:].upper().replace("PASS", "pass")

    def stones(state):
        return str(state).partition("\n")[2]

    for seed in range(games):
        size, komi = (9, 5, 7, 9, 13)[seed % 5], (7.5, 0.0, 3.0)[seed % 3]
        game = pyspiel.load_game("go", {"board_size": size, "komi": komi, "max_game_length": 10**4})
        seen = set()
        for problem, state, theirs in played_alongside(
            Go(size=size, komi=komi), game, seed, name_of
        ):
            seen.add(stones(state))
            # OpenSpiel allows a move that brings a position back, and calls the game drawn.
            assert set(problem.actions) <= set(theirs)
            assert all(
                stones(state.child(theirs[name])) in seen
                for name in set(theirs) - set(problem.actions)
            )
        assert state.is_terminal()
        assert (problem.move_count, problem.earned) == (0, state.returns()[0])
