"""Runs as they come back from a store."""

import difflib
import functools
import json
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from aixilab.foundation.errors import AixilabError, InputError
from aixilab.foundation.messages import brief, print_note
from aixilab.foundation.threads import on_threads
from aixilab.tracking.addresses import local_path
from aixilab.tracking.clients import explained, reading_client, reason
from aixilab.tracking.experiment import existing_experiment
from aixilab.tracking.files import Files
from aixilab.tracking.liveness import keepers_have_ended
from aixilab.tracking.outbox import Outbox
from aixilab.tracking.records import FORMAT_VERSION
from aixilab.tracking.retrying import Failure, failure_of, patiently
from aixilab.tracking.settings import USUAL_EXPERIMENT, TrackingSettings
from aixilab.tracking.sqlite_care import moved_files
from aixilab.tracking.store import Store

RUNNING = "attributes.status = 'RUNNING'"

_LARGEST_PAGE, _SMALLEST_PAGE = 1000, 10
_PAGE_PATIENCE_SECONDS = 45.0
"""Enough to try each size of page, when a call times out after 15 s."""
_DOWNLOADS_AT_ONCE = 4


@dataclass(frozen=True)
class StoredRun:
    id: str
    name: str
    status: str
    started_ms: int
    tags: dict[str, str]
    params: dict[str, str]
    files_uri: str
    settings: TrackingSettings = field(repr=False)
    _documents: dict[str, dict[str, Any]] = field(default_factory=dict, init=False, repr=False)

    @property
    def command(self) -> str:
        return self.tags.get("aixilab.command", "")

    @property
    def has_points(self) -> bool:
        return self.command in ("sweep", "tune")

    @property
    def parent_id(self) -> str | None:
        return self.tags.get("mlflow.parentRunId")

    def file(self, name: str) -> bytes | None:
        """None if the run has no such file. Raises if the store cannot tell."""
        try:
            return self._files.read(name)
        except Exception as error:
            raise explained(error, f"read {name} of run {self.id} in", self.settings) from error

    @property
    def manifest(self) -> dict[str, Any]:
        """The command, its config and its inputs' hashes. Empty if they are lost."""
        return self._document("run.json")

    @property
    def outcome(self) -> dict[str, Any]:
        """The result and the timing. Empty if the run has none."""
        return self._document("result.json")

    def is_whole(self) -> bool:
        """False if it has finished, and its result or its config is missing or damaged."""
        if self.status != "FINISHED":
            return True
        return bool(self.outcome and ("aixilab.point" not in self.tags or self.manifest))

    @functools.cached_property
    def _files(self) -> Files:
        return Files(self.files_uri, self.settings)

    def _document(self, name: str) -> dict[str, Any]:
        # Not a cached_property, which in Python 3.11 lets one thread in at a time for all runs.
        if name not in self._documents:
            self._documents[name] = self._parsed(name)
        return self._documents[name]

    def _parsed(self, name: str) -> dict[str, Any]:
        try:
            document: dict[str, Any] = json.loads(self.file(name) or b"{}")
        except (json.JSONDecodeError, UnicodeDecodeError):
            return {}
        if document.get("format", 0) > FORMAT_VERSION:
            raise AixilabError(
                f"run {self.id} has format {document['format']}, which needs a newer aixilab"
            )
        return document


def stored_runs(settings: TrackingSettings) -> list[StoredRun]:
    """All of the experiment's, the latest first. It writes nothing but what the outbox holds."""
    _deliver_outbox(settings)
    runs = _read(settings, "")
    killed = abandoned(runs, functools.partial(_read, settings))
    return [replace(run, status="KILLED") if run.id in killed else run for run in runs]


def abandoned(runs: list[StoredRun], search: Callable[[str], list[StoredRun]]) -> set[str]:
    """The ids of those that say they are running, and that nothing is left to close."""
    orphans = [run for run in runs if run.status == "RUNNING" and keepers_have_ended(run.tags)]
    if not orphans:
        return set()
    waiting = Outbox(orphans[0].settings).waiting()
    ids = {run.id for run in orphans if run.tags.get("aixilab.key") not in waiting}
    # A command may have closed its run and ended since `runs` were read.
    return ids & {run.id for run in search(RUNNING)}


def _read(settings: TrackingSettings, condition: str) -> list[StoredRun]:
    try:
        with reading_client(settings) as client:
            if client is None or (found := _experiment(client, settings)) is None:
                return []
            runs = runs_in(client, found.experiment_id, settings, condition)
    except Exception as error:
        raise explained(error, "read", settings) from error
    if (moved := moved_files(settings.database, found)) is None:
        return runs
    old = found.artifact_location
    return [replace(run, files_uri=run.files_uri.replace(old, moved, 1)) for run in runs]


