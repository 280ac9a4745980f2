"""What an experiment command makes of its config."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from aixilab.tracking.records import Metric
from aixilab.work import Runner

Result = dict[str, Any]


metrics_sink: ContextVar[Callable[[list[Metric]], object] | None] = ContextVar(
    "metrics_sink", default=None
)


def report_metrics(metrics: list[Metric]) -> None:
    """Record metrics now, so that a curve can be watched as it grows."""
    if (sink := metrics_sink.get()) is not None:
        sink(metrics)


@dataclass(frozen=True)
class Outcome:
    result: Result
    """Plain values that depend on the config alone, unless the budget is a time."""
    metrics: list[Metric]
    timing: dict[str, Any] = field(default_factory=dict)
    failure: str | None = None
    """Why the result is not all that was asked for."""
    files: dict[str, bytes] = field(default_factory=dict)


class Job(ABC):
    """A checked config, ready to run. Each command's module makes one in `prepare`."""

    @abstractmethod
    def estimate_seconds(self) -> float:
        """Roughly how long one core would take, from a short trial that compiles all it needs."""

    def timed_seconds(self) -> float | None:
        """The same to within a factor of three, from a longer trial; None if no trial can tell."""
        return None

    @abstractmethod
    def run(self, runner: Runner) -> Outcome: ...

    @property
    def makes_files(self) -> bool:
        """Whether its outcome has `files`, which its result alone cannot give again."""
        return False

    @property
    def repeatable(self) -> bool:
        return True
