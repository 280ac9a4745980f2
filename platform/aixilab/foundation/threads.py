"""Work on threads that do not keep the process alive, as a ThreadPoolExecutor's would."""

import threading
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
