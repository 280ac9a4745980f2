"""The coordinator's side of Ray: a queue of units, and a thread that feeds each actor from it.

All runs of a sweep share one pool. Only units occupy actors and no unit waits for another,
so no cluster is too small.
"""

import pickle
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self

import ray
from ray.exceptions import GetTimeoutError, RayError, RayTaskError

from aixilab.cluster.task_queue import Task, TaskQueue
from aixilab.cluster.worker import Reply, code_versions, dumps, start_worker
from aixilab.foundation.errors import AixilabError
from aixilab.foundation.messages import last_line, print_note

_MOST_ATTEMPTS = 5
_POLL_SECONDS = 0.5
_PATIENCE_SECONDS = 30
_LARGEST_INLINE_BYTES = 100_000


class Pool:
    """`workers` actors, or one for each of the cluster's cores as nodes join.

    Each actor first calls `warm_up`, so that compiling is not timed as work.
    """

    def __init__(self, workers: int | None, warm_up: Callable[[], object] = int) -> None:
        self._limit, self._warm_up = workers, Task(dumps(_call), dumps(warm_up))
        self._queue = TaskQueue()
        self._closed = threading.Event()
        self._failure: AixilabError | None = None
        self._actors: dict[int, Any] = {}
        self._threads: list[threading.Thread] = []
        self.size = 0
        self._add_workers()
        self._spawn(self._watch_for_new_nodes)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        for actor in list(self._actors.values()):
            ray.kill(actor)
        self._queue.close()
        for thread in self._threads:
            thread.join(timeout=5)

    @property
    def ready_workers(self) -> list[int]:
        return self._queue.workers

    def wait_until_ready(self, all_workers: bool) -> None:
        """On a shared cluster some actors may never get a core, so one is enough there."""
        patience = time.monotonic() + _PATIENCE_SECONDS
        while len(self.ready_workers) < (self.size if all_workers else 1):
            if not all_workers and time.monotonic() > patience:
                print_note(
                    "waiting for a worker: the cluster has no free core, or is still compiling"
                )
            self.check()
            self._closed.wait(0.01)

    def submit(self, task: Task) -> None:
        self._queue.put(task)

    def check(self) -> None:
        """Raise if waiting for a task would be in vain."""
        if self._failure or self._closed.is_set():
            raise self._failure or AixilabError("the run was stopped")

    def _watch_for_new_nodes(self) -> None:
        while not self._closed.wait(2.0):
            self._add_workers()

    def _add_workers(self) -> None:
        cores = int(ray.cluster_resources().get("CPU", 0))
        while self.size < max(1, min(cores, self._limit or cores)):
            self._spawn(self._serve, self.size)
            self.size += 1

    def _spawn(self, target: Callable[..., None], *arguments: int) -> None:
        def run() -> None:
            try:
                target(*arguments)
            except AixilabError as error:
                self._failure = self._failure or error
            except Exception as error:
                self._failure = self._failure or AixilabError(f"Ray failed: {_cause(error)}")

        self._threads.append(threading.Thread(target=run, daemon=True))
        self._threads[-1].start()

    def _serve(self, worker: int) -> None:
        self._replace_actor(worker)
        while task := self._queue.get(worker):
            self.check()
            if task.reply.cancelled():
                continue
            try:
                if task.attempts:
                    # A lost node takes its idle actors too, and they must not use up the attempts.
                    self._check_version(worker)
                task.attempts += 1
                task.worker, task.started = worker, time.perf_counter()
                _settle(task, self._run(worker, task))
            except RayError as error:
                self._queue.leave(worker, [task] if task.attempts < _MOST_ATTEMPTS else [])
                if task.attempts >= _MOST_ATTEMPTS:
                    why = f"one unit of work lost {task.attempts} workers: {_cause(error)}"
                    _settle(task, Reply(None, AixilabError(why), 0.0))
                self._replace_actor(worker)

    def _replace_actor(self, worker: int) -> None:
        for attempt in range(1, _MOST_ATTEMPTS + 1):
            self.check()
            if worker in self._actors:
                ray.kill(self._actors[worker])
            self._actors[worker] = start_worker()
            try:
                self._check_version(worker)
                # An error in the warm-up will come again in a unit, which can report it.
                self._run(worker, self._warm_up)
                self._queue.join(worker)
                return
            except RayError as error:
                if attempt == _MOST_ATTEMPTS:
                    raise AixilabError(f"workers die as they start: {_cause(error)}") from error

    def _check_version(self, worker: int) -> None:
        asked = self._actors[worker].version.remote()
        while not ray.wait([asked], timeout=_POLL_SECONDS)[0]:
            self.check()
        node, theirs = ray.get(asked)
        for name, ours in code_versions().items():
            if theirs.get(name) != ours:
                raise AixilabError(
                    f"the node {node} has {name} {theirs.get(name)}, and this machine has {ours}; "
                    "install the same, or use aixilab submit"
                )

    def _run(self, worker: int, task: Task) -> Reply:
        """Raises a RayError if the actor is lost, and not if the unit itself fails."""
        actor = self._actors[worker]
        running, asked = actor.run.remote(task.function, task.unit), None
        while not ray.wait([running], timeout=_POLL_SECONDS)[0]:
            self.check()
            asked = asked or actor.progress.remote()
            with suppress(GetTimeoutError):
                task.progress, asked = ray.get(asked, timeout=0.01), None
        try:
            reply: Reply = pickle.loads(ray.get(running))
        except RayTaskError as error:
            return Reply(None, AixilabError(f"a unit of work failed: {_cause(error)}"), 0.0)
        return reply


def shared(pickled: bytes) -> Any:
    """For many tasks. Ray would copy a large argument into its object store anew for each."""
    return ray.put(pickled) if len(pickled) > _LARGEST_INLINE_BYTES else pickled


def _settle(task: Task, reply: Reply) -> None:
    task.progress = 1.0
    if task.reply.set_running_or_notify_cancel():
        task.reply.set_result(reply)


def _call(function: Callable[[], object]) -> None:
    function()


def _cause(error: Exception) -> str:
    return last_line(str(error)) or type(error).__name__
