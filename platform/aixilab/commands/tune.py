"""`aixilab tune COMMAND`: search for the setting that makes one number of a result best."""

import dataclasses
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import msgspec

from aixilab.commands import COMMANDS, Tool, experiment
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.messages import print_result, redact
from aixilab.framework.config.composition import compose
from aixilab.framework.config.grammar import Interval
from aixilab.framework.config.overrides import CommandLine, Overrides, expand
from aixilab.framework.config.schema import as_typed, build
from aixilab.framework.inputs.files import InputFiles, shipped_inputs
from aixilab.framework.interface import Experiment
from aixilab.framework.results import Result
from aixilab.framework.running.batches import Batches
from aixilab.framework.running.points import Point, RunSettings, make_point
from aixilab.framework.running.recorder import Finished, Recorder, Summary
from aixilab.framework.tuning.objective import Objective
from aixilab.framework.tuning.result import TuneResult
from aixilab.framework.tuning.space import Space, is_whole
from aixilab.framework.tuning.study import Study
from aixilab.reporting.drawing import rendered
from aixilab.tracking.records import later


@dataclass(frozen=True, kw_only=True)
class _Settings:
    maximize: str | None
    minimize: str | None
    trials: int
    batch: int
    fresh_seeds: int

    def __post_init__(self) -> None:
        if (self.maximize is None) == (self.minimize is None):
            raise InputError("give one of maximize= and minimize=, as in maximize=score")
        check_range("trials", self.trials, 1, 10_000)
        check_range("batch", self.batch, 1, 10_000)
        check_range("fresh_seeds", self.fresh_seeds, 2, 10_000)

    @property
    def objective(self) -> Objective:
        return Objective(self.maximize or self.minimize or "", self.maximize is not None)


@dataclass(frozen=True)
class Tuning:
    command: Experiment[Result]
    settings: _Settings
    space: Space
    config_dir: str | None
    inputs: dict[str, bytes] = field(default_factory=shipped_inputs)

    @classmethod
    def of(cls, line: CommandLine) -> Self:
        if (command := experiment(line.words[0] if line.words else "")) is None:
            raise InputError(
                f"name the experiment to tune, as in aixilab {COMMANDS['tune'].example}"
            )
        keys = [each.name for each in dataclasses.fields(_Settings)]
        own = [word for word in line.overrides if word.partition("=")[0].lstrip("+~") in keys]
        settings = build(_Settings, compose("tune", expand(own, multirun=False)[0]))
        settings.objective.check(command.result)
        theirs = [word for word in line.overrides if word not in own]
        return cls(command, settings, Space.of(theirs, line.config_dir), line.config_dir)

    def point(self, overrides: Overrides) -> Point:
        files = InputFiles(config_dir=self.config_dir, cache=self.inputs)
        return make_point(self.command, overrides, files)

    def example(self) -> Point:
        """One point of the space, after a check that the command takes those at its edges."""
        try:
            points = [self.point(self.space.overrides(each)) for each in self.space.examples()]
        except InputError as error:
            raise self._with_advice(error) from None
        if any(point.settings != points[0].settings for point in points):
            raise InputError(
                "out= and name= are the whole search's, so cannot refer to a tuned key"
            )
        if points[0].config.get("save"):
            raise InputError("every trial would overwrite save=; run the best setting with it")
        return points[0]

    def has_defaults(self) -> bool:
        """Whether the command can run without the tuned keys."""
        try:
            self.point(self.space.fixed)
        except InputError:
            return False
        return True

    def _with_advice(self, error: InputError) -> InputError:
        sweep = self.space.searched.get(key := str(error).partition("=")[0])
        if isinstance(sweep, Interval) and not is_whole(sweep) and "whole number" in str(error):
            return InputError(
                f"{key} must be a whole number; write {key}=int(interval({sweep.low:g},{sweep.high:g}))"
            )
        return error


def main(arguments: Sequence[str]) -> int:
    line = CommandLine.parse(arguments, most_words=1)
    tuning = Tuning.of(line)
    example = tuning.example()
    if line.show_config:
        config = dataclasses.asdict(tuning.settings) | example.full_config()
        print_result(f"# Tuned, and shown at a first value: {', '.join(tuning.space.searched)}")
        print_result(msgspec.yaml.encode(config).decode(), end="")
        return 0
    name = f"tune {tuning.command.name} {' '.join(tuning.space.searched)}"
    with Recorder(example.settings, name, lambda _: summary, command="tune") as recorder:
        _record_settings(recorder, tuning.settings, arguments)
        result, finished = _search(tuning, example, recorder)
        summary = _summary(result, example.settings)
        return recorder.conclude(finished)


def _record_settings(recorder: Recorder, settings: _Settings, arguments: Sequence[str]) -> None:
    assert recorder.parent is not None
    params = {key: as_typed(value) for key, value in dataclasses.asdict(settings).items()}
    tags = {"aixilab.command_line": shlex.join(["aixilab", "tune", *map(redact, arguments)])}
    recorder.send(replace(later(recorder.parent), params=params, tags=tags))


def _search(
    tuning: Tuning, example: Point, recorder: Recorder
) -> tuple[TuneResult, list[Finished]]:
    settings, has_defaults = tuning.settings, tuning.has_defaults()
    with Batches(recorder, settings.trials + settings.fresh_seeds * (1 + has_defaults)) as batches:
        study = Study(
            space=tuning.space,
            objective=settings.objective,
            new_point=tuning.point,
            seed=example.config["seed"],
            settings=example.settings,
            recorder=recorder,
            batches=batches,
        )
        study.search(settings.trials, settings.batch)
        again, defaults = [], []
        if best := study.best_trial():
            again = study.measure_afresh("best", best.setting, settings.fresh_seeds)
        if best and has_defaults:
            defaults = study.measure_afresh("default", {}, settings.fresh_seeds)
    batches.discard_checkpoints()
    timing = {"compute_seconds": batches.compute_seconds}
    return replace(TuneResult.of(study, again, defaults), timing=timing), study.finished


def _summary(result: TuneResult, settings: RunSettings) -> Summary:
    drawn = settings.figures is not False and (settings.tracking.enabled or settings.out)
    return Summary(
        dict(result),
        result.text(),
        files=rendered("tune", result.figure, ["png"]) if drawn else {},
        metrics=result.metrics(),
        timing=result.timing,
        failure=None
        if result.best
        else "; ".join(["no setting gave a value", *result.warnings[:1]]),
    )


COMMAND = Tool(main, shows_config=True)
