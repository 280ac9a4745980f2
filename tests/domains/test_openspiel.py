import pickle
from dataclasses import replace

import pytest

import aixilab as ax
from aixilab.domains.go.game import Go
from aixilab.domains.openspiel import LiveOpenSpiel
from aixilab.domains.othello import Othello
from aixilab.domains.spiel.playing import Rollouts
from aixilab.domains.spiel.simulators import NativeSimulator
from aixilab.foundation.randomness import seeded

pyspiel = pytest.importorskip("pyspiel", reason="the extra `openspiel` is not installed")


def test_openspiels_tictactoe_has_the_values_of_ours(aixilab):
    theirs = aixilab("plan domain=openspiel planner=alphabeta position=0,1").result["values"]
    ours = aixilab("plan domain=tictactoe planner=alphabeta position=12").result["values"]
    assert {str(int(cell) + 1): value for cell, value in theirs.items()} == ours
    assert set(ours.values()) == {0, 1}


@pytest.mark.slow
def test_search_beats_guessing_in_a_game_of_chance(aixilab):
    line = "match domain=openspiel domain.game=pig(winscore=12) planners=[uct,mc] budget=[40,0] games=60"
    assert aixilab(line).result["ci_low"] > 0.5


@pytest.mark.parametrize(
    ("game", "message"),
    [
        ("tarok", "explicit about its chance"),
        ("mfg_garnet", "played by individuals"),
        ("chequers", "not one of"),
    ],
)
def test_an_unsupported_game_is_refused_at_once(aixilab, game, message):
    ran = aixilab(f"plan domain=openspiel domain.game={game}")
    assert ran.status == 2
    assert message in ran.err


@pytest.mark.parametrize("native", [True, False])
def test_each_of_three_players_gets_openspiels_returns(native):
    domain, rng = ax.OpenSpiel(game="pig(players=3,winscore=8)", native_rollouts=native), seeded(0)
    problem = domain.start(0)
    while problem.move_count:
        problem, _ = problem.after(rng.integers(problem.move_count), rng)
    assert problem.returns == tuple(problem.state.returns())
    # Player 1 has thrown a 6 and a 5, and wins by stopping.
    result = ax.plan(replace(domain, history="1:0:5:0:4"), budget=20)
    assert (result.action, result.value) == (1, 1)


def test_a_history_is_seen_again_by_a_game_that_cannot_draw_its_states():
    problem = ax.OpenSpiel(game="liars_dice", history="0:3:2").start(0).imagined()
    rng = seeded(0)
    histories = {tuple(problem.sample_state(rng).history()) for _ in range(200)}
    assert histories == {(die, 3, 2) for die in range(6)}


@pytest.mark.slow
def test_hearts_is_played_to_its_end_though_openspiel_draws_impossible_deals():
    result = ax.match(ax.OpenSpiel(game="hearts"), ["uct", "mc"], budget=2, games=2)
    assert min(len(game.actions) for game in result.games) >= 52
    assert result.unfinished == 0


def test_a_joint_move_is_one_action_for_each_player():
    domain = ax.OpenSpiel(game="goofspiel(num_cards=3,points_order=descending)")
    played, given = domain.at("2:0", 0), replace(domain, history="2:0").start(0)
    assert played.state.state.history() == given.state.state.history() == [2, 0]
    with pytest.raises(ax.InputError, match="middle of a joint move"):
        replace(domain, history="2")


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


GAMES = pytest.mark.parametrize("games", [15, pytest.param(1000, marks=pytest.mark.lengthy)])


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


MATE_IN_ONE = "6k1/5ppp/8/8/8/8/8/R3K3 w - - 0 1"


def from_json(name, *actions):
    game = pyspiel.load_game(name)
    state = game.new_initial_state()
    for action in actions:
        state.apply_action(action)
    return game.new_initial_state(state.to_json())


def test_a_state_from_a_fen_is_planned_in_and_left_as_it_was():
    state = pyspiel.load_game("chess").new_initial_state(MATE_IN_ONE)
    result = ax.plan(state, planner=ax.UCT(solver=True, horizon=2, discount=0.01), budget=40)
    assert state.action_to_string(result.action) == "Ra8#"
    assert result.board == str(state) == MATE_IN_ONE


def test_a_state_from_json_keeps_its_games_parameters_and_takes_moves_on_top():
    state = from_json("connect_four(rows=4,columns=5,x_in_row=3)", 0, 4)
    state.apply_action(0)
    result = ax.plan(state, [3], planner=ax.UCT(solver=True), budget=50)
    assert result.board == str(state.child(3)).rstrip()
    assert (result.action, len(result.visits)) == (0, 5)


def test_a_state_that_openspiel_cannot_serialise_is_not_sent_to_workers():
    state = pyspiel.load_game("dots_and_boxes").new_initial_state("110000000000")
    assert [*ax.plan(state, budget=10).visits] == [*map(str, state.legal_actions())]
    with pytest.raises(ax.InputError, match="cannot serialise this state"):
        pickle.dumps(LiveOpenSpiel.of(state))


@pytest.mark.slow
@pytest.mark.parametrize("parallel", ["independent", "split"])
def test_a_whole_state_reaches_rays_workers(parallel):
    planner = ax.UCT(trees=2, parallel=parallel, horizon=4, discount=0.01)
    state = pyspiel.load_game("chess").new_initial_state(MATE_IN_ONE)
    position = state.legal_actions()[:1]
    inline = ax.plan(state, position, planner=planner, budget=60)
    assert dict(ax.plan(state, position, planner=planner, budget=60, workers=1)) == dict(inline)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("game", ["tic_tac_toe", "connect_four", "pig(winscore=15)", "2048"])
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"horizon": 7},
        {"discount": 0.9, "transpositions": True, "horizon": 20},
        pytest.param({"trees": 3, "parallel": "split"}, marks=pytest.mark.lengthy),
    ],
    ids=str,
)
def test_the_compiled_search_is_the_one_in_python(game, keys, monkeypatch):
    def searched():
        result = ax.plan(ax.OpenSpiel(game=game), planner=ax.UCT(**keys), budget=100)
        return result.visits, result.action_values, result.simulator_calls, result.search_tree

    compiled = searched()
    monkeypatch.delattr(NativeSimulator, "descents")
    assert searched() == compiled


def test_native_rollouts_are_uniform():
    """The first player wins 737 of 1,260 random games of tic-tac-toe, and loses 363."""
    result = ax.plan(ax.OpenSpiel(), planner="mc", budget=20_000)
    mean = sum(result.visits[name] * value for name, value in result.action_values.items()) / 20_000
    assert mean == pytest.approx((737 - 363) / 1260, abs=0.02)


def test_an_interruption_in_a_rollout_reaches_the_caller(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Rollouts, "finish", interrupted)
    with pytest.raises(KeyboardInterrupt):
        ax.plan(ax.OpenSpiel(), budget=5)
