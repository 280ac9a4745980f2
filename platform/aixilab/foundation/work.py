"""The two shapes of distributed work: a pure function mapped over seeded units, and a team.

Algorithms take a `Runner` and merge what it yields. Results come in unit order wherever
they were computed, so no merge can depend on the cluster.
"""

import copy
import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, Protocol, TypeVar

from aixilab.foundation.threads import Crew

Unit = TypeVar("Unit")
Output = TypeVar("Output")

Progress = Callable[[float], None]
"""Told what fraction of some work is done."""

UnitName = tuple[int, int]
"""Which of a run's maps, and which unit of it."""
MISSING: Any = object()

_listener: ContextVar[Progress | None] = ContextVar("progress_listener", default=None)
_cores_of_unit: ContextVar[int] = ContextVar("cores_of_unit", default=1)


Member = Callable[[Any], Any]
"""Answers messages. What it answers depends on how it was started and on its messages alone."""


class Team(Protocol):
    """Members that keep their state where they are, so that only messages and answers travel."""

    def ask(self, messages: Sequence[Any]) -> list[Any]:
        """Each member's answer to its message. One whose message is None is not asked."""

    @property
    def cores(self) -> int:
        """How many members can work at once."""

    def close(self) -> None: ...


class LocalTeam:
    """In this process. More `cores` serve only members whose work is compiled."""

    def __init__(
        self, start: Callable[[int], Member], numbers: Sequence[int], cores: int = 1
    ) -> None:
        self.cores = min(cores, len(numbers))
        # Members that work at once must share no scratch space, so each gets copies, as on Ray.
        self._own: Callable[[Any], Any] = copy.deepcopy if self.cores > 1 else lambda value: value
        self._members = [self._own(start)(number) for number in numbers]
        self._crew = Crew(self.cores)

    def ask(self, messages: Sequence[Any]) -> list[Any]:
        pairs = zip(self._members, messages, strict=True)
        calls = [
            partial(member, self._own(message)) for member, message in pairs if message is not None
        ]
        answers = iter(self._crew.call(calls))
        return [None if message is None else next(answers) for message in messages]

    def close(self) -> None:
        self._members = []
        self._crew.dismiss()


class Runner(Protocol):
    def map(
        self, function: Callable[[Unit], Output], units: Sequence[Unit], cores: int = 1
    ) -> Iterator[Output]:
        """Yield `function(unit)` for each unit, in order. A unit may be run more than once.

        Each has that many `cores` of one machine, for the threads of its teams.
        """

    @property
    def cores_by_machine(self) -> list[int]:
        """Those that it has now."""

    def team(self, start: Callable[[int], Member], size: int) -> Team:
        """Member n is `start(n)`. One that is lost is started again, and gets all its messages again."""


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


def with_cores(cores: int, function: Callable[[Unit], Output], unit: Unit) -> Output:
    token = _cores_of_unit.set(cores)
    try:
        return function(unit)
    finally:
        _cores_of_unit.reset(token)


class Journal(Protocol):
    """Where finished units are kept, so that a run that was cut off need not repeat them."""

    def recall(self, name: UnitName) -> Any:
        """The unit's result, or MISSING."""

    def keep(self, name: UnitName, result: Any) -> None: ...


def _one_core() -> int:
    return 1


class InlineRunner:
    """Runs the units one after another in this process."""

    def __init__(
        self, journal: Journal | None = None, cores: Callable[[], int] = _one_core
    ) -> None:
        self._journal, self._maps, self._cores = journal, itertools.count(), cores

    @property
    def cores_by_machine(self) -> list[int]:
        return [max(self._cores(), _cores_of_unit.get())]

    def map(
        self, function: Callable[[Unit], Output], units: Sequence[Unit], cores: int = 1
    ) -> Iterator[Output]:
        cores = max(cores, _cores_of_unit.get())
        journal, number = self._journal, next(self._maps)
        for index, unit in enumerate(units):
            with part(index / len(units), (index + 1) / len(units)):
                result = journal.recall((number, index)) if journal else MISSING
                if result is MISSING:
                    result = with_cores(cores, function, unit)
                    if journal:
                        journal.keep((number, index), result)
            yield result

    def team(self, start: Callable[[int], Member], size: int) -> Team:
        return LocalTeam(start, range(size), _cores_of_unit.get())

    def account(self) -> dict[str, Any]:
        """Who did the work, for a run's timing."""
        return {}


class Listed(Sequence[Unit]):
    """`count` units, each made from its index when it is needed, so that they take no memory."""

    def __init__(self, count: int, unit: Callable[[int], Unit]) -> None:
        self._indices, self._unit = range(count), unit

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: Any) -> Any:
        return self._unit(self._indices[index])


INLINE = InlineRunner()
