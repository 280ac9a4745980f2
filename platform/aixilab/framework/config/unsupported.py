"""The parts of Hydra that aixilab does without, each with what to use instead."""

from aixilab.foundation.errors import InputError

_LAUNCHERS = (
    "aixilab has no Hydra launchers; cluster=local cluster.workers=N runs points in parallel, "
    "cluster=remote uses a Ray cluster, and aixilab submit sends a job to one"
)
_SWEEPERS = (
    "aixilab has no Hydra sweepers; -m runs every combination, and aixilab tune searches with "
    "Optuna, as in aixilab tune match planner.exploration=interval(0.1,2) maximize=score trials=40"
)
_FOLDERS = "out= names a folder for the results, and the working directory never changes"
_LOGS = "aixilab writes no logs; AIXILAB_TRACEBACK=1 shows where an error arose"
_OWN_FILES = "each command has its own config; add yours with --config-dir DIR +experiment=NAME"
_HELP = "aixilab COMMAND --help lists the keys, and --cfg prints their values"

_SETTINGS = {
    "launcher": _LAUNCHERS,
    "sweeper": _SWEEPERS,
    "mode": "-m makes a multirun",
    "searchpath": "--config-dir DIR adds config groups",
    "job.name": "name= names a run",
    "job.num": "with -m, out= gets a numbered folder for each point",
    **dict.fromkeys(("run", "sweep", "output", "job.chdir"), _FOLDERS),
    **dict.fromkeys(("verbose", "job_logging", "hydra_logging"), _LOGS),
}
"""By how the name goes on after `hydra.` or `hydra/`. The first that fits is used."""

FLAGS = {
    **dict.fromkeys(("--config-name", "-cn", "--config-path", "-cp"), _OWN_FILES),
    **dict.fromkeys(("--info", "-i", "--hydra-help", "--package", "-p"), _HELP),
    **dict.fromkeys(("--shell-completion", "-sc"), "aixilab completion SHELL prints the script"),
    "--experimental-rerun": "aixilab rerun RUN_ID repeats a run",
}


def hydra_setting(name: str, written: str | None = None) -> InputError:
    """For a name such as hydra/launcher or hydra.run.dir."""
    rest = name.replace("/", ".").removeprefix("hydra.")
    advice = next((text for start, text in _SETTINGS.items() if rest.startswith(start)), _HELP)
    return InputError(f"{written or name} is not supported: {advice}")
