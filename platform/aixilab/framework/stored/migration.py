"""The config of a stored run, as this release would have written it."""

import copy

from aixilab.framework.config.composition import Config
from aixilab.framework.config.names import stable_name
from aixilab.tracking.reading import StoredRun

_BEFORE_A_KEY_EXISTED: dict[tuple[str, str], Config] = {
    ("machine", "universal"): {
        "substitution_length": 0,
        "mixing": False,
        "max_period": 0,
        "switching": False,
        "formulas": 0,
        "combination_length": 0,
        "stencils": 0,
        "statistics": False,
        "tape_length": 0,
        "bytes_length": 40,
        "early_stop": 0,
        "estimator": "ctw",
    },
    ("machine", "rules"): {"estimator": "ctw"},
    ("machine", "tape"): {"samples": 0},
    ("model", "universal"): {"seen_weight": 0},
    ("model", "ctw"): {"seen_weight": 0},
    **{("planner", name): {"system_math": True} for name in ("uct", "mc", "mmmc")},
    ("planner", "alphabeta"): {"game_solver": False},
    ("domain", "openspiel"): {"native_rollouts": False},
    ("domain", "connect_four"): {"system_math": True, "instances": "late"},
}
"""The values that repeat a run which was stored without these keys."""


def stored_config(run: StoredRun) -> Config:
    """With stable names in place of format 1's paths."""
    config: Config = copy.deepcopy(run.manifest.get("config", {}))
    for _, node in nodes_in(config):
        node["_target_"] = stable_name(node["_target_"])
    return config


def config_to_repeat(run: StoredRun) -> Config:
    config = stored_config(run)
    for group, node in nodes_in(config):
        for key, value in _BEFORE_A_KEY_EXISTED.get((group, node["_target_"]), {}).items():
            node.setdefault(key, value)
    return config


def nodes_in(config: Config) -> list[tuple[str, Config]]:
    if "function" in config:
        return []
    listed = [("planner", node) for node in config.get("planner_settings", {}).values()]
    return [
        (group, node)
        for group, node in [*config.items(), *listed]
        if isinstance(node, dict) and "_target_" in node
    ]
