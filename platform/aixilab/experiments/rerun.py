"""`aixilab rerun RUN_ID`: repeat a run from what was stored, and say whether it came out the same."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from aixilab.errors import AixilabError, InputError
from aixilab.experiments.config.composition import compose
from aixilab.experiments.config.overrides import CommandLine, expand
from aixilab.experiments.inputs.files import InputFiles
from aixilab.experiments.points import (
    Earlier,
    Point,
    RunSettings,
    point_from_config,
    take_run_settings,
)
from aixilab.experiments.session import run_points
from aixilab.messages import print_note
from aixilab.tracking.provenance import provenance
from aixilab.tracking.reading import StoredRun, members, run_by_id, stored_runs

_BEFORE_A_KEY_EXISTED: dict[str, dict[str, Any]] = {
    "aixilab.induction.mixtures.Universal": {"substitution_length": 0},
    "aixilab.agents.models.UniversalModel": {"seen_weight": 0},
    "aixilab.agents.models.CTWModel": {"seen_weight": 0},
    "aixilab.planning.uct.UCT": {"system_math": True},
    "aixilab.domains.connect_four.ConnectFour": {"system_math": True},
}
"""By class: the values that repeat a run which was stored without these keys."""


def main(arguments: Sequence[str]) -> int:
    line = CommandLine.parse(arguments, most_words=1)
    if not line.words:
        raise InputError("name the run to repeat: aixilab rerun RUN_ID")
    overrides = expand(line.overrides, multirun=False)[0]
    if "seed" in overrides:
        raise InputError("a rerun keeps the run's own seed")
    settings = replace(take_run_settings(compose("rerun", overrides)), resume=False)
    # With tracking=off the run is still read from the store, and only its repeat is not recorded.
    runs = stored_runs(source := replace(settings.tracking, enabled=True))
    run = run_by_id(runs, line.words[0], source)
    originals = members(runs, run) if run.command == "sweep" else [run]
    if not originals:
        raise AixilabError(f"the sweep {run.id} has no points to repeat")
    points = [_point(each, settings) for each in originals]
    return run_points(points, f"rerun of {run.name}" if run.command == "sweep" else None)


def _point(run: StoredRun, settings: RunSettings) -> Point:
    if not run.manifest:
        raise AixilabError(f"the config of run {run.id} is missing from {run.files_uri}")
    inputs = {name: run.file(f"inputs/{digest}") for name, digest in run.manifest["inputs"].items()}
    for name, content in inputs.items():
        if content is None or hashlib.sha256(content).hexdigest() != run.manifest["inputs"][name]:
            raise AixilabError(
                f"the stored copy of {name} is missing or damaged in {run.files_uri}"
            )
    _note_differences(run)
    # Keys that this version has added since take their defaults. A saved agent is not overwritten.
    take_run_settings(defaults := compose(run.command, {}))
    config = defaults | run.manifest["config"] | ({"save": None} if "save" in defaults else {})
    for nodes in (config, config.get("planner_settings", {})):
        for name, node in nodes.items():
            if isinstance(node, dict):
                nodes[name] = _BEFORE_A_KEY_EXISTED.get(node.get("_target_", ""), {}) | node
    files = InputFiles(cache={name: content or b"" for name, content in inputs.items()})
    point = point_from_config(
        run.command,
        {},
        config,
        replace(settings, name=settings.name or f"rerun of {run.name}"),
        files,
    )
    earlier = Earlier(
        run.id, run.outcome.get("result"), run.tags, run.manifest.get("corrections", 0)
    )
    return replace(point, earlier=earlier)


def _note_differences(run: StoredRun) -> None:
    now = provenance()
    names = sorted(
        name for name in {*now, *run.tags} if name.startswith(("code.", "package.", "machine."))
    )
    for name in (name for name in names if now.get(name) != run.tags.get(name)):
        print_note(
            f"{name} differs: the run had {run.tags.get(name, 'none')}, and this is {now.get(name, 'none')}"
        )
    if run.tags.get("aixilab.repeatable") == "false":
        print_note("the run had a time budget, so its result is not repeatable")
