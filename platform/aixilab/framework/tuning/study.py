"""The trials in batches, and then the best setting and the defaults on fresh seeds."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from aixilab.foundation.errors import AixilabError, InputError
from aixilab.foundation.messages import one_line, print_note
from aixilab.foundation.randomness import derive_seed
from aixilab.framework.config.overrides import Overrides
from aixilab.framework.running.batches import Batches
from aixilab.framework.running.point_run import PointRun
from aixilab.framework.running.points import Point, RunSettings, describe
from aixilab.framework.running.recorder import Finished, Recorder
from aixilab.framework.tuning.objective import Objective
from aixilab.framework.tuning.space import Position, Space
from aixilab.statistics.intervals import ANY, Range
from aixilab.statistics.seeds import Reading

FIRST_FRESH_SEED = 10**9
"""Trials have seeds below it, so that none is used again to measure the best."""
_TRIALS_BEFORE_GIVING_UP = 16
"""If none of so many has given a value, the fault is hardly in the tuned keys."""


class Measurement(NamedTuple):
    setting: Overrides
    seed: int
    reading: Reading | None
    """None if the run failed."""

    @property
    def value(self) -> float | None:
        return self.reading.value if self.reading else None


@dataclass
class Study:
    space: Space
    objective: Objective
    new_point: Callable[[Overrides], Point]
    seed: int
    settings: RunSettings
    recorder: Recorder
    batches: Batches
    trials: list[Measurement] = field(default_factory=list)
    finished: list[Finished] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    """Why trials gave no value although no run failed."""
    _ranges: set[Range] = field(default_factory=set)
    _losses: list[tuple[Position, float | None]] = field(default_factory=list)

    @property
    def possible(self) -> Range:
        """What the objective can be, under any of the settings that were run."""
        lows, highs = zip(*(self._ranges or [ANY]), strict=True)
        return min(lows), max(highs)

    def search(self, trials: int, batch: int) -> None:
        while left := trials - len(self.trials):
            self._try_batch(min(batch, left))
            if len(self.trials) >= _TRIALS_BEFORE_GIVING_UP and self.best_trial() is None:
                return

    def _try_batch(self, count: int) -> None:
        from aixilab.framework.tuning.proposals import propose

        first = len(self.trials)
        positions = propose(self.space, self._losses, count, derive_seed(self.seed, "batch", first))
        wanted = {
            f"trial {number}": (self.space.setting(position), self._seed("trial", number))
            for number, position in enumerate(positions, first)
        }
        for position, trial in zip(positions, self._measure(wanted), strict=True):
            self.trials.append(trial)
            loss = None if trial.value is None else self.objective.loss(trial.value)
            self._losses.append((position, loss))

    def best_trial(self) -> Measurement | None:
        """A setting that was tried more than once is judged by its mean."""
        values: dict[str, list[float]] = defaultdict(list)
        for trial in self.trials:
            if trial.value is not None:
                values[describe(trial.setting)].append(trial.value)
        means = {name: math.fsum(each) / len(each) for name, each in values.items()}
        if not means:
            return None
        best = min(means, key=lambda name: self.objective.loss(means[name]))
        first = next(trial for trial in self.trials if describe(trial.setting) == best)
        return first._replace(reading=Reading(means[best]))

    def measure_afresh(self, name: str, setting: Overrides, count: int) -> list[Measurement]:
        """Every setting gets the same seeds, so that two can be compared in pairs."""
        seeds = [FIRST_FRESH_SEED + self._seed("fresh", number) for number in range(count)]
        return self._measure({f"{name} {n}": (setting, seed) for n, seed in enumerate(seeds)})

    def _seed(self, purpose: str, number: int) -> int:
        return (derive_seed(self.seed, purpose) + number) % FIRST_FRESH_SEED

    def _measure(self, wanted: dict[str, tuple[Overrides, int]]) -> list[Measurement]:
        runs = {name: run for name, each in wanted.items() if (run := self._run(name, *each))}
        finished = self.batches.run([*runs.values()]) if runs else []
        readings = dict(zip(runs, map(self._read, finished), strict=True))
        self.finished += [replace(each, result=None) for each in finished]
        return [Measurement(*each, readings.get(name)) for name, each in wanted.items()]

    def _run(self, name: str, setting: Overrides, seed: int) -> PointRun | None:
        """None where keys that are each in range do not go together."""
        label = f"{name} {describe(setting)}".strip()
        try:
            point = self.new_point(self.space.overrides(setting) | {"seed": seed})
        except InputError as error:
            self._refuse(label, error)
            return None
        out = self.settings.out and str(Path(self.settings.out, name.replace(" ", "-")))
        settings = replace(self.settings, out=out, figures=bool(self.settings.figures))
        return PointRun(replace(point, settings=settings), label, self.recorder)

    def _read(self, finished: Finished) -> Reading | None:
        if finished.result is None:
            return None
        self._ranges.add(self.objective.range_in(finished.result))
        try:
            return self.objective.read(finished.result)
        except AixilabError as error:
            self._refuse(finished.label, error)
            return None

    def _refuse(self, label: str, error: AixilabError) -> None:
        self.refusals.append(f"{label}: {one_line(error)}")
        print_note(self.refusals[-1])
