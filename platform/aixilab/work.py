"""The one shape of distributed work: a pure function mapped over a list of seeded units.

Algorithms take a `Runner` and merge what it yields. Results come in unit order wherever
they were computed, so no merge can depend on the cluster.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol, TypeVar

Unit = TypeVar("Unit")
Result = TypeVar("Result")

Progress = Callable[[float], None]
"""Told what fraction of some work is done."""

_listener: ContextVar[Progress | None] = ContextVar("progress_listener", default=None)


class Runner(Protocol):
    def map(self, function: Callable[[Unit], Result], units: Sequence[Unit]) -> Iterator[Result]:
        """Yield `function(unit)` for each unit, in order. A unit may be run more than once."""


def report_progress(fraction: float) -> None:
    """Tell whoever listens how far the current work has come."""
    if (listener := _listener.get()) is not None:
        listener(min(fraction, 1.0))


@contextmanager
def listening(listener: Progress | None) -> Iterator[None]:
    """Send the progress reported inside this block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def part(start: float, end: float) -> Iterator[None]:
    """Count the progress reported inside this block as `start` to `end` of the whole."""
    whole = _listener.get()
    with listening(whole and (lambda fraction: whole(start + fraction * (end - start)))):
        yield
    report_progress(end)


class InlineRunner:
    """Runs the units one after another in this process."""

    def map(self, function: Callable[[Unit], Result], units: Sequence[Unit]) -> Iterator[Result]:
        for index, unit in enumerate(units):
            with part(index / len(units), (index + 1) / len(units)):
                result = function(unit)
            yield result


INLINE = InlineRunner()
