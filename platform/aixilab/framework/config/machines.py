"""The `machine` group as an object, with the files that it reads and the effort that it is given."""

from dataclasses import replace
from typing import Any, cast

from aixilab.foundation.errors import check_range
from aixilab.framework.config.composition import Config
from aixilab.framework.config.members import mixture_from
from aixilab.framework.config.names import class_of
from aixilab.framework.config.schema import convert
from aixilab.framework.config.targets import (
    instantiate,
    names_users_own,
    options_of,
    subclass_from,
)
from aixilab.framework.inputs.files import InputFiles
from aixilab.induction.mixture import Mixture
from aixilab.induction.mixture_of import MixtureOf
from aixilab.induction.own.machine import OUR_KEYS, UserMachine
from aixilab.machines.formulas.language.prior import SHIPPED, with_contents


def machine_from(node: Config, files: InputFiles, effort: object = 1) -> Mixture:
    times = cast(float, convert("effort", effort, float))
    check_range("effort", times, 0.001, 1000)
    mixture = _machine(node, files)
    return mixture if times == 1 else mixture.with_effort(times)


def _machine(node: Config, files: InputFiles) -> Mixture:
    """A prior's file is read through `files`, so that it is stored with the run."""
    if "prior_file" not in node or files.has_object(node["_target_"]):
        return _built_in(node, files) or _users_own(node, files)
    name = node["prior_file"]
    node["prior_file"] = SHIPPED
    mixture: Any = _built_in(node, files)
    node["prior_file"] = name
    if mixture is None:
        return _users_own(node, files)
    prior_file = with_contents(convert("machine.prior_file", name, str), files.read)
    return cast(Mixture, replace(mixture, prior_file=prior_file))


def _built_in(node: Config, files: InputFiles) -> Mixture | None:
    """Or a user's subclass of one."""
    if names_users_own(node):
        return cast(Mixture | None, subclass_from(node, "machine", Mixture, files))
    if class_of(node, "machine") is not MixtureOf:
        return cast(Mixture, instantiate(node, "machine", Mixture))
    return cast(Mixture, mixture_from(MixtureOf, "machine", node, files, _machine))


def _users_own(node: Config, files: InputFiles) -> Mixture:
    """A key of ours goes to the constructor too, if that takes it."""
    target, options = node["_target_"], options_of(node)
    ours = {key: options.pop(key) for key in OUR_KEYS if key in options}
    if not files.has_object(target):
        user_class = files.user_class(target)
        options |= {key: value for key, value in ours.items() if user_class.takes(key)}
    return UserMachine.of(files.user_class(target, options), options, ours)
