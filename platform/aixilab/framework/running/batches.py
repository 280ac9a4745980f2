"""Running batches of points on one pool of workers, under one progress bar.

The main thread only starts Ray, waits and prints. All work is on other threads, so Ctrl-C
reaches the clean-up at once, even from the middle of compiling or of a long kernel.
"""

import itertools
import json
import time
import warnings
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from aixilab.cluster.connection import Connection
from aixilab.cluster.settings import WORTH_STARTING_RAY_SECONDS, ClusterSettings
from aixilab.foundation.bundle import code_hash
from aixilab.foundation.messages import ProgressBar, print_note
from aixilab.foundation.threads import in_background, on_threads
from aixilab.foundation.work import InlineRunner, Journal
from aixilab.framework.running.compiling_ahead import CompilingAhead
from aixilab.framework.running.estimates import (
    core_seconds,
    one_of_each_kind,
    timed_core_seconds,
    trials_of,
    warm_up,
)
from aixilab.framework.running.point_run import PointRun
from aixilab.framework.running.points import Point
from aixilab.framework.running.recorder import Finished, Recorder
from aixilab.reporting.terminal import duration
from aixilab.tracking.checkpoints import discard

_WORTH_A_CHECKPOINT_SECONDS = 2
_SURELY_COMPILING_SECONDS = _LEAST_PATIENCE_SECONDS = 1
_WORTH_WAITING_SECONDS = 4
_WORTH_A_WARNING_SECONDS = 600
_MOST_POINTS_AT_ONCE = 256


class _Workers(NamedTuple):
    plan: ClusterSettings | None = None
    new_runner: Callable[[Journal | None], Any] = InlineRunner
    points_at_once: int = 1


