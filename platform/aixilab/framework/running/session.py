"""Running the points of one command line, each under its label, its name and its folder."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import msgspec

from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import print_note, print_result
from aixilab.framework.config.overrides import CommandLine
from aixilab.framework.interface import Experiment
from aixilab.framework.results import Result
from aixilab.framework.running.batches import Batches
from aixilab.framework.running.checking import POINTS_WORTH_A_NOTE
from aixilab.framework.running.point_run import PointRun
from aixilab.framework.running.points import Point, RunSettings, describe, points_of
from aixilab.framework.running.recorder import Recorder, Summariser

_MOST_POINTS_WITH_FIGURES = 10


def run_command(command: Experiment[Result], arguments: Sequence[str]) -> int:
    line = CommandLine.parse(arguments)
    points = points_of(command, line)
    if line.show_config:
        return show_configs(points)
    return run_points(points, f"{command.name} sweep" if line.multirun else None)


def show_configs(points: Sequence[Point]) -> int:
    print_result(
        "---\n".join(msgspec.yaml.encode(point.full_config()).decode() for point in points), end=""
    )
    return 0


def run_points(
    points: Sequence[Point], sweep_name: str | None = None, summarise: Summariser | None = None
) -> int:
    """Run, track and print `points`, as children of a parent run if they are a sweep."""
    if any(point.settings.tracking != points[0].settings.tracking for point in points):
        raise InputError("the points of one sweep must share their tracking settings")
    if len(points) >= POINTS_WORTH_A_NOTE:
        recorded = points[0].settings.tracking.enabled
        advice = "; recording them takes time, which tracking=off saves" if recorded else ""
        print_note(f"running {len(points):,} points{advice}")
    with Recorder(_shared_settings(points), sweep_name, summarise) as recorder:
        with Batches(recorder, len(points)) as batches:
            finished = batches.run(_runs(points, recorder))
        batches.discard_checkpoints()
        return recorder.conclude(finished)


def _shared_settings(points: Sequence[Point]) -> RunSettings:
    """Those of the sweep itself."""
    settings = points[0].settings
    if _have_own_folders(points):
        around = os.path.commonpath([Path(str(each.settings.out)).absolute() for each in points])
        settings = replace(settings, out=str(Path(around, "sweep")))
    return replace(settings, name=None) if _have_own_names(points) else settings


def _have_own_names(points: Sequence[Point]) -> bool:
    return len({point.settings.name for point in points}) > 1


def _have_own_folders(points: Sequence[Point]) -> bool:
    """Whether one `out`, such as runs/${seed}, has come to a different folder for each."""
    typed = {point.overrides.get("out") for point in points}
    return len(typed) == 1 and 1 < len(points) == len({point.settings.out for point in points})


def _runs(points: Sequence[Point], recorder: Recorder) -> list[PointRun]:
    numbered = recorder.parent and not _have_own_folders(points)
    named = not recorder.parent or _have_own_names(points)
    runs = []
    for number, (point, label) in enumerate(zip(points, _labels(points), strict=True)):
        settings = point.settings
        if settings.figures is None:
            settings = replace(settings, figures=len(points) <= _MOST_POINTS_WITH_FIGURES)
        if settings.out is not None and numbered:
            settings = replace(settings, out=str(Path(settings.out, str(number))))
        name = settings.name if named or point.earlier else None
        runs.append(PointRun(replace(point, settings=settings), label, recorder, name))
    return runs


def _labels(points: Sequence[Point]) -> list[str]:
    """The overrides in which each point differs from the others; among several commands, its name."""
    first, mixed = points[0].overrides, len({point.command.name for point in points}) > 1
    if mixed and len({point.settings.name for point in points} - {None}) == len(points):
        return [str(point.settings.name) for point in points]
    varied = {
        key
        for point in points
        for key in point.overrides | first
        if point.overrides.get(key) != first.get(key)
    }
    labels = []
    for point in points:
        label = describe({key: value for key, value in point.overrides.items() if key in varied})
        labels.append(f"{point.command.name} {label}".strip() if mixed else label)
    return labels
