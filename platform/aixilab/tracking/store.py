"""An MLflow store, local or remote, that takes updates of runs."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

from filelock import FileLock

from aixilab.tracking.addresses import local_path
from aixilab.tracking.clients import reason, writing_client
from aixilab.tracking.experiment import writable_experiment
from aixilab.tracking.files import Files
from aixilab.tracking.kept_code import keep_source
from aixilab.tracking.liveness import KEEPER_TAGS
from aixilab.tracking.records import FORMAT_VERSION, Update
from aixilab.tracking.retrying import PATIENCE_SECONDS, patiently
from aixilab.tracking.settings import TrackingSettings

_LONGEST_VALUE = 5000


class Store:
    """Opening it checks that it can be written."""

    def __init__(self, settings: TrackingSettings) -> None:
        self._settings, self.lock = settings, _lock_for(settings.database)
        self._runs: dict[str, Any] = {}
        self._kept_code: set[str] = set()
        self._maybe_made: set[str] = set()
        """The keys of runs that the store may hold without having said so."""
        with self.lock:
            self.client = writing_client(settings)
            self.experiment_id = writable_experiment(self.client, settings)

    def apply(self, update: Update, patience_seconds: float = PATIENCE_SECONDS) -> None:
        """Record all of `update`, or raise."""
        trying = partial(patiently, seconds=patience_seconds)
        with self.lock:
            run = trying(partial(self._run, update))
            trying(partial(self._log, run.run_id, update))
            files = Files(run.artifact_uri, self._settings)
            for name, content in update.files.items():
                trying(partial(files.write, name, content))
            if (code := update.tags.get("code.sha256")) and code not in self._kept_code:
                self._keep_code(run, code, trying)
            if update.status == "RUNNING":
                return
            if update.key in self._maybe_made:
                trying(partial(self._delete_twins, update.key))
            # Last, so that a run that says it has finished is whole.
            trying(partial(self.client.set_terminated, run.run_id, update.status, update.time_ms))

    def may_hold(self, key: str) -> None:
        """Say that another process may have begun this run, so that it is not made again."""
        self._maybe_made.add(key)

    def known_id(self, key: str) -> str | None:
        return self._runs[key].run_id if key in self._runs else None

    def files_location(self, key: str) -> str | None:
        """A folder if the run's files are on this machine, else their URI."""
        uri = self._runs[key].artifact_uri if key in self._runs else None
        return uri and str(local_path(uri) or uri)

    def is_up(self) -> bool:
        try:
            with self.lock:
                self.client.get_experiment(self.experiment_id)
        except Exception:
            return False
        return True

    def _keep_code(self, run: Any, code_hash: str, trying: Callable[..., object]) -> None:
        try:
            trying(partial(keep_source, run.artifact_uri, code_hash, self._settings))
        except Exception as error:
            # The run is whole without it, and a rerun says that the code is not at hand.
            trying(partial(self.client.set_tag, run.run_id, "code.not_kept", reason(error)))
        self._kept_code.add(code_hash)

    def _run(self, update: Update) -> Any:
        if update.key in self._runs or (update.key in self._maybe_made and self._find(update.key)):
            return self._runs[update.key]
        tags = {"aixilab.key": update.key, "aixilab.format": str(FORMAT_VERSION)}
        tags |= {name: update.tags[name] for name in KEEPER_TAGS if name in update.tags}
        if update.parent_key and (parent := self._find(update.parent_key)):
            tags["mlflow.parentRunId"] = parent.run_id
        try:
            run = self.client.create_run(
                self.experiment_id, update.started_ms, tags, update.name[:250]
            )
        except Exception:
            self.may_hold(update.key)
            raise
        return self._runs.setdefault(update.key, run.info)

    def _find(self, key: str) -> Any:
        if key not in self._runs and (runs := self._with_key(key)):
            self._runs[key] = max(runs, key=lambda run: len(run.data.tags)).info
        return self._runs.get(key)

    def _with_key(self, key: str) -> Any:
        return self.client.search_runs([self.experiment_id], f"tags.`aixilab.key` = '{key}'")

    def _delete_twins(self, key: str) -> None:
        """A request that stalled may make an empty run, after its repeat has made the real one."""
        for run in self._with_key(key):
            if run.info.run_id != self.known_id(key) and not run.data.params:
                self.client.delete_run(run.info.run_id)

    def _log(self, run_id: str, update: Update) -> None:
        from mlflow.entities import Metric, Param, RunTag

        self.client.log_batch(
            run_id,
            metrics=[
                Metric(_safe(name), value, update.time_ms, step)
                for name, value, step in update.metrics
            ],
            params=[
                Param(_safe(name), value[:_LONGEST_VALUE]) for name, value in update.params.items()
            ],
            tags=[RunTag(name, value[:_LONGEST_VALUE]) for name, value in update.tags.items()],
            synchronous=True,
        )


def _lock_for(database: Path | None) -> AbstractContextManager[object]:
    """Processes that share SQLite take turns: they would race in its migrations, and time out."""
    if database is None:
        return nullcontext()
    database.parent.mkdir(parents=True, exist_ok=True)
    return FileLock(f"{database}.lock")


def _safe(name: str) -> str:
    """MLflow allows few characters in a name, and none that could make it a path upward."""
    parts = re.sub(r"[^\w\-. /]", "_", name).split("/")
    return "/".join(part if part.strip(".") else "_" for part in parts)[:250]
