"""How long points will take, from short trials that also compile what they need."""

import math
from collections.abc import Callable, Sequence

from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import collecting_notes
from aixilab.framework.config.groups import is_users_own
from aixilab.framework.interface import Job
from aixilab.framework.results import Result
from aixilab.framework.running.points import Point, flattened

_POINTS_TIMED = 8


def core_seconds(points: Sequence[Point]) -> float:
    """Scaled up from a sample of the points."""
    sample = _sample(points)
    warm_up([job for job in one_of_each_kind(points) if all(job is not other for other in sample)])
    return warm_up(sample) * len(points) / len(sample)


def timed_core_seconds(points: Sequence[Point]) -> float | None:
    """Good to a factor of three, or None."""
    times = []
    for job in _sample(points):
        if (seconds := job.timed_seconds()) is None:
            return None
        times.append(seconds)
    if len(times) < len(points) and max(times) > 2 * min(times):
        return None
    return sum(times) * len(points) / len(times)


def _sample(points: Sequence[Point]) -> list[Job[Result]]:
    return [point.job for point in points[:: math.ceil(len(points) / _POINTS_TIMED)]]


def warm_up(jobs: Sequence[Job[Result]]) -> float:
    """A trial that fails will fail again, in a run that records it."""
    seconds = 0.0
    for job in jobs:
        try:
            with collecting_notes():
                seconds += job.estimate_seconds()
        except InputError:
            raise
        except (Exception, SystemExit):
            continue
    return seconds


def one_of_each_kind(points: Sequence[Point]) -> list[Job[Result]]:
    """Points that name the same classes need the same compiled code."""
    kinds: dict[tuple[str, ...], Job[Result]] = {}
    for point in points:
        targets = (
            str(value) for key, value in flattened(point.config).items() if key.endswith("_target_")
        )
        kinds.setdefault((point.command, *targets), point.job)
    return list(kinds.values())


def trials_of(points: Sequence[Point]) -> list[Callable[[], object]]:
    """For other processes to compile by. Users' code and outside engines are not run there."""
    ours = [
        point
        for point in points
        if point.job.repeatable and not any(map(is_users_own, point.files.contents))
    ]
    return [trial for job in one_of_each_kind(ours) for trial in job.trials()]
