"""`aixilab sweep NAME`: the points of a file in jobs/sweeps, or of a user's file like them."""

import importlib
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import msgspec

from aixilab.bundle import bundled
from aixilab.commands import COMMANDS
from aixilab.errors import InputError
from aixilab.experiments.config.overrides import CommandLine, expand
from aixilab.experiments.inputs.files import InputFiles, shipped_inputs
from aixilab.experiments.points import Point, make_point
from aixilab.experiments.recorder import Finished, Summary
from aixilab.experiments.session import run_points, show_configs
from aixilab.reporting.views import rendered


class _SweepFile(msgspec.Struct, forbid_unknown_fields=True):
    """Each line of a size is the arguments of a multirun, which follow the `shared` ones.

    Without a `command` for the file, each line starts with its own.
    """

    sizes: dict[str, list[str]]
    command: str = ""
    format: Literal[1] = 1
    about: str = ""
    shared: str = ""
    report: Literal["figure2", "figure3", "figure4", "trees", "machines"] | None = None


@dataclass(frozen=True)
class Sweep:
    name: str
    points: list[Point]
    report: str | None


def main(arguments: Sequence[str]) -> int:
    sweep = load(arguments)
    if "--cfg" in arguments:
        return show_configs(sweep.points)
    return run_points(
        sweep.points, sweep.name, partial(_summarise, sweep.report) if sweep.report else None
    )


def load(arguments: Sequence[str]) -> Sweep:
    line = CommandLine.parse(arguments, most_words=1)
    named = {path.stem: str(path) for path in sorted(bundled("jobs/sweeps").glob("*.yaml"))}
    name = line.words[0] if line.words else ""
    if name not in named and not name.endswith((".yaml", ".yml")):
        raise InputError(f"name a sweep: one of {', '.join(named)}, or a .yaml file of your own")
    shared = shipped_inputs()
    try:
        file = msgspec.yaml.decode(
            InputFiles(cache={} if name in named else shared).text(named.get(name, name)),
            type=_SweepFile,
        )
        sizes = {
            size: [shlex.split(f"{file.command} {text}") for text in texts]
            for size, texts in file.sizes.items()
        }
        for_all = shlex.split(file.shared)
    except (msgspec.MsgspecError, ValueError) as error:
        raise InputError(f"{name} is not a sweep file: {error}") from None
    chosen = [item.removeprefix("size=") for item in line.overrides if item.startswith("size=")]
    size = chosen[-1] if chosen else next(iter(sizes), "")
    if not sizes.get(size):
        raise InputError(f"{name} has no points for size={size}; it has {', '.join(sizes)}")
    extra = [item for item in line.overrides if not item.startswith("size=")]
    points = []
    for command, *words in filter(None, sizes[size]):
        if command not in COMMANDS or not COMMANDS[command].is_experiment:
            raise InputError(f"{name} names the command {command}, which cannot be swept")
        own = CommandLine.parse([*for_all, *words, *extra]).overrides
        points += [
            make_point(command, overrides, InputFiles(config_dir=line.config_dir, cache=shared))
            for overrides in expand(own, multirun=True)
        ]
    return Sweep(f"{name} {size}", points, file.report)


def _summarise(report: str, finished: list[Finished]) -> Summary:
    module = importlib.import_module(f"aixilab.reporting.sweeps.{report}")
    result = module.summary([(point.point.config, point.result) for point in finished])
    return Summary(result, module.text(result), rendered(report, partial(module.figure, result)))
