"""The life of a run, and of the sweep around it: started, finished, recorded and shown."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from aixilab.errors import AixilabError
from aixilab.experiments.job import Outcome, Result
from aixilab.experiments.points import Point, RunSettings, describe
from aixilab.experiments.recording import as_json, closing, opening, result_file, write_files
from aixilab.reporting import views
from aixilab.reporting.terminal import one_line, print_error, print_note, print_result
from aixilab.tracking.messages import Receipt
from aixilab.tracking.provenance import provenance
from aixilab.tracking.records import Metric, Update, new_run
from aixilab.tracking.settings import home
from aixilab.tracking.tracker import Tracker
from aixilab.work import Runner, listening

_STARTED = time.perf_counter()


@dataclass(frozen=True)
class Finished:
    point: Point
    label: str
    """The overrides in which it differs from the other points of its sweep."""
    result: Result | None
    timing: dict[str, Any]
    error: Exception | None
    files: list[str]
    receipt: Future[Receipt]


@dataclass(frozen=True)
class Summary:
    """What a sweep makes of its points."""

    result: Result
    text: str = ""
    files: dict[str, bytes] = field(default_factory=dict)


Summariser = Callable[[list[Finished]], Summary]


class Recorder:
    """Knows which runs are open, so that none is left running in the store."""

    def __init__(
        self, settings: RunSettings, sweep_name: str | None, summarise: Summariser | None
    ) -> None:
        self._summarise = summarise
        self._settings, self.tracker = settings, Tracker(settings.tracking)
        self._open: dict[str, Update] = {}
        self._lock, self._closed = threading.Lock(), False
        self.parent = new_run(settings.name or sweep_name) if sweep_name else None
        if self.parent:
            self.send(replace(self.parent, tags={"aixilab.command": "sweep", **provenance()}))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with self._lock:
            self._closed = True
        if isinstance(error, Exception):
            for run in reversed(self._open.values()):
                self.tracker.send(closing(run, "FAILED", one_line(error)))
        if waiting := self.tracker.close().waiting:
            print_note(
                f"{self._settings.tracking.shown} is down; {waiting} records wait in {home() / 'outbox'} "
                "for the next command that uses it, such as aixilab runs"
            )

    def send(self, update: Update) -> Future[Receipt]:
        with self._lock:
            if self._closed:
                raise AixilabError("the run was stopped")
            if update.status == "RUNNING":
                self._open[update.key] = update
            else:
                del self._open[update.key]
            return self.tracker.send(update)

    def show(self, finished: Finished) -> Finished:
        """Print a point. If its record failed, the result is printed all the same."""
        point, receipt = finished.point, Receipt()
        try:
            receipt = finished.receipt.result()
        except AixilabError as error:
            finished = replace(finished, error=finished.error or error)
        if point.settings.output == "json" and finished.result is not None:
            line = {
                "command": point.command,
                "run_id": receipt.run_id,
                "result": finished.result,
                "timing": finished.timing,
            }
            print_result(as_json(line).decode())
        elif finished.result is not None and not self._summarise:
            text = views.text(point.command, finished.result, finished.timing)
            heading = f"== {finished.label}\n" if finished.label else ""
            print_result(
                f"{heading}{text}\n{_whereabouts(receipt, point.settings, finished.files)}"
            )
        if finished.error:
            print_error(finished.error, finished.label)
        return finished

    def conclude(self, finished: list[Finished]) -> int:
        """Close the parent run, if there is one, and return the exit status."""
        failed = [point for point in finished if point.error]
        if self.parent is None:
            return getattr(failed[0].error, "exit_status", 1) if failed else 0
        names = "; ".join(point.label or describe(point.point.overrides) for point in failed[:10])
        failure = f"{len(failed)} of {len(finished)} points failed: {names}" if failed else None
        summary = self._summarise(finished) if self._summarise and not failed else Summary({})
        result = summary.result | {
            "points": len(finished),
            "failed": [point.label for point in failed],
        }
        files = summary.files | result_file(
            "sweep", result, {"wall_seconds": time.perf_counter() - _STARTED}
        )
        receipt = self.send(
            closing(self.parent, "FAILED" if failed else "FINISHED", failure, files=files)
        )
        if self._settings.out is not None:
            write_files(Path(self._settings.out), files)
        if self._settings.output == "text":
            where = _whereabouts(receipt.result(), self._settings, list(files))
            print_result(
                "\n".join(
                    filter(
                        None,
                        [f"== {self.parent.name}: {len(finished)} points", summary.text, where],
                    )
                )
            )
        if failure:
            raise AixilabError(failure)
        receipt.result()
        return 0


class PointRun:
    def __init__(self, point: Point, label: str, recorder: Recorder) -> None:
        self.point, self._label, self._recorder = point, label, recorder
        self.progress = 0.0
        self._run: Update | None = None
        self._started = _STARTED
        if recorder.parent is None:
            self.announce()

    def announce(self) -> Update:
        """Open the run, if it is not open yet."""
        if self._run is None:
            point, parent = self.point, self._recorder.parent
            words = self._label or describe(
                {
                    key: value
                    for key, value in point.overrides.items()
                    if key.partition(".")[0] in point.config
                }
            )
            name = (None if parent else point.settings.name) or f"{point.command} {words}"[
                :120
            ].strip()
            self._run, self._started = (
                new_run(name, parent),
                time.perf_counter() if parent else _STARTED,
            )
            self._recorder.send(opening(self._run, point))
        return self._run

    def execute(self, runner: Runner) -> Finished:
        """Never raises for the point's own faults: a failed point does not stop its sweep."""
        run, point = self.announce(), self.point
        started = time.perf_counter()
        try:
            with listening(self._note_progress):
                outcome = point.job.run(runner)
        except Exception as raised:
            receipt = self._recorder.send(closing(run, "FAILED", one_line(raised)))
            return Finished(point, self._label, None, {}, raised, [], receipt)
        finally:
            self.progress = 1.0
        now = time.perf_counter()
        timing = {
            "compute_seconds": now - started,
            "wall_seconds": now - self._started,
            **outcome.timing,
        }
        with suppress(AttributeError):
            timing |= runner.account()  # type: ignore[attr-defined]
        return self._finish(run, outcome, timing)

    def _finish(self, run: Update, outcome: Outcome, timing: dict[str, Any]) -> Finished:
        point, settings = self.point, self.point.settings
        error: Exception | None = AixilabError(outcome.failure) if outcome.failure else None
        files = result_file(point.command, outcome.result, timing) | outcome.files
        try:
            if settings.figures and (settings.tracking.enabled or settings.out is not None):
                files |= views.figures(point.command, outcome.result)
            if settings.out is not None:
                write_files(Path(settings.out), files)
        except Exception as raised:
            error = error or raised
        metrics = [*outcome.metrics, Metric("compute_seconds", timing["compute_seconds"])]
        update = closing(
            run,
            "FAILED" if error else "FINISHED",
            one_line(error) if error else None,
            metrics,
            files,
        )
        return Finished(
            point,
            self._label,
            outcome.result,
            timing,
            error,
            list(files),
            self._recorder.send(update),
        )

    def _note_progress(self, fraction: float) -> None:
        self.progress = max(self.progress, fraction)


def _whereabouts(receipt: Receipt, settings: RunSettings, files: list[str]) -> str:
    folder = settings.out or receipt.files_location
    shown = [name for name in files if folder and not name.endswith((".json", ".pdf"))]
    lines = [f"{'plot' if name.endswith('.png') else 'file'}: {folder}/{name}" for name in shown]
    if receipt.run_id:
        lines.append(f"run:  {receipt.run_id} in {settings.tracking.shown} (aixilab ui)")
    return "".join(f"\n{line}" for line in lines) + "\n" * bool(lines)
