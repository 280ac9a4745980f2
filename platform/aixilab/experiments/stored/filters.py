"""Which stored runs a command line asks for."""

from collections.abc import Sequence

from aixilab.experiments.config.composition import Config, compose
from aixilab.experiments.config.names import stable_name
from aixilab.experiments.config.overrides import CommandLine, expand
from aixilab.experiments.config.schema import build, convert, unknown_key
from aixilab.foundation.errors import InputError
from aixilab.tracking.reading import StoredRun, members, run_by_id, stored_runs
from aixilab.tracking.settings import TrackingSettings

_OWN_KEYS = ("tracking", "command", "status", "sweep", "name", "limit", "out", "output")


def selected_runs(
    command: str, arguments: Sequence[str], suffixes: tuple[str, ...]
) -> tuple[Config, list[StoredRun]]:
    """The command's config, and its runs. Any key that is not its own filters on that setting."""
    overrides = CommandLine.parse(arguments).overrides
    own = [word for word in overrides if word.partition("=")[0].partition(".")[0] in _OWN_KEYS]
    config = compose(command, expand(own, multirun=False)[0])
    if config["out"] is not None and not config["out"].endswith(suffixes):
        raise InputError(f"out={config['out']} must end in {' or '.join(suffixes)}")
    limit = convert("limit", config["limit"], int | None)
    runs = everything = stored_runs(
        tracking := build(TrackingSettings, config["tracking"], "tracking.")
    )
    if config["sweep"] is not None:
        sweep = run_by_id(runs, config["sweep"], tracking)
        runs = [sweep, *members(runs, sweep)]
    for key, _, wanted in (word.partition("=") for word in overrides if word not in own):
        known = {name for run in everything for name in run.params}
        if everything and key not in known and f"{key}._target_" not in known:
            raise unknown_key(
                key, sorted({name.removesuffix("._target_") for name in known} | {*_OWN_KEYS})
            )
        runs = [
            run
            for run in runs
            if stable_name(wanted)
            in (stable_name(run.params.get(key, "")), run.tags.get(f"aixilab.{key}"))
        ]
    return config, [
        run
        for run in runs
        if config["command"] in (None, run.command)
        and str(config["status"] or run.status).upper() == run.status
        and (config["name"] or "") in run.name
    ][:limit]
