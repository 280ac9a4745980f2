"""Distributed experiments in universal induction and Monte-Carlo planning.

The names in `__all__` are the public library; docs/library.md describes them, and
docs/architecture.md the folders.
"""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from aixilab.api import compare, plan, predict, run_agent
    from aixilab.domains.connect_four.game import ConnectFour
    from aixilab.domains.go.game import Go
    from aixilab.domains.othello import Othello
    from aixilab.domains.pgame import PGame
    from aixilab.domains.sailing import Sailing
    from aixilab.domains.tictactoe import TicTacToe
    from aixilab.foundation.compiling import compiled
    from aixilab.foundation.errors import AixilabError, InputError
    from aixilab.framework.results import Result
    from aixilab.induction.codes import code_weights
    from aixilab.induction.decisions import judge_bet, least_loss, most_reward
    from aixilab.induction.online import OnlinePredictor
    from aixilab.machines.format1.ctw import CTW
    from aixilab.machines.formulas.machine import Formulas
    from aixilab.machines.recurrences.machine import Recurrences
    from aixilab.machines.rules.machine import Rules
    from aixilab.machines.substitutions.machine import Substitutions
    from aixilab.machines.tape.machine import TapeMixture
    from aixilab.machines.universal import Universal
    from aixilab.planning.planners.alphabeta import AlphaBeta
    from aixilab.planning.planners.deepening import Deepening
    from aixilab.planning.planners.uct import UCT, MinimaxMonteCarlo, MonteCarlo

_HOMES = {
    "api": ("predict", "plan", "compare", "run_agent"),
    "experiments.results": ("Result",),
    "foundation.errors": ("AixilabError", "InputError"),
    "foundation.compiling": ("compiled",),
    "machines.universal": ("Universal",),
    "machines.rules.machine": ("Rules",),
    "machines.formulas.machine": ("Formulas",),
    "machines.format1.ctw": ("CTW",),
    "machines.recurrences.machine": ("Recurrences",),
    "machines.substitutions.machine": ("Substitutions",),
    "machines.tape.machine": ("TapeMixture",),
    "induction.online": ("OnlinePredictor",),
    "induction.codes": ("code_weights",),
    "induction.decisions": ("least_loss", "most_reward", "judge_bet"),
    "domains.pgame": ("PGame",),
    "domains.sailing": ("Sailing",),
    "domains.connect_four.game": ("ConnectFour",),
    "domains.go.game": ("Go",),
    "domains.othello": ("Othello",),
    "domains.tictactoe": ("TicTacToe",),
    "planning.planners.uct": ("UCT", "MonteCarlo", "MinimaxMonteCarlo"),
    "planning.planners.alphabeta": ("AlphaBeta",),
    "planning.planners.deepening": ("Deepening",),
}

__all__ = [
    "CTW", "UCT", "AixilabError", "AlphaBeta", "ConnectFour", "Deepening", "Formulas", "Go",
    "InputError", "MinimaxMonteCarlo", "MonteCarlo", "OnlinePredictor", "Othello", "PGame",
    "Recurrences", "Result", "Rules", "Sailing", "Substitutions", "TapeMixture", "TicTacToe",
    "Universal", "code_weights", "compare", "compiled", "judge_bet", "least_loss", "most_reward",
    "plan", "predict", "run_agent",
]  # fmt: skip


def __getattr__(name: str) -> object:
    # Imported on first use, so that `aixilab --help` need not wait for numba.
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"aixilab.{module}"), name)
    raise AttributeError(f"module 'aixilab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
