"""The terminal: results on standard output; notes, errors and progress on standard error."""

import functools
import sys
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Self, TextIO

from aixilab.errors import AixilabError

_TIME_UNITS = (
    ("years", 3.156e7),
    ("days", 86_400),
    ("hours", 3600),
    ("minutes", 60),
    ("s", 1),
    ("ms", 1e-3),
)

_BAR = "{percentage:3.0f}%|{bar:30}| {elapsed}<{remaining}"

_screen = threading.Lock()


def print_result(text: str) -> None:
    _write(text, sys.stdout)


@functools.cache
def print_note(text: str) -> None:
    """Says each thing once, however many points of a sweep have it to say."""
    _write(f"aixilab: {text}", sys.stderr)


def print_error(error: BaseException, about: str = "") -> None:
    _write(f"aixilab: error: {about + ': ' if about else ''}{one_line(error)}", sys.stderr)


def one_line(error: BaseException) -> str:
    from aixilab.tracking.settings import redact

    message = " ".join(str(error).split())
    if not isinstance(error, AixilabError):
        message = f"{type(error).__name__}: {message[:300]} (AIXILAB_TRACEBACK=1 shows where)"
    return redact(message)


def table(
    headings: Sequence[str], rows: Iterable[Sequence[object]], left: Sequence[int] = (0,)
) -> str:
    """The columns numbered in `left` are set to the left, and the rest to the right.

    >>> print(table(["planner", "rate"], [["uct", 0.125], ["mc", None]]))
    planner   rate
    uct      0.125
    mc           -
    """
    lines = [list(headings), *([number(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    layout = "  ".join(
        f"{{:{'<' if index in left else '>'}{width}}}" for index, width in enumerate(widths)
    )
    return "\n".join(layout.format(*line).rstrip() for line in lines)


def number(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"
    if isinstance(value, int):
        return f"{value:,}"
    return "-" if value is None else str(value)


def interval(low: float | None, high: float | None) -> str:
    return "-" if low is None or high is None else f"[{low:.3g}, {high:.3g}]"


def duration(seconds: float) -> str:
    """
    >>> duration(0.0042), duration(9000)
    ('4.2 ms', '2.5 hours')
    """
    name, size = next((unit for unit in _TIME_UNITS if seconds >= 2 * unit[1]), ("us", 1e-6))
    return f"{float(f'{seconds / size:.2g}'):g} {name}"


class ProgressBar:
    """Appears once work has lasted a moment. In a log file, it is a line now and then."""

    def __init__(self, fraction_done: Callable[[], float]) -> None:
        self._fraction_done, self._over = fraction_done, threading.Event()
        self._thread = threading.Thread(target=self._draw, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._thread.join()

    def _draw(self) -> None:
        live = sys.stderr.isatty()
        while not self._fraction_done():
            if self._over.wait(0.1):
                return
        started = time.perf_counter()
        if self._over.wait(1 if live else 10):
            return
        from tqdm import tqdm

        while True:
            elapsed = time.perf_counter() - started
            line = tqdm.format_meter(self._fraction_done(), 1.0, elapsed, bar_format=_BAR)
            with _screen:
                print(
                    f"\r{line}\033[K" if live else line,
                    end="" if live else "\n",
                    file=sys.stderr,
                    flush=True,
                )
            if self._over.wait(0.2 if live else 20):
                break
        with _screen:
            _clear_bar()


def _clear_bar() -> None:
    if sys.stderr.isatty():
        print("\r\033[K", end="", file=sys.stderr, flush=True)


def _write(text: str, stream: TextIO) -> None:
    with _screen:
        _clear_bar()
        print(text, file=stream, flush=True)
