"""`aixilab rerun RUN_ID`: repeat a run from what was stored, and say whether it came out the same."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

from aixilab.commands import Tool, experiment
from aixilab.foundation.errors import AixilabError, InputError
from aixilab.foundation.messages import brief, print_note
from aixilab.framework.config.composition import compose
from aixilab.framework.config.overrides import CommandLine, expand
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.running.points import (
    Earlier,
    Point,
    RunSettings,
    point_from_config,
    take_run_settings,
)
from aixilab.framework.running.session import run_points, show_configs
from aixilab.framework.stored.migration import config_to_repeat
from aixilab.tracking.provenance import provenance
from aixilab.tracking.reading import StoredRun, members, run_by_id, stored_runs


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
    originals = members(runs, run) if run.has_points else [run]
    if not originals:
        raise AixilabError(f"the sweep {run.id} has no points to repeat")
    points = [_point(each, settings) for each in originals]
    if line.show_config:
        return show_configs(points)
    return run_points(points, f"rerun of {run.name}" if run.has_points else None)


def _point(run: StoredRun, settings: RunSettings) -> Point:
    if not run.manifest:
        raise AixilabError(f"the config of run {run.id} is missing from {run.files_uri}")
    if (command := experiment(run.command)) is None:
        raise AixilabError(
            f"run {run.id} is of the command {run.command}, which needs a newer aixilab"
        )
    inputs = {name: run.file(f"inputs/{digest}") for name, digest in run.manifest["inputs"].items()}
    for name, content in inputs.items():
        if content is None or hashlib.sha256(content).hexdigest() != run.manifest["inputs"][name]:
            raise AixilabError(
                f"the stored copy of {name} is missing or damaged in {run.files_uri}"
            )
    _note_differences(run)
    # Keys that this version has added since take their defaults. A saved agent is not overwritten.
    take_run_settings(defaults := compose(run.command, {}))
    config = defaults | config_to_repeat(run) | ({"save": None} if "save" in defaults else {})
    files = InputFiles(cache={name: data or b"" for name, data in inputs.items()}, is_stored=True)
    point = point_from_config(
        command,
        {},
        config,
        replace(settings, name=settings.name or f"rerun of {run.name}"),
        files,
    )
    if unstored := [name for name in files.contents if name not in inputs]:
        print_note(
            f"run {run.id} did not store {brief(', '.join(unstored))}, so the repeat takes what "
            "is on the disk, which may have changed since"
        )
    earlier = Earlier(
        run.id, run.outcome.get("result"), run.tags, run.manifest.get("corrections", 0)
    )
    return replace(point, earlier=earlier)


def _note_differences(run: StoredRun) -> None:
    now = provenance()
    for name, stored in sorted(run.tags.items()):
        if name.startswith(("code.", "package.", "machine.")) and stored != now.get(name):
            print_note(f"{name} differs: the run had {stored}, and this is {now.get(name, 'none')}")
    if run.tags.get("aixilab.repeatable") == "false":
        print_note(
            "the run had a time budget or an outside engine, so its result is not repeatable"
        )


COMMAND = Tool(main, shows_config=True)
