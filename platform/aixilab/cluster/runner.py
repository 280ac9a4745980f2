"""One run's view of a pool of actors: results in unit order, and an account of the work."""

import itertools
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from aixilab.cluster.pool import Pool, Task
from aixilab.cluster.worker import Reply, dumps
from aixilab.work import Result, Unit, report_progress

_AHEAD_PER_WORKER = 16
"""Units out at once. It bounds the coordinator's memory, and lets others pass a slow unit."""


@dataclass
class WorkerAccount:
    units: int = 0
    busy_seconds: float = 0.0


class RayRunner:
    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._accounts: dict[int | None, WorkerAccount] = defaultdict(WorkerAccount)
        self._retries = 0

    def map(self, function: Callable[[Unit], Result], units: Sequence[Unit]) -> Iterator[Result]:
        pickled, waiting = dumps(function), iter(units)
        window: deque[Task] = deque()
        try:
            for done in range(len(units)):
                room = _AHEAD_PER_WORKER * self._pool.size - len(window)
                for unit in itertools.islice(waiting, room):
                    window.append(Task(pickled, dumps(unit)))
                    self._pool.submit(window[-1])
                while (reply := self._wait(window[0])) is None:
                    report_progress((done + sum(task.progress for task in window)) / len(units))
                self._account_for(window.popleft(), reply)
                if reply.error:
                    raise reply.error
                report_progress((done + 1) / len(units))
                yield reply.result
        finally:
            for task in window:
                task.reply.cancel()

    def account(self) -> dict[str, Any]:
        workers = [
            {"worker": worker, **vars(account)}
            for worker, account in sorted(self._accounts.items())
        ]
        return {"workers": workers, "retries": self._retries}

    def _wait(self, task: Task) -> Reply | None:
        self._pool.check()
        with suppress(TimeoutError):
            return task.reply.result(timeout=0.25)
        return None

    def _account_for(self, task: Task, reply: Reply) -> None:
        self._retries += task.attempts - 1
        self._accounts[task.worker].units += 1
        self._accounts[task.worker].busy_seconds += reply.seconds
