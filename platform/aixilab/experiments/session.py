"""Running the points of one command line: where, in what order, and with what record.

The main thread only starts Ray, waits and prints. All work is on other threads, so Ctrl-C
reaches the clean-up at once, even from the middle of compiling or of a long kernel.
"""

import dataclasses
import itertools
import math
import queue
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TypeVar

import msgspec

from aixilab.cluster.connection import Connection
from aixilab.cluster.settings import ClusterSettings
from aixilab.errors import InputError
from aixilab.experiments.config.overrides import CommandLine
from aixilab.experiments.inputs.files import InputFiles
from aixilab.experiments.job import Job
from aixilab.experiments.point_run import Finished, PointRun, Recorder, Summariser
from aixilab.experiments.points import Point, describe, flattened, make_point
from aixilab.reporting.terminal import ProgressBar, duration, print_note
from aixilab.work import INLINE, Runner

Value = TypeVar("Value")

_WORTH_A_NOTE_SECONDS = 4
_WORTH_A_WARNING_SECONDS = 600
_MOST_POINTS_WITH_FIGURES = 10
_POINTS_TIMED = 8
_MOST_POINTS_AT_ONCE = 256


def run_command(command: str, arguments: Sequence[str]) -> int:
    line = CommandLine.parse(arguments)
    shared: dict[str, bytes] = {}
    points = [
        make_point(command, overrides, InputFiles(config_dir=line.config_dir, cache=shared))
        for overrides in line.points()
    ]
    if line.show_config:
        print(
            "---\n".join(msgspec.yaml.encode(point.full_config()).decode() for point in points),
            end="",
        )
        return 0
    return run_points(points, f"{command} sweep" if line.multirun else None)


def run_points(
    points: Sequence[Point],
    sweep_name: str | None = None,
    summarise: Summariser | None = None,
) -> int:
    """Run, track and print `points`, as children of a parent run if they are a sweep."""
    settings = points[0].settings
    if any(point.settings.tracking != settings.tracking for point in points):
        raise InputError("the points of one sweep must share their tracking settings")
    with Recorder(settings, sweep_name, summarise) as recorder:
        runs = _runs(points, recorder)
        estimate = in_background(partial(_estimate_seconds, points))
        if wait([estimate], timeout=_WORTH_A_NOTE_SECONDS).not_done:
            print_note("compiling; later runs will find the machine code in a cache")
        seconds = estimate.result()
        plans = [point.settings.cluster.decided(seconds) for point in points]
        _warn_if_long(seconds, plans[0])
        if settings.tracking.is_server:
            recorder.tracker.check_open()
        with (
            Connection(plans) as connection,
            ProgressBar(lambda: sum(run.progress for run in runs) / len(runs)),
        ):
            finished = []
            for plan, group in itertools.groupby(
                zip(plans, runs, strict=True), key=lambda pair: pair[0]
            ):
                finished += _run_group(
                    connection,
                    plan,
                    [run for _, run in group],
                    recorder,
                    seconds > _WORTH_A_NOTE_SECONDS,
                )
        return recorder.conclude(finished)


def in_background(function: Callable[[], Value]) -> Future[Value]:
    return _on_threads([function], 1)[0]


def _runs(points: Sequence[Point], recorder: Recorder) -> list[PointRun]:
    first = points[0].overrides
    varied = {
        key
        for point in points
        for key in point.overrides | first
        if point.overrides.get(key) != first.get(key)
    }
    runs = []
    for number, point in enumerate(points):
        settings = point.settings
        label = describe({key: value for key, value in point.overrides.items() if key in varied})
        if any(other.command != point.command for other in (points[0], points[-1])):
            label = f"{point.command} {label}"
        if settings.figures is None:
            settings = dataclasses.replace(
                settings, figures=len(points) <= _MOST_POINTS_WITH_FIGURES
            )
        if settings.out is not None and recorder.parent:
            settings = dataclasses.replace(settings, out=str(Path(settings.out, str(number))))
        runs.append(PointRun(dataclasses.replace(point, settings=settings), label, recorder))
    return runs


def _run_group(
    connection: Connection,
    plan: ClusterSettings,
    runs: list[PointRun],
    recorder: Recorder,
    wait_for_store: bool,
) -> list[Finished]:
    """Run points at the same time on one pool, and print them in order."""
    with ExitStack() as stack:
        new_runner: Callable[[], Runner] = lambda: INLINE  # noqa: E731
        at_once = 1
        if plan.mode != "inline":
            runs[0].announce()
            jobs = _one_of_each_kind([run.point for run in runs])
            pool = stack.enter_context(connection.pool(plan, partial(_warm_up, jobs)))
            from aixilab.cluster.runner import RayRunner

            new_runner = partial(RayRunner, pool)
            at_once = min(2 * max(pool.size, 2), _MOST_POINTS_AT_ONCE)
        if wait_for_store:
            recorder.tracker.check_open()
        futures = _on_threads([partial(run.execute, new_runner()) for run in runs], at_once)
        try:
            return [recorder.show(future.result()) for future in futures]
        finally:
            for future in futures:
                future.cancel()


def _on_threads(functions: list[Callable[[], Value]], threads: int) -> list[Future[Value]]:
    """Like a ThreadPoolExecutor, but its threads do not keep the process alive."""
    futures: list[Future[Value]] = [Future() for _ in functions]
    waiting: queue.SimpleQueue[int | None] = queue.SimpleQueue()
    for index in [*range(len(functions)), *[None] * threads]:
        waiting.put(index)

    def work() -> None:
        for index in iter(waiting.get, None):
            if index is not None and futures[index].set_running_or_notify_cancel():
                try:
                    futures[index].set_result(functions[index]())
                except BaseException as error:
                    futures[index].set_exception(error)

    for _ in range(min(threads, len(functions))):
        threading.Thread(target=work, daemon=True).start()
    return futures


def _estimate_seconds(points: Sequence[Point]) -> float:
    """From a sample of the points. A trial that fails will fail again, in a run that says so."""
    sample = points[:: math.ceil(len(points) / _POINTS_TIMED)]
    _warm_up(
        [job for job in _one_of_each_kind(points) if all(job is not point.job for point in sample)]
    )
    return _warm_up([point.job for point in sample]) * len(points) / len(sample)


def _warm_up(jobs: list[Job]) -> float:
    seconds = 0.0
    for job in jobs:
        try:
            seconds += job.estimate_seconds()
        except InputError:
            raise
        except Exception:
            continue
    return seconds


def _one_of_each_kind(points: Sequence[Point]) -> list[Job]:
    """Points that name the same classes need the same compiled code."""
    kinds: dict[tuple[str, ...], Job] = {}
    for point in points:
        targets = (
            str(value) for key, value in flattened(point.config).items() if key.endswith("_target_")
        )
        kinds.setdefault((point.command, *targets), point.job)
    return list(kinds.values())


def _warn_if_long(core_seconds: float, plan: ClusterSettings) -> None:
    if core_seconds / (plan.workers or 1) > _WORTH_A_WARNING_SECONDS:
        workers = f" on {plan.workers} workers" if (plan.workers or 1) > 1 else " of one core"
        print_note(
            f"this will take about {duration(core_seconds / (plan.workers or 1))}{workers}; Ctrl-C stops it"
        )
