"""UCT's simulations a second against OpenSpiel's C++ MCTSBot (one rollout, solver off), on one core"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pyspiel

from aixilab.domains.go.game import Go
from aixilab.domains.openspiel import OpenSpiel
from aixilab.domains.othello import Othello
from aixilab.domains.user_domain import UserDomain
from aixilab.foundation.user_code import UserClass
from aixilab.planning.interface import Budget
from aixilab.planning.parallel.workers import plan
from aixilab.planning.planners.uct import UCT
from jobs.benchmarks.connect_four import their_move
from jobs.benchmarks.measuring import Finding, best_seconds

_SIMULATIONS = 5000
_HEX = UserDomain(UserClass.read(f"{Path(__file__).parents[2]}/docs/examples/hex.py:Hex"))
_THEIR_GAMES = ("hex(board_size=7)", "hex", "breakthrough", "connect_four", "tic_tac_toe", "pig")
_GAMES = (
    ("Othello", Othello(), "othello", 15),
    ("9x9 Go", Go(), "go(board_size=9)", 5),
    ("9x9 Go, domain.replies=false", Go(replies=False), "go(board_size=9)", 5),
    ("a user's 7x7 Hex on a NumPy board", _HEX, "hex(board_size=7)", 1),
    *((f"OpenSpiel's {name}", OpenSpiel(game=name), name, 0.3) for name in _THEIR_GAMES),
)


def findings() -> Iterator[Finding]:
    for what, domain, name, target in _GAMES:
        theirs, ours = best_seconds(
            partial(their_move, pyspiel.load_game(name).new_initial_state(), _SIMULATIONS, 0),
            partial(plan, UCT(), domain.start(0), [Budget(_SIMULATIONS)]),
        )
        rates = f"{_SIMULATIONS / ours:,.0f} against {_SIMULATIONS / theirs:,.0f} a second"
        yield Finding(what, theirs / ours, rates, at_least=target)
