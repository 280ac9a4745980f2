"""`aixilab dashboard`: one interactive file from the tracking store."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from aixilab.durable import write_atomically
from aixilab.experiments.run_filters import selected_runs
from aixilab.messages import print_result
from aixilab.reporting.dashboard.data import add_up_sweeps, for_page
from aixilab.reporting.dashboard.page import page
from aixilab.reporting.palette import MACHINES, SERIES
from aixilab.reporting.terminal import moment
from aixilab.tracking.reading import StoredRun


def main(arguments: Sequence[str]) -> int:
    config, runs = selected_runs("dashboard", arguments, (".html", ".htm"))
    path = Path(config["out"] or "dashboard.html").expanduser().absolute()
    entries = [_entry(run) for run in runs]
    add_up_sweeps(entries)
    write_atomically(path, page({"runs": entries, "machineColours": MACHINES, "colours": SERIES}))
    print_result(f"dashboard of {len(runs):,} runs: {path}")
    return 0


def _entry(run: StoredRun) -> dict[str, Any]:
    config, outcome = run.manifest.get("config", {}), run.outcome
    return {
        "id": run.id,
        "name": run.name,
        "command": run.command,
        "status": run.status.lower(),
        "started": moment(run.started_ms),
        "parent": run.parent_id,
        "failure": run.tags.get("aixilab.failure"),
        "commandLine": run.tags.get("aixilab.command_line"),
        "repeatable": run.tags.get("aixilab.repeatable") != "false",
        "versions": {
            name: value
            for name, value in run.tags.items()
            if name.startswith(("code.", "package."))
        },
        "params": run.params,
        "result": for_page(run.command, config, outcome["result"]) if outcome else None,
        "timing": outcome.get("timing"),
    }
