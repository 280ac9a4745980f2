"""Config groups as objects: the domain, planner or machine that a `_target_` names."""

import dataclasses
from typing import Any, cast

from aixilab.domains.interface import Domain
from aixilab.domains.user_domain import UserDomain
from aixilab.foundation.errors import InputError
from aixilab.foundation.subclasses import built_in_base, loaded_from
from aixilab.framework.config.composition import Config, group_option
from aixilab.framework.config.grammar import parse_value, split_outside_brackets
from aixilab.framework.config.groups import is_python_file
from aixilab.framework.config.names import class_of, name_of
from aixilab.framework.config.references import resolved_beside
from aixilab.framework.config.schema import build, convert
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.inputs.named import named_files
from aixilab.planning.interface import Planner
from aixilab.planning.planners.gtp_engine import GtpEngine
from aixilab.planning.planners.gtp_files import EngineWithFiles, command_words
from aixilab.planning.planners.user_planner import UserPlanner


def instantiate(node: Config, group: str, base: Any) -> Any:
    """Build the group's dataclass, and write its name and its defaults into `node` for the record."""
    cls = class_of(node, group)
    if not (isinstance(cls, type) and issubclass(cls, base)):
        raise InputError(f"{group}={getattr(cls, '__name__', cls)} does not fit this command")
    instance: Any = build(cls, options_of(node), f"{group}.")
    node["_target_"] = name_of(cls) or node["_target_"]
    record_settings(node, instance)
    return instance


def subclass_from(node: Config, group: str, base: type, files: InputFiles) -> Any:
    """An object of FILE.py:Class if that is a subclass of a built-in `base`; otherwise None."""
    cls = loaded_from(files.user_class(node["_target_"]))
    if not (issubclass(cls, base) and built_in_base(cls)):
        return None
    return build(cls, options_of(node), f"{group}.")


def record_settings(node: Config, instance: Any) -> None:
    """So that `--cfg` and the stored run show the values that are used."""
    if not names_a_file(node):
        node.update(
            {field.name: getattr(instance, field.name) for field in dataclasses.fields(instance)}
        )


def domain_from(node: Config, files: InputFiles) -> Domain:
    if not names_a_file(node):
        return cast(Domain, instantiate(node, "domain", Domain))
    if subclassed := subclass_from(node, "domain", Domain, files):
        return cast(Domain, subclassed)
    return UserDomain(files.user_class(node["_target_"], options_of(node)), options_of(node))


def planner_from(node: Config, files: InputFiles) -> Planner:
    if not names_a_file(node):
        return _with_its_files(instantiate(node, "planner", Planner), files)
    subclassed = subclass_from(node, "planner", Planner, files)
    if subclassed and not hasattr(subclassed, "choose"):
        return cast(Planner, subclassed)
    options = options_of(node)
    ours: Config = {key: options.pop(key) for key in ("trees", "merge") if key in options}
    return build(
        UserPlanner,
        ours,
        "planner.",
        user_class=files.user_class(node["_target_"], options),
        options=options,
    )


def _with_its_files(planner: Planner, files: InputFiles) -> Planner:
    if not isinstance(planner, GtpEngine):
        return planner
    named = named_files(files, command_words(planner.command))
    return EngineWithFiles.of(planner, named) if named.by_text else planner


def planners_from(config: Config, files: InputFiles, domain: Domain) -> list[tuple[str, Planner]]:
    """The entries of `planners=[uct,uct:trees=4,FILE.py:Class]`, each under its own name.

    A `planner.KEY=` goes to every entry that has that key and does not set it.
    """
    if isinstance(listed := config["planners"], str):
        listed = split_outside_brackets(listed.strip().removeprefix("[").removesuffix("]"))
    config["planners"] = [entry.strip(" '\"") for entry in convert("planners", listed, list[str])]
    stored, shared = config.setdefault("planner_settings", {}), config["planner"]
    used: set[str] = set()
    for entry in config["planners"]:
        node = stored.get(entry) or _entry_node(entry, config, files)
        stored[entry] = node
        used.update(node)
    if unused := [key for key in shared if key not in used]:
        raise InputError(
            f"planner.{unused[0]} is not a key of any of {', '.join(config['planners'])}"
        )
    planners = []
    for entry in config["planners"]:
        planners.append(
            (entry, planner := planner_from(stored[entry], files).for_domain(domain.traits))
        )
        record_settings(stored[entry], planner)
    return planners


def settings_of(planner: Planner) -> dict[str, Any]:
    """As plain values, for a result. They include all that a preset has set."""
    if isinstance(planner, UserPlanner):
        return {"trees": planner.trees, "merge": planner.merge, **planner.options}
    return {key: value for key, value in dataclasses.asdict(planner).items() if key != "preset"}


def names_a_file(node: Config) -> bool:
    return is_python_file(node.get("_target_"))


def _entry_node(entry: str, config: Config, files: InputFiles) -> Config:
    pieces = entry.split(":")
    name = ":".join(piece for piece in pieces if "=" not in piece)
    own = (piece.partition("=") for piece in pieces if "=" in piece)
    options = {key: parse_value(key, text) for key, _, text in own}
    option = group_option("planner", name, files.config_dir)
    node: Config = resolved_beside(config, {"planner": option})["planner"]
    planner = planner_from(node | options, files)
    known = settings_of(planner) if names_a_file(node) else vars(planner)
    shared = {key: value for key, value in config["planner"].items() if key in known}
    return node | shared | options


def options_of(node: Config) -> Config:
    return {key: value for key, value in node.items() if key != "_target_"}
