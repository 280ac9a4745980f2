"""Results on standard output; notes, errors and progress on standard error."""

import bisect
import functools
import os
import re
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from contextvars import ContextVar
from typing import Self, TextIO

from aixilab.foundation import compile_progress
from aixilab.foundation.errors import AixilabError

_BAR = "{percentage:3.0f}%|{bar:30}| {elapsed}"

_screen = threading.Lock()
_result_streams: list[TextIO] = []
_collected: ContextVar[list[str] | None] = ContextVar("collected_notes", default=None)


def print_result(text: str, end: str = "\n") -> None:
    _write(text, _result_streams[-1] if _result_streams else sys.stdout, end)


@contextmanager
def only_results_on_stdout() -> Iterator[None]:
    """All else goes to standard error, be it from `print`, a library in C or a child process."""
    with ExitStack() as stack:
        if not _result_streams:
            _result_streams.append(stack.enter_context(_taking_descriptor(sys.stdout)))
            stack.callback(_result_streams.pop)
            stack.enter_context(redirect_stdout(sys.stderr))
        yield


@contextmanager
def _taking_descriptor(stdout: TextIO) -> Iterator[TextIO]:
    """Point descriptor 1 at standard error, and give a stream that leads where `stdout` did."""
    with ExitStack() as stack:
        stream = stdout
        with suppress(OSError, AttributeError):  # Either may be closed, or be no file.
            stdout.flush()
            stack.callback(os.close, original := os.dup(1))
            os.dup2(2, 1)
            stack.callback(os.dup2, original, 1)
            stack.callback(stdout.flush)
            if stdout.fileno() == 1:
                stream = os.fdopen(
                    original, "w", encoding=stdout.encoding, errors=stdout.errors, closefd=False
                )
                stack.callback(_close_quietly, stream)
        yield stream


def _close_quietly(stream: TextIO) -> None:
    with suppress(OSError):  # Its reader may have gone.
        stream.close()


@functools.cache
def print_note(text: str) -> None:
    """Says each thing once, however many points of a sweep have it to say."""
    _write(f"aixilab: {text}", sys.stderr)


def note_from_work(text: str) -> None:
    """A note from code that may be running on a worker, or in a mere trial."""
    if (notes := _collected.get()) is None:
        print_note(text)
    elif text not in notes:
        notes.append(text)


@contextmanager
def collecting_notes() -> Iterator[list[str]]:
    """Those from the work in this block, which are then not printed."""
    token = _collected.set(notes := list[str]())
    try:
        yield notes
    finally:
        _collected.reset(token)


def print_error(error: BaseException, about: str = "") -> None:
    if os.environ.get("AIXILAB_TRACEBACK"):
        traceback.print_exception(error)
    _write(f"aixilab: error: {about + ': ' if about else ''}{one_line(error)}", sys.stderr)


def one_line(error: BaseException) -> str:
    if isinstance(error, AixilabError):
        return brief(error, most=sys.maxsize)
    if isinstance(error, SystemExit):
        return f"code outside aixilab called sys.exit({error.code!r})"
    return f"{type(error).__name__}: {brief(error)} (AIXILAB_TRACEBACK=1 shows where)"


def brief(value: object, most: int = 300) -> str:
    """On one line, with any cut marked. Credentials go first, as a cut would hide what they are.

    >>> brief("no postgresql://ada:long-secret@db/runs", most=24)
    'no postgresql://***@d...'
    """
    text = redact(" ".join(str(value).split()))
    return text if len(text) <= most else f"{text[: most - 3]}..."


def last_line(text: str) -> str:
    """Of a log or a traceback, where it names the cause."""
    return brief(text.strip().rpartition("\n")[2])


def redact(text: str) -> str:
    """`text` without the credentials of any URL in it.

    >>> redact("cannot reach postgresql://ada:s3c@ret@db/runs")
    'cannot reach postgresql://***@db/runs'
    """
    text = re.sub(r"://\S*@", "://***@", text)
    return re.sub(r"(?i)([?&](?:password|passwd|token|secret)=)[^&\s]+", r"\1***", text)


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
        live, started = sys.stderr.isatty(), time.perf_counter()
        history, logged = [(0.0, 0.0)], ("", 0.0)
        while not self._over.wait(0.2):
            elapsed, compilation = time.perf_counter() - started, compile_progress.current()
            history.append((elapsed, done := self._fraction_done()))
            doing = f" compiling {compilation.subject}" if compilation else ""
            # Work that cannot say how far it is still gets a bar, for the time that has passed.
            if elapsed < (1 if live and (done or doing) else 4 if doing else 10):
                continue
            if not live and logged[1] and elapsed < logged[1] + (20 if doing == logged[0] else 4):
                continue
            logged = doing, elapsed
            if compilation:
                _draw_bar(compilation.share_done, elapsed, f"{_BAR}{doing}, to keep in a cache")
            else:
                _draw_bar(done, elapsed, f"{_BAR}<{{remaining}}" if is_steady(history) else _BAR)
        if logged[1]:
            with _screen:
                _clear_bar()


def _draw_bar(done: float, elapsed: float, layout: str) -> None:
    from tqdm import tqdm

    line = tqdm.format_meter(done, 1.0, elapsed, bar_format=layout)
    with _screen:
        sys.stderr.write(f"\r{line}\033[K" if sys.stderr.isatty() else f"{line}\n")
        sys.stderr.flush()


def is_steady(history: list[tuple[float, float]]) -> bool:
    """Whether pairs of a time and the share done by then tell how long the rest will take.

    A third must be done, and half of that in about half of the time.

    >>> is_steady([(0, 0), (5, 0.2), (10, 0.4)]), is_steady([(0, 0), (5, 0.38), (10, 0.4)])
    (True, False)
    """
    elapsed, done = history[-1]
    _, by_half_time = history[bisect.bisect(history, (elapsed / 2, 1.0)) - 1]
    return done >= 1 / 3 and 0.3 * done <= by_half_time <= 0.7 * done


def _clear_bar() -> None:
    if sys.stderr.isatty():
        print("\r\033[K", end="", file=sys.stderr, flush=True)


def _write(text: str, stream: TextIO, end: str = "\n") -> None:
    with _screen:
        _clear_bar()
        print(text, end=end, file=stream, flush=True)
