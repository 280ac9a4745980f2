"""What a command that runs an experiment provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from aixilab.foundation.work import Runner
from aixilab.framework.config.composition import Config
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.results import Result
from aixilab.tracking.records import Metric

SomeResult = TypeVar("SomeResult", bound=Result, covariant=True)

metrics_sink: ContextVar[Callable[[list[Metric]], object] | None] = ContextVar(
    "metrics_sink", default=None
)


def report_metrics(metrics: list[Metric]) -> None:
    """Record metrics now, so that a curve can be watched as it grows."""
    if (sink := metrics_sink.get()) is not None:
        sink(metrics)


@dataclass(frozen=True)
class Outcome(Generic[SomeResult]):
    result: SomeResult
    failure: str | None = None
    """Why the result is not all that was asked for."""
    files: dict[str, bytes] = field(default_factory=dict)


class Job(ABC, Generic[SomeResult]):
    """A checked config, ready to run."""

    @abstractmethod
    def estimate_seconds(self) -> float:
        """Roughly how long one core would take, from a short trial that compiles all it needs."""

    def shareable_seconds(self, seconds: float) -> float:
        """How many of its estimated `seconds` more cores could share."""
        return seconds

    def trials(self) -> list[Callable[[], object]]:
        """Short ones that together compile all that it needs, in the order that it needs them."""
        return [self.estimate_seconds]

    def timed_seconds(self) -> float | None:
        """One core's time to within a factor of three, from a longer trial; None if none can tell."""
        return None

    @abstractmethod
    def run(self, runner: Runner) -> Outcome[SomeResult]: ...

    @property
    def makes_files(self) -> bool:
        """Whether its outcome has `files`, which its result alone cannot give again."""
        return False

    @property
    def repeatable(self) -> bool:
        return True


@dataclass(frozen=True, kw_only=True)
class Experiment(Generic[SomeResult]):
    """A command whose runs are tracked, and can be swept, submitted and repeated."""

    name: str
    """Its keys and their defaults are in conf/NAME.yaml."""
    prepare: Callable[[Config, InputFiles], Job[SomeResult]]
    """Checks a config, and writes into it the defaults that the job will use."""
    result: type[SomeResult]
    """Has the text, the figure and the rows."""
