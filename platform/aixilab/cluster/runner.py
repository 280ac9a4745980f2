"""One run's view of a pool of actors: results in unit order, and an account of the work."""

import itertools
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from aixilab.cluster.pool import Pool, shared
from aixilab.cluster.task_queue import Task
from aixilab.cluster.team import RayTeam
from aixilab.cluster.worker import Reply, dumps
from aixilab.foundation.work import (
    MISSING,
    Journal,
    Member,
    Output,
    Team,
    Unit,
    UnitName,
    report_progress,
    with_cores,
)

_AHEAD_PER_WORKER = 16
"""Units out at once. It bounds the coordinator's memory, and lets others pass a slow unit."""
_UNITS_TIMED = 300


@dataclass
class _Account:
    units: int = 0
    busy_seconds: float = 0.0


class RayRunner:
    def __init__(self, pool: Pool, journal: Journal | None = None) -> None:
        self._pool, self._journal, self._maps = pool, journal, itertools.count()
        self._accounts: dict[int, _Account] = defaultdict(_Account)
        self._timeline: list[tuple[int, float, float]] = []
        self._retries, self._started = 0, time.perf_counter()

    @property
    def cores_by_machine(self) -> list[int]:
        return self._pool.cores_by_machine

    def map(
        self, function: Callable[[Unit], Output], units: Sequence[Unit], cores: int = 1
    ) -> Iterator[Output]:
        pickled = shared(dumps(partial(with_cores, cores, function)))
        number = next(self._maps)
        waiting = enumerate(units)
        window: deque[Task] = deque()

        def fill_window() -> None:
            room = max(0, _AHEAD_PER_WORKER * self._pool.size - len(window))
            window.extend(
                self._start(pickled, unit, (number, index), cores)
                for index, unit in itertools.islice(waiting, room)
            )

        try:
            for done in range(len(units)):
                fill_window()
                while (reply := self._wait(window[0])) is None:
                    fill_window()  # The pool may have grown.
                    report_progress((done + sum(task.progress for task in window)) / len(units))
                self._account_for(window.popleft(), reply)
                if reply.error:
                    raise reply.error
                report_progress((done + 1) / len(units))
                yield reply.result
        finally:
            for task in window:
                task.reply.cancel()

    def team(self, start: Callable[[int], Member], size: int) -> Team:
        return RayTeam(self._pool, start, size, self._finished)

    def account(self) -> dict[str, Any]:
        """`units` gives the worker, the start and the seconds of the first units."""
        workers = [
            {"worker": worker, **vars(account)}
            for worker, account in sorted(self._accounts.items())
        ]
        return {"workers": workers, "retries": self._retries, "units": self._timeline}

    def _finished(self, task: Task) -> Reply:
        while (reply := self._wait(task)) is None:
            pass
        self._account_for(task, reply)
        return reply

    def _start(self, function: Any, unit: object, name: UnitName, cores: int) -> Task:
        recalled = self._journal.recall(name) if self._journal else MISSING
        if recalled is not MISSING:
            (task := Task(b"", b"")).reply.set_result(Reply(recalled, None, 0.0))
            return task
        task = Task(function, dumps(unit), cores=cores)
        # Kept as soon as it is done, and not when its turn comes.
        task.reply.add_done_callback(partial(self._keep, name))
        self._pool.submit(task)
        return task

    def _keep(self, name: UnitName, reply: Future[Reply]) -> None:
        if self._journal and not reply.cancelled() and not reply.result().error:
            self._journal.keep(name, reply.result().result)

    def _wait(self, task: Task) -> Reply | None:
        self._pool.check()
        with suppress(TimeoutError):
            return task.reply.result(timeout=0.25)
        return None

    def _account_for(self, task: Task, reply: Reply) -> None:
        if task.worker is None:
            return
        self._retries += task.attempts - 1
        self._accounts[task.worker].units += 1
        self._accounts[task.worker].busy_seconds += reply.seconds
        if len(self._timeline) < _UNITS_TIMED:
            self._timeline.append(
                (task.worker, round(task.started - self._started, 4), round(reply.seconds, 4))
            )
