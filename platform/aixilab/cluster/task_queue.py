"""The tasks that wait for a worker."""

import threading
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

from aixilab.cluster.worker import Reply


@dataclass
class Task:
    function: Any
    """Pickled, and perhaps `shared`."""
    unit: bytes
    home: int | None = None
    """The worker that should run it, for as long as that one has an actor."""
    reply: Future[Reply] = field(default_factory=Future)
    progress: float = 0.0
    attempts: int = 0
    worker: int | None = None
    started: float = 0.0


class TaskQueue:
    """First come, first served; but a task with a home goes there, ahead of those without."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._anywhere: deque[Task] = deque()
        self._at_home: dict[int, deque[Task]] = {}
        self._closed = False

    @property
    def workers(self) -> list[int]:
        """Those that have an actor."""
        with self._changed:
            return sorted(self._at_home)

    def join(self, worker: int) -> None:
        with self._changed:
            self._at_home[worker] = deque()

    def leave(self, worker: int, unfinished: Sequence[Task]) -> None:
        """Others take its tasks, as it may never find a core again."""
        with self._changed:
            self._anywhere.extendleft([*self._at_home.pop(worker), *unfinished])
            self._changed.notify_all()

    def put(self, task: Task) -> None:
        with self._changed:
            own = None if task.home is None else self._at_home.get(task.home)
            (self._anywhere if own is None else own).append(task)
            self._changed.notify_all()

    def get(self, worker: int) -> Task | None:
        """Waits. None once the queue is closed."""
        with self._changed:
            own = self._at_home[worker]
            self._changed.wait_for(lambda: self._closed or own or self._anywhere)
            return None if self._closed else (own or self._anywhere).popleft()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
