"""An MLflow store, local or remote, that takes updates of runs."""

import logging
import os
import re
import socket
import tempfile
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from filelock import FileLock

from aixilab.foundation.errors import AixilabError
from aixilab.foundation.messages import brief
from aixilab.tracking.records import FORMAT_VERSION, Update
from aixilab.tracking.settings import TrackingSettings, home
from aixilab.tracking.sqlite_care import create_whole, follow_move, upgrade_schema

SILENT_MLFLOW = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_DISABLE_AGENT_HINT": "1"}
_IMPATIENT = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "15",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "PGCONNECT_TIMEOUT": "10",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
}
_LONGEST_VALUE = 5000


class Store:
    def __init__(self, settings: TrackingSettings) -> None:
        os.environ.update(SILENT_MLFLOW)
        for name, value in _IMPATIENT.items():
            os.environ.setdefault(name, value)
        logging.getLogger("alembic").setLevel(logging.ERROR)
        self.lock = _lock_for(settings.database)
        self._run_ids: dict[str, str] = {}
        self._file_uris: dict[str, str] = {}
        _check_reachable(settings)
        with self.lock:
            self.client = _client(settings)
            self.experiment_id = self._experiment(settings)

    def apply(self, update: Update, maybe_known: bool = False) -> str:
        """Record `update`, and return the run's id. `maybe_known` if it was tried before."""
        from mlflow.entities import Metric, Param, RunTag

        with self.lock:
            run_id = self._run_ids.get(update.key) or self._create(update, maybe_known)
            self.client.log_batch(
                run_id,
                metrics=[
                    Metric(_safe(name), value, update.time_ms, step)
                    for name, value, step in update.metrics
                ],
                params=[
                    Param(_safe(name), value[:_LONGEST_VALUE])
                    for name, value in update.params.items()
                ],
                tags=[RunTag(name, value[:_LONGEST_VALUE]) for name, value in update.tags.items()],
                synchronous=True,
            )
            if update.files:
                self._upload(run_id, update.files)
            # Last, so that a run that says it has finished is whole.
            if update.status != "RUNNING":
                self.client.set_terminated(run_id, update.status, update.time_ms)
        return run_id

    def known_id(self, key: str) -> str | None:
        return self._run_ids.get(key)

    def files_location(self, key: str) -> str | None:
        """A folder if the run's files are on this machine, else their URI."""
        uri = self._file_uris.get(key, "")
        return str(local_path(uri) or uri) if uri else None

    def is_up(self) -> bool:
        try:
            with self.lock:
                self.client.get_experiment(self.experiment_id)
        except Exception:
            return False
        return True

    def _experiment(self, settings: TrackingSettings) -> str:
        from mlflow.exceptions import MlflowException

        name = settings.experiment
        folder = (settings.database or home() / "mlflow.db").parent / "artifacts"
        if (found := self.client.get_experiment_by_name(name)) is None:
            try:
                return str(
                    self.client.create_experiment(
                        name,
                        None if settings.is_server else folder.as_uri(),
                        {"aixilab.format": str(FORMAT_VERSION)},
                    )
                )
            except MlflowException:
                # Another command may have been quicker.
                if (found := self.client.get_experiment_by_name(name)) is None:
                    raise
        if found.lifecycle_stage != "active":
            raise AixilabError(
                f"the experiment {name} is deleted; restore it, or set tracking.experiment"
            )
        moved = (
            found.artifact_location.startswith("file:")
            and found.artifact_location != folder.as_uri()
        )
        if settings.database and moved and "aixilab.format" in found.tags and folder.is_dir():
            follow_move(
                settings.database, found.experiment_id, found.artifact_location, folder.as_uri()
            )
        return str(found.experiment_id)

    def _create(self, update: Update, maybe_known: bool) -> str:
        if maybe_known and (run_id := self._find(update.key)):
            return run_id
        tags = {"aixilab.key": update.key, "aixilab.format": str(FORMAT_VERSION)}
        if update.parent_key and (parent_id := self._find(update.parent_key)):
            tags["mlflow.parentRunId"] = parent_id
        run = self.client.create_run(self.experiment_id, update.started_ms, tags, update.name[:250])
        self._file_uris[update.key] = run.info.artifact_uri
        return self._run_ids.setdefault(update.key, run.info.run_id)

    def _find(self, key: str) -> str | None:
        if key not in self._run_ids:
            for run in self.client.search_runs(
                [self.experiment_id], f"tags.`aixilab.key` = '{key}'"
            ):
                self._run_ids[key] = run.info.run_id
                self._file_uris[key] = run.info.artifact_uri
        return self._run_ids.get(key)

    def _upload(self, run_id: str, files: dict[str, bytes]) -> None:
        with tempfile.TemporaryDirectory(prefix="aixilab-") as folder:
            for name, content in files.items():
                (path := Path(folder, name)).parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
            self.client.log_artifacts(run_id, folder)


def explained(error: Exception, doing: str, settings: TrackingSettings) -> str:
    reason = "no answer" if "Max retries exceeded" in str(error) else brief(error)
    return f"cannot {doing} the tracking store {settings.shown}: {reason}"


def local_path(uri: str) -> Path | None:
    parts = urlsplit(uri)
    return (
        Path(unquote(parts.path) if parts.scheme else uri) if parts.scheme in ("file", "") else None
    )


def _lock_for(database: Path | None) -> AbstractContextManager[object]:
    """Processes that share SQLite take turns: they would race in its migrations, and time out."""
    if database is None:
        return nullcontext()
    database.parent.mkdir(parents=True, exist_ok=True)
    return FileLock(f"{database}.lock")


def _check_reachable(settings: TrackingSettings) -> None:
    """MLflow would go on trying a database for minutes."""
    parts = urlsplit(settings.address)
    if parts.scheme.startswith("postgres") and parts.hostname:
        socket.create_connection((parts.hostname, parts.port or 5432), timeout=10).close()


def _client(settings: TrackingSettings) -> Any:
    from mlflow import MlflowClient

    if settings.database is not None and not settings.exists:
        create_whole(settings.database)
    try:
        return MlflowClient(settings.address, registry_uri=settings.address)
    except Exception as error:
        if settings.database is None or "out-of-date database schema" not in str(error):
            raise
    upgrade_schema(settings.database, settings.address)
    return MlflowClient(settings.address, registry_uri=settings.address)


def _safe(name: str) -> str:
    """MLflow allows few characters in a name, and none that could make it a path upward."""
    parts = re.sub(r"[^\w\-. /]", "_", name).split("/")
    return "/".join(part if part.strip(".") else "_" for part in parts)[:250]
