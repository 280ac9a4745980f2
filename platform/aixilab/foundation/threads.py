"""Work on threads that do not keep the process alive, as a ThreadPoolExecutor's would."""

import queue
import threading
import weakref
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import TypeVar

Value = TypeVar("Value")


def in_background(function: Callable[[], Value]) -> Future[Value]:
    return on_threads([function], 1)[0]


def on_threads(functions: Sequence[Callable[[], Value]], threads: int) -> list[Future[Value]]:
    """Call the functions in order, that many at a time."""
    futures: list[Future[Value]] = [Future() for _ in functions]
    waiting = iter(list(zip(functions, futures, strict=True)))

    def work() -> None:
        for function, future in waiting:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(function())
                except BaseException as error:
                    future.set_exception(error)

    for _ in range(min(threads, len(functions))):
        threading.Thread(target=work, daemon=True).start()
    return futures


class Crew:
    """The calling thread and `size` - 1 others, which wait between calls so as to start at once."""

    def __init__(self, size: int) -> None:
        self._inboxes = [queue.SimpleQueue[Callable[[], None] | None]() for _ in range(size - 1)]
        for inbox in self._inboxes:
            threading.Thread(target=_serve, args=(inbox,), daemon=True).start()
        self.dismiss = weakref.finalize(self, _dismiss, self._inboxes)

    def call(self, functions: Sequence[Callable[[], Value]]) -> list[Value]:
        if not self._inboxes:
            return [function() for function in functions]
        waiting, results = iter(list(enumerate(functions))), dict[int, Value]()
        endings = queue.SimpleQueue[BaseException | None]()

        def work() -> None:
            try:
                for index, function in waiting:
                    results[index] = function()
                endings.put(None)
            except BaseException as error:
                endings.put(error)

        helpers = self._inboxes[: max(len(functions) - 1, 0)]
        for inbox in helpers:
            inbox.put(work)
        work()
        for error in [endings.get() for _ in range(len(helpers) + 1)]:
            if error:
                raise error
        return [results[index] for index in range(len(functions))]


def _serve(inbox: "queue.SimpleQueue[Callable[[], None] | None]") -> None:
    for work in iter(inbox.get, None):
        work()


def _dismiss(inboxes: "list[queue.SimpleQueue[Callable[[], None] | None]]") -> None:
    for inbox in inboxes:
        inbox.put(None)
