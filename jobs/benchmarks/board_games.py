"""UCT's simulations a second against OpenSpiel's C++ MCTSBot (one rollout, solver off), on one core"""

from collections.abc import Iterator
from functools import partial

import pyspiel

from aixilab.domains.go.game import Go
from aixilab.domains.othello import Othello
from aixilab.planning.interface import Budget
from aixilab.planning.parallel.workers import plan
from aixilab.planning.planners.uct import UCT
from jobs.benchmarks.connect_four import their_move
from jobs.benchmarks.measuring import Finding, best_seconds

_SIMULATIONS = 5000
_GAMES = (
    ("Othello", Othello(), "othello", 15),
    ("9x9 Go", Go(), "go(board_size=9)", 5),
    ("9x9 Go, domain.replies=false", Go(replies=False), "go(board_size=9)", 5),
)


def findings() -> Iterator[Finding]:
    for what, domain, name, target in _GAMES:
        theirs, ours = best_seconds(
            partial(their_move, pyspiel.load_game(name).new_initial_state(), _SIMULATIONS, 0),
            partial(plan, UCT(), domain.start(0), [Budget(_SIMULATIONS)]),
        )
        rates = f"{_SIMULATIONS / ours:,.0f} against {_SIMULATIONS / theirs:,.0f} a second"
        yield Finding(what, theirs / ours, rates, at_least=target)
