"""The life of one point's run: recalled from the store, or started, resumed and finished."""

import textwrap
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from aixilab.foundation.errors import AixilabError, StoppedError
from aixilab.foundation.messages import one_line, print_note
from aixilab.foundation.threads import in_background
from aixilab.foundation.work import InlineRunner, Journal, listening
from aixilab.framework.interface import Outcome, metrics_sink
from aixilab.framework.results import Result
from aixilab.framework.running.points import Point, describe
from aixilab.framework.running.recorder import Finished, Recorder
from aixilab.framework.running.repeat_check import complaint
from aixilab.framework.stored.run_files import closing, opening, result_file, write_files
from aixilab.reporting.drawing import rendered
from aixilab.tracking.checkpoints import Checkpoint
from aixilab.tracking.pipe import Receipt
from aixilab.tracking.records import Metric, Update, later, new_run
from aixilab.tracking.settings import home


class PointRun:
    def __init__(
        self, point: Point, label: str, recorder: Recorder, name: str | None = None
    ) -> None:
        """Without a `name`, the run is called after its label or its overrides."""
        self.point, self._label, self._recorder, self._name = point, label, recorder, name
        self.progress, self._started = 0.0, time.perf_counter()
        self._recalled: Finished | None = None
        self._early: Future[Finished] | None = None
        # A lone run is opened at once, so that it is on record even if it is stopped while compiling.
        self._run = None if recorder.parent else self._open()

    @property
    def to_do(self) -> bool:
        return self._recalled is None

    @property
    def checkpoint_path(self) -> Path:
        return home() / "checkpoints" / f"{self.point.identity}.units"

    def recall(self, run_id: str, stored: dict[str, Any]) -> None:
        """Take the result of a run that finished earlier."""
        (receipt := Future[Receipt]()).set_result(Receipt(run_id))
        timing = stored["timing"] | {"skipped": True}
        result = self.point.experiment.result.from_outcome(stored | {"timing": timing}, run_id)
        self._recalled = Finished(self.point, self._label, result, True, None, [], receipt)
        self.progress = 1.0

    def start_inline(self) -> Future[Finished]:
        """Ahead of the others, so that its time can tell where they should run."""
        self._early = in_background(partial(self._execute, InlineRunner, True))
        return self._early

    def execute(self, new_runner: Callable[[Journal | None], Any], checkpointing: bool) -> Finished:
        return self._early.result() if self._early else self._execute(new_runner, checkpointing)

    def _execute(
        self, new_runner: Callable[[Journal | None], Any], checkpointing: bool
    ) -> Finished:
        """Never raises for the point's own faults: a failed point does not stop its sweep."""
        if self._recalled and self._recalled.result is not None:
            files, error = self._files(Outcome(self._recalled.result), tracked=False)
            return replace(self._recalled, files=[] if error else list(files), error=error)
        self._recorder.keep_pace()
        run = self._run or self._open()
        point = self.point
        path = self.checkpoint_path
        checkpoint = (
            Checkpoint(path, print_note)
            if point.settings.resume and (checkpointing or path.exists())
            else None
        )
        sink = metrics_sink.set(
            lambda metrics: self._recorder.send(replace(later(run), metrics=metrics))
        )
        runner, started = new_runner(checkpoint), time.perf_counter()
        try:
            with listening(self._note_progress):
                outcome = point.job.run(runner)
        except StoppedError:
            raise  # The recorder closes the run, as killed or with the command's own error.
        except (Exception, SystemExit) as raised:
            receipt = self._recorder.send(closing(run, "FAILED", one_line(raised)))
            error = raised if isinstance(raised, Exception) else AixilabError(one_line(raised))
            return Finished(point, self._label, None, False, error, [], receipt)
        finally:
            metrics_sink.reset(sink)
            self.progress = 1.0
            if checkpoint:
                checkpoint.close()
        now = time.perf_counter()
        timing = (
            {"compute_seconds": now - started, "wall_seconds": now - self._started}
            | outcome.result.timing
            | runner.account()
        )
        if checkpoint and checkpoint.recalled:
            timing["resumed_units"] = checkpoint.recalled
            print_note(f"took {checkpoint.recalled:,} finished units from a checkpoint")
        return self._finish(run, replace(outcome, result=replace(outcome.result, timing=timing)))

    def _open(self) -> Update:
        point, parent = self.point, self._recorder.parent
        name = self._name or textwrap.shorten(self._usual_name(), 120, placeholder=" …")
        run, self._started = new_run(name, parent), time.perf_counter()
        self._recorder.send(opening(run, point) if point.settings.tracking.enabled else run)
        return run

    def _usual_name(self) -> str:
        """Its command, and its label or else the overrides that bear on its result."""
        point, command = self.point, " ".join(self.point.experiment.words())
        if self._label.partition(" ")[0] == point.command:
            return self._label
        if self._label:
            return f"{command} {self._label}"
        known = point.config | point.choices
        own = {
            key: value
            for key, value in point.overrides.items()
            if key.lstrip("+~").partition(".")[0] in known
        }
        return f"{command} {describe(own)}"

    def _finish(self, run: Update, outcome: Outcome[Result]) -> Finished:
        point, result = self.point, outcome.result
        files, error = self._files(outcome, point.settings.tracking.enabled)
        written = [] if error else list(files)
        differs = point.earlier and complaint(point, point.earlier, result)
        if failure := differs or outcome.failure:
            error = AixilabError(failure)
        metrics = [*result.metrics(), Metric("compute_seconds", result.timing["compute_seconds"])]
        update = closing(
            run,
            "FAILED" if error else "FINISHED",
            one_line(error) if error else None,
            metrics,
            files,
        )
        if changed := point.changed_files():
            print_note(
                f"{', '.join(changed)} changed while the command ran; if that is an input, results "
                "may rest on either version, so no later sweep will take them as finished"
            )
            update = replace(update, tags=update.tags | {"aixilab.point": "inputs changed"})
        return Finished(
            point, self._label, result, True, error, written, self._recorder.send(update)
        )

    def _files(
        self, outcome: Outcome[Result], tracked: bool
    ) -> tuple[dict[str, bytes], Exception | None]:
        """The run's files, copied to `out`. What goes wrong here must not lose the result."""
        name, settings, result = self.point.command, self.point.settings, outcome.result
        files = result_file(name, result, result.timing, **result.annex()) | outcome.files
        try:
            if settings.figures and (tracked or settings.out is not None):
                files |= rendered(name, result.figure, ["png"])
            if settings.out is not None:
                write_files(Path(settings.out), files)
        except Exception as error:
            return files, error
        return files, None

    def _note_progress(self, fraction: float) -> None:
        self.progress = max(self.progress, fraction)