class Batches(ExitStack):
    """The first batch that has work to do decides where all `total` points run."""

    def __init__(self, recorder: Recorder, total: int) -> None:
        super().__init__()
        self._recorder, self._total, self._done = recorder, total, 0
        self._running: list[PointRun] = []
        self._seconds = self._shareable_seconds = 0.0
        self._connection: Connection | None = None
        self._workers, self._pool = _Workers(), ExitStack()
        self._estimated: set[ClusterSettings] = set()
        self._spent_checkpoints: list[Path] = []
        self.compute_seconds = 0.0

    def run(self, runs: list[PointRun]) -> list[Finished]:
        """Points with the same cluster settings run at the same time. All are printed in order."""
        if self._recorder.parent:
            self._recall_finished(runs)
        if self._connection is None and any(run.to_do for run in runs):
            self._start(runs)
        self._running = runs
        groups = itertools.groupby(runs, key=self._plan)
        finished = [each for plan, group in groups for each in self._run_group(plan, [*group])]
        self._running, self._done = [], self._done + len(runs)
        self._spent_checkpoints += [
            run.checkpoint_path for run, each in zip(runs, finished, strict=True) if each.has_result
        ]
        return finished

    def discard_checkpoints(self) -> None:
        """Not before the end: with tracking off, they are all that a second try can go on from."""
        for path in self._spent_checkpoints:
            discard(path)

    def _plan(self, run: PointRun) -> ClusterSettings:
        return run.point.settings.cluster.decided(self._shareable_seconds)

    def _progress(self) -> float:
        return (self._done + sum(run.progress for run in self._running)) / self._total

    def _recall_finished(self, runs: list[PointRun]) -> None:
        """A sweep over the cluster's settings is there to time them, so nothing is skipped then."""
        settings = runs[0].point.settings
        timed = any(run.point.settings.cluster != settings.cluster for run in runs)
        if timed or not (settings.resume and settings.tracking.enabled):
            return
        identities = [run.point.identity for run in runs]
        found = self._recorder.tracker.finished_points(code_hash(), identities).result().finished
        for run in runs:
            if run.point.identity in found and not run.point.owes_files:
                run_id, content = found[run.point.identity]
                run.recall(run_id, json.loads(content))
        if skipped := sum(not run.to_do for run in runs):
            count = f"{skipped} of {len(runs)}" if len(runs) == self._total else "some"
            print_note(f"{count} points had finished already; resume=false runs them again")

    def _start(self, runs: list[PointRun]) -> None:
        to_do = [run.point for run in runs if run.to_do]
        self.enter_context(ProgressBar(self._progress))
        self.enter_context(CompilingAhead(partial(trials_of, to_do)))
        # Where no place depends on the time, the first results do not wait for the others' trials.
        if any(point.settings.cluster.mode == "auto" for point in to_do):
            self._time_the_first([run for run in runs if run.to_do and not run.point.job.has_trial])
            self._estimate(to_do, 1 + (self._total - self._done - len(runs)) / len(to_do))
        self._connection = self.enter_context(Connection([self._plan(run) for run in runs]))
        self.enter_context(self._pool)

    def _time_the_first(self, untried: list[PointRun]) -> None:
        """Of jobs that have no trial. It runs here, and if it is slow the others go to Ray."""
        if len(untried) > 1:
            self._recorder.tracker.check_open()
            others, started = self._total - self._done - 1, time.perf_counter()
            patience = max(WORTH_STARTING_RAY_SECONDS / others, _LEAST_PATIENCE_SECONDS)
            wait([untried[0].start_inline()], timeout=patience)
            self._shareable_seconds = (time.perf_counter() - started) * others

    def _estimate(
        self, to_do: list[Point], scale: float, meanwhile: Callable[[], object] = lambda: None
    ) -> None:
        # numba resets the filters of warnings as it compiles, and would undo this one of Ray's imports.
        warnings.filterwarnings("ignore", "SOCKS support in urllib3")
        estimate = in_background(partial(core_seconds, to_do))
        if wait([estimate], timeout=_SURELY_COMPILING_SECONDS).not_done:
            meanwhile()
        self._seconds = max(self._seconds, seconds := estimate.result() * scale)
        is_one_long_job = self._total == 1 and seconds > _WORTH_WAITING_SECONDS
        shareable = to_do[0].job.shareable_seconds(seconds) if is_one_long_job else seconds
        self._shareable_seconds = max(self._shareable_seconds, shareable)
        self._estimated |= {point.settings.cluster for point in to_do}
        if seconds > _WORTH_A_WARNING_SECONDS:
            _warn_if_long(to_do, scale)
        # Quick work need not wait for the store: its result is printed even if that fails to open.
        is_quick = seconds <= _WORTH_WAITING_SECONDS
        if not (is_quick and to_do[0].settings.tracking.is_local):
            self._recorder.tracker.check_open()

    def _run_group(self, plan: ClusterSettings, runs: list[PointRun]) -> list[Finished]:
        to_do = [run.point for run in runs if run.to_do]
        if self._connection and to_do and to_do[0].settings.cluster not in self._estimated:
            scale = 1 + (self._total - self._done - len(self._running)) / len(to_do)
            self._estimate(to_do, scale, partial(self._connection.start, plan))
        if to_do and plan != self._workers.plan:
            self._pool.close()
            self._workers = self._new_workers(plan, to_do)
        is_untried = any(not point.job.has_trial for point in to_do)
        checkpointing = is_untried or self._seconds > _WORTH_A_CHECKPOINT_SECONDS
        started = time.perf_counter()
        calls = [partial(run.execute, self._workers.new_runner, checkpointing) for run in runs]
        # A notebook lives on after Ctrl-C, so no work may be left running on another thread.
        is_here = self._recorder.in_library and plan.mode == "inline"
        futures = [] if is_here else on_threads(calls, self._workers.points_at_once)
        try:
            return [
                self._recorder.show(call())
                for call in (calls if is_here else [each.result for each in futures])
            ]
        finally:
            self.compute_seconds += time.perf_counter() - started
            for future in futures:
                future.cancel()

    def _new_workers(self, plan: ClusterSettings, to_do: list[Point]) -> _Workers:
        if plan.mode == "inline" or self._connection is None:
            cores = to_do[0].settings.cluster.cores_inline
            return _Workers(plan, partial(InlineRunner, cores=cores))
        pool = self._pool.enter_context(
            self._connection.pool(plan, partial(warm_up, one_of_each_kind(to_do)))
        )
        from aixilab.cluster.runner import RayRunner

        # On a cluster that may grow, many points are kept ready; a private one needs few.
        at_once = 2 * plan.workers if plan.workers else _MOST_POINTS_AT_ONCE
        return _Workers(plan, partial(RayRunner, pool), min(at_once, _MOST_POINTS_AT_ONCE))


def _warn_if_long(points: list[Point], scale: float) -> None:
    """Print how long the points will take, if it is long and a trial can tell."""
    seconds = in_background(partial(timed_core_seconds, points)).result()
    if seconds is not None and seconds * scale > _WORTH_A_WARNING_SECONDS:
        print_note(f"this will take about {duration(seconds * scale)} of one core; Ctrl-C stops it")