def runs_in(
    client: Any, experiment_id: str, settings: TrackingSettings, condition: str = ""
) -> list[StoredRun]:
    # By id, as a run that starts between two pages pushes another onto both.
    found = {
        run.info.run_id: StoredRun(
            run.info.run_id,
            run.info.run_name,
            run.info.status,
            run.info.start_time,
            run.data.tags,
            run.data.params,
            run.info.artifact_uri,
            settings,
        )
        for run in _search(client, experiment_id, condition)
        if "aixilab.format" in run.data.tags
    }
    return _without_twins(list(found.values()))


def _without_twins(runs: list[StoredRun]) -> list[StoredRun]:
    """A request that stalled may make an empty run after its command has ended."""
    ended = {run.tags.get("aixilab.key") for run in runs if run.status != "RUNNING"} - {None}
    return [
        run
        for run in runs
        if run.status != "RUNNING" or run.params or run.tags.get("aixilab.key") not in ended
    ]


def check_whole(runs: Sequence[StoredRun]) -> None:
    verdicts = on_threads([run.is_whole for run in runs], _DOWNLOADS_AT_ONCE)
    try:
        lacking = [run for run, whole in zip(runs, verdicts, strict=True) if not whole.result()]
    finally:
        for verdict in verdicts:
            verdict.cancel()
    if not lacking:
        return
    first = lacking[0]
    elsewhere = first.settings.database is None and local_path(first.files_uri)
    raise AixilabError(
        f"{len(lacking)} of the finished runs lack their result or config: "
        f"{brief(' '.join(run.id for run in lacking), most=200)}. The first one's belong in "
        f"{first.files_uri}{', on the machine that ran it' if elsewhere else ''}; "
        "restore them, or delete those runs in aixilab ui"
    )


def finished_points(runs: list[StoredRun], wanted: Collection[str]) -> dict[str, tuple[str, bytes]]:
    """For each wanted point that has finished whole: its latest run's id and result file."""
    found: dict[str, tuple[str, bytes]] = {}
    for run in runs:
        point = run.tags.get("aixilab.point", "")
        if point in wanted and point not in found and run.is_whole():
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
    ids = sweep.outcome.get("result", {}).get("run_ids", [])
    listed = set(ids)
    # A point that the store had not yet taken when its sweep ended is listed as None.
    others = (run for run in reversed(runs) if run.parent_id == sweep.id and run.id not in listed)
    in_order = [next(others, None) if each is None else by_id.get(each) for each in ids]
    return [*filter(None, in_order), *others]


def _search(client: Any, experiment_id: str, condition: str) -> Iterator[Any]:
    """A server that is too slow for a page would be as slow again, so it is asked for less."""
    size, token = _LARGEST_PAGE, None

    def next_page() -> Any:
        nonlocal size
        try:
            return client.search_runs(
                [experiment_id], condition, max_results=size, page_token=token
            )
        except Exception as error:
            if failure_of(error) == Failure.SLOW:
                size = max(size // 10, _SMALLEST_PAGE)
            raise

    while True:
        yield from (page := patiently(next_page, _PAGE_PATIENCE_SECONDS))
        if not (token := page.token):
            return


def _experiment(client: Any, settings: TrackingSettings) -> Any:
    found = existing_experiment(client, settings)
    if found is None and settings.experiment != USUAL_EXPERIMENT:
        names = [each.name for each in patiently(client.search_experiments)]
        close = difflib.get_close_matches(settings.experiment, names, 1)
        hint = f"did you mean {close[0]}?" if close else f"it has {brief(', '.join(names))}"
        raise InputError(f"it has no experiment {settings.experiment}; {hint}")
    return found


def _deliver_outbox(settings: TrackingSettings) -> None:
    """A store that cannot be written can still be read, so trouble here is only told."""
    if not (keys := (outbox := Outbox(settings)).waiting()):
        return
    try:
        outbox.deliver(Store(settings))
    except Exception as error:
        print_note(f"cannot deliver the outbox: {reason(error)}")
    for why in filter(None, map(outbox.refusal, keys)):
        print_note(f"a run is not whole in {settings.shown}: {why}")
    if waiting := len(outbox.waiting()):
        print_note(
            f"{waiting} runs are not whole in {settings.shown}; they wait in {outbox.folder}"
        )
