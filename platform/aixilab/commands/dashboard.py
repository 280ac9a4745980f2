"""`aixilab dashboard`: one interactive file from the tracking store."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from aixilab.commands import Tool
from aixilab.experiments import stored_result
from aixilab.foundation.durable import write_atomically
from aixilab.foundation.messages import print_result
from aixilab.framework.stored.filters import selected_runs
from aixilab.framework.stored.migration import stored_config
from aixilab.framework.sweeping.measured import Measured
from aixilab.framework.sweeping.tables import explorable_tables
from aixilab.framework.tuning.result import TuneResult
from aixilab.framework.tuning.study import FIRST_FRESH_SEED
from aixilab.reporting.dashboard_page import page
from aixilab.reporting.palette import SERIES
from aixilab.reporting.terminal import moment
from aixilab.tracking.reading import StoredRun, check_whole, members


def main(arguments: Sequence[str]) -> int:
    config, runs = selected_runs("dashboard", arguments, (".html", ".htm"))
    path = Path(config["out"] or "dashboard.html").expanduser().absolute()
    entries = [_entry(run) | (_sweep_entry(run, runs) if run.has_points else {}) for run in runs]
    add_up_sweeps(entries)
    write_atomically(path, page({"runs": entries, "colours": SERIES}))
    print_result(f"dashboard of {len(runs):,} runs: {path}")
    check_whole(runs)
    return 0


def _entry(run: StoredRun) -> dict[str, Any]:
    result, outcome = stored_result(run), run.outcome
    without_page: dict[str, Any] | None = {} if outcome else None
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
        "result": without_page if result is None else result.for_dashboard(stored_config(run)),
        "timing": outcome.get("timing"),
    }


def _sweep_entry(sweep: StoredRun, runs: list[StoredRun]) -> dict[str, Any]:
    """Also of one that was stopped, from the points that it had finished."""
    points, result = members(runs, sweep), {}
    if sweep.command == "tune":
        points = [run for run in points if int(run.params.get("seed", 0)) < FIRST_FRESH_SEED]
        if sweep.outcome:
            result = TuneResult.from_stored(sweep.outcome["result"], {}).for_dashboard({})
    results = ((run, stored_result(run)) for run in points)
    return {
        "result": result,
        "tables": explorable_tables(
            [Measured.of_stored(run, each) for run, each in results if each is not None]
        ),
    }


def add_up_sweeps(runs: list[dict[str, Any]]) -> None:
    """Give each sweep's timing the work of all its points, which shared one pool of workers."""
    timings: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for run in runs:
        if run["timing"] and run["timing"].get("workers"):
            timings[run["parent"]].append(run["timing"])
    for sweep in (run for run in runs if run["id"] in timings and run["timing"]):
        busy: dict[int, float] = defaultdict(float)
        for worker in (each for timing in timings[sweep["id"]] for each in timing["workers"]):
            busy[worker["worker"]] += worker["busy_seconds"]
        sweep["timing"] = {
            "compute_seconds": sweep["timing"]["wall_seconds"],
            "retries": sum(timing["retries"] for timing in timings[sweep["id"]]),
            "workers": [{"worker": key, "busy_seconds": busy[key]} for key in sorted(busy)],
        }


COMMAND = Tool(main)
