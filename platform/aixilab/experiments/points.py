"""A point: one command with one resolved config, checked and ready to run."""

import dataclasses
import importlib
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from aixilab.cluster.settings import ClusterSettings
from aixilab.errors import InputError
from aixilab.experiments.config.composition import Config, compose
from aixilab.experiments.config.overrides import Overrides
from aixilab.experiments.config.schema import as_typed, build, convert
from aixilab.experiments.inputs.files import InputFiles
from aixilab.experiments.job import Job
from aixilab.tracking.settings import TrackingSettings, redact


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """How a job is run and shown. Nothing here can change its result."""

    cluster: ClusterSettings
    tracking: TrackingSettings
    output: Literal["text", "json"]
    out: str | None
    figures: bool | None
    name: str | None

    def __post_init__(self) -> None:
        if self.out is not None:
            existing = next(
                path
                for path in (Path(self.out), *Path(self.out).absolute().parents)
                if path.exists()
            )
            if not existing.is_dir() or not os.access(existing, os.W_OK):
                raise InputError(f"out={self.out} is not a folder that can be written to")


@dataclass(frozen=True)
class Point:
    command: str
    overrides: Overrides
    config: Config
    """All that the result depends on, beside the code and the contents of `files`."""
    files: InputFiles
    settings: RunSettings
    job: Job

    def full_config(self) -> Config:
        settings = dataclasses.asdict(self.settings)
        settings["tracking"]["uri"] = self.settings.tracking.uri and redact(
            self.settings.tracking.uri
        )
        return self.config | settings


def make_point(command: str, overrides: Overrides, files: InputFiles) -> Point:
    config = compose(command, overrides, files.config_dir)
    return point_from_config(command, overrides, config, take_run_settings(config), files)


def point_from_config(
    command: str, overrides: Overrides, config: Config, settings: RunSettings, files: InputFiles
) -> Point:
    config["seed"] = convert("seed", config["seed"], int)
    job = importlib.import_module(f"aixilab.experiments.{command}").prepare(config, files)
    return Point(command, overrides, config, files, settings, job)


def take_run_settings(config: Config) -> RunSettings:
    """Remove the keys of `RunSettings` from `config`."""
    values = {field.name: config.pop(field.name) for field in dataclasses.fields(RunSettings)}
    cluster = build(ClusterSettings, values["cluster"], "cluster.")
    tracking = build(TrackingSettings, values["tracking"], "tracking.")
    return build(RunSettings, values, cluster=cluster, tracking=tracking)


def describe(overrides: Overrides) -> str:
    return redact(" ".join(f"{key}={as_typed(value)}" for key, value in overrides.items()))


def flattened(config: Config, prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in config.items():
        flat |= (
            flattened(value, f"{prefix}{key}.")
            if isinstance(value, dict)
            else {prefix + key: value}
        )
    return flat
