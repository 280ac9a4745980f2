"""The names under which machines, domains, planners, models and environments are stored.

A run stores a class's `name`, and never its path, so classes may move. The file of that name in
the group's folder of conf/ says where the class is now.
"""

import importlib
from collections.abc import Mapping
from typing import Any

from aixilab.foundation.errors import AixilabError, InputError
from aixilab.framework.config.groups import bundled_option

FORMAT_1_NAMES = {
    "aixilab.domains.connect_four.ConnectFour": "connect_four",
    "aixilab.domains.openspiel.OpenSpiel": "openspiel",
    "aixilab.domains.pgame.PGame": "pgame",
    "aixilab.domains.sailing.Sailing": "sailing",
    "aixilab.domains.tictactoe.TicTacToe": "tictactoe",
    "aixilab.agents.environments.games.BiasedRPS": "biased_rps",
    "aixilab.agents.environments.mazes.CheeseMaze": "cheese_maze",
    "aixilab.agents.environments.games.CoinFlip": "coin_flip",
    "aixilab.agents.environments.puzzles.Contrarian": "contrarian",
    "aixilab.agents.environments.tigers.ExtendedTiger": "extended_tiger",
    "aixilab.agents.environments.mazes.Grid4x4": "grid_4x4",
    "aixilab.agents.environments.outside.Gymnasium": "gymnasium",
    "aixilab.agents.environments.games.KuhnPoker": "kuhn_poker",
    "aixilab.agents.environments.mazes.Maze1D": "maze_1d",
    "aixilab.agents.environments.puzzles.Recall": "recall",
    "aixilab.agents.environments.games.TicTacToe": "tictactoe",
    "aixilab.agents.environments.tigers.Tiger": "tiger",
    "aixilab.induction.mixtures.CTW": "ctw",
    "aixilab.induction.mixtures.Recurrences": "recurrence",
    "aixilab.induction.mixtures.Rules": "rules",
    "aixilab.induction.mixtures.Substitutions": "substitution",
    "aixilab.induction.tape_mixture.TapeMixture": "tape",
    "aixilab.induction.mixtures.Universal": "universal",
    "aixilab.agents.models.CTWModel": "ctw",
    "aixilab.agents.oracle.Oracle": "oracle",
    "aixilab.agents.models.ProgramsModel": "programs",
    "aixilab.agents.models.UniversalModel": "universal",
    "aixilab.planning.alphabeta.AlphaBeta": "alphabeta",
    "aixilab.planning.artdp.ARTDP": "artdp",
    "aixilab.agents.expectimax.Expectimax": "expectimax",
    "aixilab.planning.uct.MonteCarlo": "mc",
    "aixilab.planning.uct.MinimaxMonteCarlo": "mmmc",
    "aixilab.planning.pgid.PGID": "pgid",
    "aixilab.agents.baselines.QLearning": "qlearning",
    "aixilab.agents.baselines.RandomPlay": "random",
    "aixilab.planning.sparse_sampling.SparseSampling": "sparse",
    "aixilab.planning.uct.UCT": "uct",
    "aixilab.planning.value_iteration.ValueIteration": "value_iteration",
}
"""The paths that runs of format 1 stored, and that users' config files may hold."""


def stable_name(target: object) -> str:
    """Of one of format 1's paths. Any other target stays as it is."""
    return FORMAT_1_NAMES.get(str(target), str(target))


def name_of(cls: Any) -> str | None:
    """None for a user's class, which may have inherited the name of ours."""
    return str(cls.name) if cls.__module__.startswith("aixilab.") else None


def class_of(node: Mapping[str, Any], group: str) -> Any:
    """The class that a config group's `_target_` names, by its name or by its path."""
    target = stable_name(node.get("_target_"))
    path = target if "." in target else bundled_option(group, target)["_target_"]
    module, _, name = path.rpartition(".")
    try:
        return getattr(importlib.import_module(module), name)
    except ImportError as error:
        if not f"{module}.".startswith(f"{error.name}."):
            raise AixilabError(
                f"{group}={target} needs a module that cannot be imported here: {error}"
            ) from error
    except (AttributeError, ValueError):
        pass
    raise InputError(f"{group}._target_={target} is not a class that can be imported")
