"""What an experiment provides: its keys, and the job that they describe."""

import dataclasses
import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, ClassVar, Generic, Literal, TypeVar

from aixilab.foundation.work import Runner
from aixilab.framework.config.composition import Config
from aixilab.framework.config.groups import Defaults, defaults_in_file
from aixilab.framework.config.schema import convert
from aixilab.framework.config.text_keys import TEXT_KEYS
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.parameters import Parameter, parameters_of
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

    has_trial: ClassVar[bool] = True
    """Without one, only running a job tells how long it takes."""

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
    def is_divisible(self) -> bool:
        """Whether several workers could share it."""
        return True

    @property
    def makes_files(self) -> bool:
        """Whether its outcome has `files`, which its result alone cannot give again."""
        return False

    @property
    def repeatable(self) -> bool:
        return True


@dataclass(frozen=True, kw_only=True)
class RunKeywords:
    """How the library runs a job. conf/running.yaml has these keys' meanings, and the shell's defaults."""

    cluster: str | Mapping[str, Any] | None = None
    workers: int | None = None
    tracking: bool | str | Mapping[str, Any] | None = None
    output: Literal["text", "json"] | None = None
    out: str | PathLike[str] | None = None
    figures: bool | None = None
    name: str | None = None
    resume: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Experiment(RunKeywords, ABC, Generic[SomeResult]):
    """The one definition of an experiment, of which its command and its function are views.

    The fields are its keys, with their types and defaults, and the docstring under each is its
    meaning. `__post_init__` checks what the types cannot.
    """

    command: ClassVar[str]
    result: ClassVar[type[Result]]
    behaviour_version: ClassVar[int] = 1

    seed: int = 0

    @abstractmethod
    def prepare(self, config: Config, files: InputFiles) -> Job[SomeResult]:
        """`config` holds the groups, such as the domain. Defaults that are chosen here go into it."""

    @classmethod
    def job(cls, config: Config, files: InputFiles) -> Job[SomeResult]:
        checked = {
            key: convert(key, config[key], parameter.kind)
            for key, parameter in cls.parameters().items()
            if parameter.is_plain
        }
        return cls(**checked).prepare(config, files)

    @classmethod
    @functools.cache
    def parameters(cls) -> dict[str, Parameter]:
        """The keys that bear on its result."""
        general = {each.name for each in dataclasses.fields(RunKeywords)}
        return {key: each for key, each in parameters_of(cls).items() if key not in general}

    @classmethod
    @functools.cache
    def defaults(cls) -> Defaults:
        running, own = defaults_in_file("running"), cls.parameters().items()
        return Defaults(
            cls.command,
            running.groups | {key: each.default for key, each in own if each.is_group},
            running.values | {key: each.default for key, each in own if not each.is_group},
            cls.text_keys(),
        )

    @classmethod
    def text_keys(cls) -> Collection[str]:
        return TEXT_KEYS

    @classmethod
    def words(cls) -> list[str]:
        """What names it on a command line."""
        return [cls.command]

    @classmethod
    def numbers(cls) -> list[str] | None:
        """The keys of its result that can be tuned. None if only a run tells them."""
        return cls.result.numeric_keys()


AnyExperiment = type[Experiment[Result]]
