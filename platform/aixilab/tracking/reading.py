"""Runs as they come back from a store."""

import functools
import json
import tempfile
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from aixilab.foundation.errors import AixilabError, InputError
from aixilab.tracking.outbox import Outbox
from aixilab.tracking.records import FORMAT_VERSION
from aixilab.tracking.settings import TrackingSettings
from aixilab.tracking.store import Store, explained, local_path

_PAGE = 1000


@dataclass(frozen=True)
class StoredRun:
    id: str
    name: str
    status: str
    started_ms: int
    tags: dict[str, str]
    params: dict[str, str]
    files_uri: str
    store: Store = field(repr=False)

    @property
    def command(self) -> str:
        return self.tags.get("aixilab.command", "")

    @property
    def parent_id(self) -> str | None:
        return self.tags.get("mlflow.parentRunId")

    def file(self, name: str) -> bytes | None:
        try:
            if (folder := local_path(self.files_uri)) is not None:
                return (folder / name).read_bytes()
            with tempfile.TemporaryDirectory(prefix="aixilab-") as scratch:
                return Path(
                    self.store.client.download_artifacts(self.id, name, scratch)
                ).read_bytes()
        except Exception:
            return None

    @functools.cached_property
    def manifest(self) -> dict[str, Any]:
        """The command, its config and its inputs' hashes. Empty if they are lost."""
        return self._document("run.json")

    @functools.cached_property
    def outcome(self) -> dict[str, Any]:
        """The result and the timing. Empty if the run has none."""
        return self._document("result.json")

    def _document(self, name: str) -> dict[str, Any]:
        try:
            document: dict[str, Any] = json.loads(self.file(name) or b"{}")
        except ValueError:
            return {}
        if document.get("format", 0) > FORMAT_VERSION:
            raise AixilabError(
                f"run {self.id} has format {document['format']}, which needs a newer aixilab"
            )
        return document


def stored_runs(settings: TrackingSettings) -> list[StoredRun]:
    """All of the experiment's, the latest first, after delivering what the outbox holds."""
    if not settings.exists:
        return []
    try:
        store = Store(settings)
        Outbox(settings).deliver(functools.partial(store.apply, maybe_known=True), store.is_up)
        return search(store)
    except Exception as error:
        raise AixilabError(explained(error, "read", settings)) from error


def search(store: Store, condition: str = "") -> list[StoredRun]:
    found, token = [], None
    while True:
        with store.lock:
            page = store.client.search_runs(
                [store.experiment_id], condition, max_results=_PAGE, page_token=token
            )
        found += [
            StoredRun(
                run.info.run_id,
                run.info.run_name,
                run.info.status,
                run.info.start_time,
                run.data.tags,
                run.data.params,
                run.info.artifact_uri,
                store,
            )
            for run in page
            if "aixilab.format" in run.data.tags
        ]
        if not (token := page.token):
            return found


def finished_points(
    store: Store, code_hash: str, wanted: Collection[str]
) -> dict[str, tuple[str, bytes]]:
    """For each wanted point that has finished whole: its latest run's id and result file."""
    found: dict[str, tuple[str, bytes]] = {}
    for run in search(
        store, f"tags.`code.sha256` = '{code_hash}' and attributes.status = 'FINISHED'"
    ):
        if (
            (point := run.tags.get("aixilab.point", "")) in wanted
            and point not in found
            and run.outcome
        ):
            found[point] = run.id, json.dumps(run.outcome).encode()
    return found


def run_by_id(runs: list[StoredRun], start: str, settings: TrackingSettings) -> StoredRun:
    """The start of an id will do."""
    matches = [run for run in runs if run.id.startswith(start)]
    if len(matches) != 1:
        raise InputError(
            f"{len(matches) or 'no'} runs in {settings.shown} have the id {start}; aixilab runs lists them"
        )
    return matches[0]


def members(runs: list[StoredRun], sweep: StoredRun) -> list[StoredRun]:
    """A sweep's points in order, with those that it found finished by an earlier one."""
    by_id = {run.id: run for run in runs}
    listed = [
        by_id[each] for each in sweep.outcome.get("result", {}).get("run_ids", []) if each in by_id
    ]
    return listed or [run for run in reversed(runs) if run.parent_id == sweep.id]
