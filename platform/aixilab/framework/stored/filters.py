"""Which stored runs a command line asks for."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, Literal

from aixilab.foundation.errors import InputError, check_range
from aixilab.framework.config.composition import Config, compose
from aixilab.framework.config.grammar import Choices, Interval, Sweep, single_value, sweep_of
from aixilab.framework.config.names import stable_name
from aixilab.framework.config.overrides import CommandLine, expand
from aixilab.framework.config.schema import as_typed, build, convert, unknown_key
from aixilab.framework.config.text_keys import DATA_KEYS, TEXT_KEYS
from aixilab.framework.running.points import flattened
from aixilab.tracking.reading import StoredRun, members, run_by_id, stored_runs
from aixilab.tracking.settings import TrackingSettings

_OWN_KEYS = ("tracking", "command", "status", "sweep", "name", "limit", "out", "output")
_Status = Literal["finished", "failed", "killed", "running"]


def selected_runs(
    command: str, arguments: Sequence[str], suffixes: tuple[str, ...], with_points: bool = False
) -> tuple[Config, list[StoredRun]]:
    """The command's config, and its runs. Any key that is not its own filters on that setting."""
    overrides = [word.lstrip("+") for word in CommandLine.parse(arguments).overrides]
    own = [word for word in overrides if word.partition("=")[0].partition(".")[0] in _OWN_KEYS]
    config = compose(command, expand(own, multirun=False)[0])
    if config["out"] is not None and not config["out"].lower().endswith(suffixes):
        raise InputError(f"out={config['out']} must end in {' or '.join(suffixes)}")
    check_range("limit", limit := convert("limit", config["limit"], int | None), 0)
    if (status := config["status"]) is not None:
        status = convert("status", as_typed(status).lower(), _Status).upper()
    tracking = build(TrackingSettings, config["tracking"], "tracking.")
    runs = everything = stored_runs(tracking)
    if config["sweep"] is not None:
        sweep = run_by_id(runs, config["sweep"], tracking)
        runs = [sweep, *members(runs, sweep)]
    if config["name"] is not None:
        runs = _with_points(runs, lambda run: config["name"] in run.name)
    if config["command"] is not None and (with_points or config["out"] is not None):
        # The numbers of a sweep are in its points.
        runs = _with_points(runs, lambda run: run.command == config["command"])
    elif config["command"] is not None:
        runs = [run for run in runs if run.command == config["command"]]
    for key, _, text in (word.partition("=") for word in overrides if word not in own):
        runs = list(filter(_setting_test(key, text, everything), runs))
    return config, [run for run in runs if status in (None, run.status)][:limit]


def _with_points(runs: list[StoredRun], wanted: Callable[[StoredRun], bool]) -> list[StoredRun]:
    """The wanted runs, and the points of the sweeps among them."""
    found = list(filter(wanted, runs))
    points = [point for run in found if run.has_points for point in members(runs, run)]
    ids = {run.id for run in found + points}
    return [run for run in runs if run.id in ids]


def _setting_test(key: str, text: str, runs: list[StoredRun]) -> Callable[[StoredRun], bool]:
    """Whether a run has that value, or one of those in a sweep such as `0,1`."""
    try:
        wanted = Choices([single_value(key, text)]) if key in DATA_KEYS else sweep_of(key, text)
    except InputError:
        if not any(run.params.get(key) == text for run in runs):
            raise
        wanted = Choices([])
    if isinstance(wanted, Interval):
        return _value_test(key, wanted, runs)
    if not any(isinstance(each, dict) for each in wanted.values):
        return _value_test(key, Choices([text, *wanted.values]), runs)
    # A mapping is stored key by key.
    alternatives = [
        [_value_test(part, Choices([value]), runs) for part, value in flat.items()]
        for flat in (flattened({key: each}) or {key: each} for each in wanted.values)
    ]
    return lambda run: any(all(test(run) for test in tests) for tests in alternatives)


def _value_test(key: str, wanted: Sweep, runs: list[StoredRun]) -> Callable[[StoredRun], bool]:
    known = {name.removesuffix("._target_") for run in runs for name in run.params}
    if runs and key not in known and not any(key in run.params for run in runs):
        raise unknown_key(key, sorted(known | {*_OWN_KEYS}))

    @functools.cache
    def matches(text: str) -> bool:
        stored = _value(key, text)
        if isinstance(wanted, Interval):
            return type(stored) in (int, float) and wanted.low <= stored <= wanted.high
        values = (_value(key, each) if key in TEXT_KEYS else each for each in wanted.values)
        return any(each == text or _same(each, stored) for each in values)

    def test(run: StoredRun) -> bool:
        texts = (run.params.get(key), run.tags.get(f"aixilab.{key}"))
        return any(matches(text) for text in texts if text is not None)

    return test


def _value(key: str, text: Any) -> Any:
    """What the store's text for a setting stands for."""
    if key == "planners":
        return [entry.strip(" '\"") for entry in as_typed(text).strip("[]").split(",")]
    try:
        value = text if key in TEXT_KEYS else single_value(key, text)
    except InputError:
        return text
    # Text such as 1_0 or 1e3 reads as a number, but no number is stored in that way.
    return value if as_typed(value) == text else text


def _same(first: Any, second: Any) -> bool:
    """1 is 1.0, but is not true."""
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_same, first, second))
    if isinstance(first, str) and isinstance(second, str):
        return stable_name(first) == stable_name(second)
    return bool(first == second) and isinstance(first, bool) == isinstance(second, bool)
