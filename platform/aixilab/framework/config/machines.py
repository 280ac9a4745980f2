"""The `machine` group as an object, with the prior that it reads and the effort that it is given."""

from dataclasses import replace
from typing import Any, cast

from aixilab.foundation.errors import InputError, check_range
from aixilab.framework.config.composition import Config
from aixilab.framework.config.schema import convert
from aixilab.framework.config.targets import instantiate, names_users_own, subclass_from
from aixilab.framework.inputs.files import InputFiles
from aixilab.induction.mixture import Mixture
from aixilab.machines.formulas.language.prior import SHIPPED, with_contents


def machine_from(node: Config, files: InputFiles, effort: object = 1) -> Mixture:
    """A prior's file is read through `files`, so that it is stored with the run."""
    if "prior_file" not in node or files.has_object(node["_target_"]):
        return at_effort(_machine(node, files), effort)
    name = convert("machine.prior_file", node["prior_file"], str)
    node["prior_file"] = SHIPPED
    mixture: Any = _machine(node, files)
    node["prior_file"] = name
    return at_effort(replace(mixture, prior_file=with_contents(name, files.read)), effort)


def _machine(node: Config, files: InputFiles) -> Mixture:
    if not names_users_own(node):
        return cast(Mixture, instantiate(node, "machine", Mixture))
    if (subclassed := subclass_from(node, "machine", Mixture, files)) is None:
        raise InputError(f"machine={node['_target_']} must be a subclass of a built-in machine")
    return cast(Mixture, subclassed)


def at_effort(mixture: Mixture, effort: object) -> Mixture:
    times = cast(float, convert("effort", effort, float))
    check_range("effort", times, 0.001, 1000)
    return mixture if times == 1 else mixture.with_effort(times)
