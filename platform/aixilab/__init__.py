"""Distributed experiments in universal induction and Monte-Carlo planning.

The names in `__all__` are the public library; docs/library.md describes them. Imports point one
way, which CI checks:

    {cli, api} -> experiments -> {cluster, tracking, reporting} -> agents
        -> {induction, planning} -> {machines, domains}

The other modules beside this file serve every layer, and import none of them.
"""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from aixilab.api import compare, plan, predict, run_agent
    from aixilab.compiling import compiled
    from aixilab.domains.connect_four import ConnectFour
    from aixilab.domains.pgame import PGame
    from aixilab.domains.sailing import Sailing
    from aixilab.domains.tictactoe import TicTacToe
    from aixilab.errors import AixilabError, InputError
    from aixilab.induction.codes import code_weights
    from aixilab.induction.decisions import judge_bet, least_loss, most_reward
    from aixilab.induction.mixtures import CTW, Recurrences, Rules, Substitutions, Universal
    from aixilab.induction.online import OnlinePredictor
    from aixilab.induction.tape_mixture import TapeMixture
    from aixilab.planning.alphabeta import AlphaBeta
    from aixilab.planning.uct import UCT, MinimaxMonteCarlo, MonteCarlo
    from aixilab.reporting.results import Result

_HOMES = {
    "api": ("predict", "plan", "compare", "run_agent"),
    "reporting.results": ("Result",),
    "errors": ("AixilabError", "InputError"),
    "compiling": ("compiled",),
    "induction.mixtures": ("Universal", "Rules", "CTW", "Recurrences", "Substitutions"),
    "induction.tape_mixture": ("TapeMixture",),
    "induction.online": ("OnlinePredictor",),
    "induction.codes": ("code_weights",),
    "induction.decisions": ("least_loss", "most_reward", "judge_bet"),
    "domains.pgame": ("PGame",),
    "domains.sailing": ("Sailing",),
    "domains.connect_four": ("ConnectFour",),
    "domains.tictactoe": ("TicTacToe",),
    "planning.uct": ("UCT", "MonteCarlo", "MinimaxMonteCarlo"),
    "planning.alphabeta": ("AlphaBeta",),
}

__all__ = [
    "CTW", "UCT", "AixilabError", "AlphaBeta", "ConnectFour", "InputError", "MinimaxMonteCarlo",
    "MonteCarlo", "OnlinePredictor", "PGame", "Recurrences", "Result", "Rules", "Sailing",
    "Substitutions", "TapeMixture", "TicTacToe", "Universal", "code_weights", "compare", "compiled",
    "judge_bet", "least_loss", "most_reward", "plan", "predict", "run_agent",
]  # fmt: skip


def __getattr__(name: str) -> object:
    # Imported on first use, so that `aixilab --help` need not wait for numba.
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"aixilab.{module}"), name)
    raise AttributeError(f"module 'aixilab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
