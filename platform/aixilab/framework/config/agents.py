"""The keys that choose an agent and its environment, for `agent` and `aiq`."""

import dataclasses
from typing import get_args

from aixilab.agents.agent import Chooser, SearcherDesign, imagined_traits
from aixilab.agents.environments.interface import Environment
from aixilab.agents.environments.outside import LiveGymnasium, UserEnvironment
from aixilab.agents.format1.models import CTWModel, UniversalModel
from aixilab.agents.interface import AgentDesign, ModelSettings
from aixilab.agents.states.agent import DefaultAgent
from aixilab.agents.states.plans import Exploration
from aixilab.agents.user_agent import UserDesign
from aixilab.domains.gymnasium.making import id_of
from aixilab.foundation.errors import InputError
from aixilab.framework.config.composition import Config, group_option
from aixilab.framework.config.names import class_of
from aixilab.framework.config.schema import build
from aixilab.framework.config.targets import (
    instantiate,
    names_users_own,
    options_of,
    passed_from,
    planner_from,
    record_settings,
    subclass_from,
    with_its_files,
)
from aixilab.framework.inputs.files import InputFiles
from aixilab.planning.interface import Planner
from aixilab.planning.planners.uct import UCT, MonteCarlo

_SEARCH_KEYS = ("budget", "horizon", "discount", "epsilon", "half_life")
_SEARCH_GROUPS = {"model": "universal", "planner": "uct"}
_UNTUNED = {"uct": {"backup": "bellman", "stop": "new_node", "exploration": 0.3}}


def environment_from(node: Config, files: InputFiles) -> tuple[Environment, Config]:
    """With the settings that were tuned for it."""
    tuned = node.pop("tuned", {})
    if not names_users_own(node):
        return instantiate(node, "environment", Environment), tuned
    if (made := passed_from("gymnasium", node, files)) is not None:
        tuned = group_option("environment", "gymnasium")["tuned"]
        return LiveGymnasium(id=id_of(made), instance=made), tuned
    if files.has_object(node["_target_"]) and (
        subclassed := subclass_from(node, "environment", Environment, files)
    ):
        return subclassed, tuned
    options = options_of(node)
    return UserEnvironment(files.user_class(node["_target_"], options), options), tuned


def design_from(config: Config, tuned: Config, files: InputFiles) -> AgentDesign:
    """The default agent, unless a key asks for another. Then `tuned` fills in what is not set."""
    settings = config["settings"]
    asking = _keys_of_other_agents(config)
    if settings == "default" and asking:
        raise InputError(f"settings=default takes no {asking[0]}; leave out one of the two")
    config["settings"] = settings or ("tuned" if asking else "default")
    if config["settings"] == "default":
        agent = build(DefaultAgent, given(config, DefaultAgent))
        config |= vars(agent) | {group: {"_target_": agent.name} for group in _SEARCH_GROUPS}
        return agent
    if config["exploration"] in set(get_args(Exploration)) - {"thompson"}:
        key = (asking or ["settings=tuned"])[0]
        raise InputError(
            f"exploration={config['exploration']} is the default agent's, which takes no {key}"
        )
    for group, name in _SEARCH_GROUPS.items():
        if _is_default(config, group):
            config[group]["_target_"] = name
    if _is_design(config["planner"]):
        return _baseline(config)
    return _searcher(config, tuned, files)


def entrant_from(node: Config, search: Config, files: InputFiles) -> AgentDesign:
    """An entry of `aiq`'s planners. A searching agent gets the keys in `search`, and no tuning."""
    if names_users_own(node):
        options = options_of(node)
        return UserDesign(files.user_class(node["_target_"], options), options)
    if _is_design(node):
        design: AgentDesign = instantiate(node, "planner", AgentDesign)
        return design
    config = dict.fromkeys(("exploration", *_SEARCH_KEYS)) | search
    return _searcher(config | {"model": {"_target_": "universal"}, "planner": node}, {}, files)


def given(config: Config, cls: type) -> Config:
    names = (field.name for field in dataclasses.fields(cls))
    return {name: config[name] for name in names if config[name] is not None}


def _keys_of_other_agents(config: Config) -> list[str]:
    keys = [f"{key}=" for key in _SEARCH_KEYS if config[key] is not None]
    for group in _SEARCH_GROUPS:
        inner = [f"{group}.{key}=" for key in options_of(config[group])]
        keys += inner if _is_default(config, group) else [f"other {group}="]
    return keys + ["exploration=epsilon"] * (config["exploration"] == "epsilon")


def _is_default(config: Config, group: str) -> bool:
    return not names_users_own(config[group]) and class_of(config[group], group) is DefaultAgent


def _is_design(node: Config) -> bool:
    cls = None if names_users_own(node) else class_of(node, "planner")
    return isinstance(cls, type) and issubclass(cls, AgentDesign)


def _baseline(config: Config) -> AgentDesign:
    design: AgentDesign = instantiate(config["planner"], "planner", AgentDesign)
    if unused := [key for key in ("exploration", *_SEARCH_KEYS) if config[key] is not None]:
        raise InputError(
            f"planner={config['planner']['_target_']} takes no {unused[0]}=; its keys are "
            + ", ".join(f"planner.{key}" for key in vars(design))
        )
    return design


def _searcher(config: Config, tuned: Config, files: InputFiles) -> SearcherDesign:
    _apply_tuning(config, tuned)
    node = config["planner"]
    model = instantiate(config["model"], "model", ModelSettings)
    planner: Chooser = (
        planner_from(node, files)
        if names_users_own(node)
        else instantiate(node, "planner", Chooser)
    )
    if isinstance(planner, Planner) and not names_users_own(node):
        planner = with_its_files(planner, files)
    settings = build(SearcherDesign, given(config, SearcherDesign), model=model, planner=planner)
    config |= {key: value for key, value in vars(settings).items() if config[key] is None}
    if isinstance(planner, Planner):
        record_settings(node, planner.for_domain(imagined_traits(settings.discount)))
    return settings


def _apply_tuning(config: Config, tuned: Config) -> None:
    """An environment's `tuned` settings fill in what the user has not set, where they apply."""
    planner = None if names_users_own(config["planner"]) else class_of(config["planner"], "planner")
    has_trees = class_of(config["model"], "model") in (UniversalModel, CTWModel)
    if planner is MonteCarlo:
        # It has no tree, so without rollouts it would look one cycle ahead, whatever the horizon.
        config["planner"].setdefault("leaf", "rollout")
    for layer in (tuned, _UNTUNED):
        for key, value in layer.items():
            if (key == "model" and has_trees) or (key == "uct" and planner is UCT):
                node = config["model" if key == "model" else "planner"]
                for name, setting in value.items():
                    node.setdefault(name, setting)
            elif key not in ("model", "uct") and config[key] is None:
                config[key] = value
