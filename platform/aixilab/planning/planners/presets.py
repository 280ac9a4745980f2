"""The named sets of UCT's settings. Each domain names the one that suits it."""

from typing import Literal, NamedTuple

from aixilab.domains.interface import PresetName
from aixilab.planning.interface import MergeRule

Selection = Literal["ucb1", "depth", "puct", "boltzmann", "uniform"]
Stop = Literal["new_node", "end", "visits", "root"]
Leaf = Literal["rollout", "evaluate"]
Backup = Literal["mean", "bellman"]


class Preset(NamedTuple):
    selection: Selection
    exploration: float
    stop: Stop
    leaf: Leaf
    merge: MergeRule
    backup: Backup = "mean"
    patience: int = 1


PRESETS: dict[PresetName, Preset] = {
    # One new node for each episode, as in most programs that play games.
    "standard": Preset(
        selection="ucb1", exploration=0.5, stop="new_node", leaf="rollout", merge="visits"
    ),
    # Kocsis and Szepesvari (2006), section 3.1.
    "paper_game": Preset(
        selection="depth", exploration=1.0, stop="end", leaf="rollout", merge="value"
    ),
    # Their sections 2.3 and 3.2.
    "paper_mdp": Preset(
        selection="ucb1", exploration=1.0, stop="visits", leaf="evaluate", merge="value"
    ),
    # Exact beliefs give rewards without noise, and an evaluation that a policy can reach.
    "belief": Preset(
        selection="ucb1",
        exploration=0.5,
        stop="new_node",
        leaf="evaluate",
        merge="value",
        backup="bellman",
        patience=32,
    ),
}
