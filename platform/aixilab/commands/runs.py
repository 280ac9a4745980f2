"""`aixilab runs`: list the tracked runs, or export their results as one tidy table."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

from aixilab.commands import Tool, stored_result
from aixilab.foundation.durable import write_atomically
from aixilab.foundation.messages import print_result
from aixilab.framework.config.schema import as_typed, convert
from aixilab.framework.running.points import flattened
from aixilab.framework.stored.filters import selected_runs
from aixilab.framework.stored.migration import stored_config
from aixilab.reporting.tables import as_csv, as_parquet
from aixilab.reporting.terminal import moment, table
from aixilab.tracking.reading import StoredRun, check_whole


def main(arguments: Sequence[str]) -> int:
    config, runs = selected_runs("runs", arguments, (".csv", ".parquet"))
    if config["out"] is not None:
        check_whole(runs)
        rows = [row for run in runs if not run.has_points for row in _rows(run)]
        as_file = as_csv if config["out"].lower().endswith(".csv") else as_parquet
        write_atomically(Path(config["out"]).expanduser(), as_file(rows))
        print_result(f"wrote {len(rows):,} rows to {config['out']}")
    elif convert("output", config["output"], Literal["text", "json"]) == "json":
        for run in runs:
            print_result(
                json.dumps(
                    _about(run) | {key: run.outcome.get(key) for key in ("result", "timing")}
                )
            )
        check_whole(runs)
    else:
        listing = [
            [
                run.id,
                run.status.lower(),
                moment(run.started_ms),
                f"  {run.name}" if run.parent_id else run.name,
            ]
            for run in runs
        ]
        print_result(
            table(["run", "status", "started", "name"], listing, left=range(4))
            if runs
            else "no runs"
        )
    return 0


def _about(run: StoredRun) -> dict[str, Any]:
    return {
        "run_id": run.id,
        "sweep_id": run.parent_id,
        "run_name": run.name,
        "command": run.command,
        "status": run.status,
        "started": moment(run.started_ms),
    }


def _rows(run: StoredRun) -> list[dict[str, Any]]:
    """A run with no result still gets a row, so that a failure shows."""
    config = flattened(
        {key: value for key, value in stored_config(run).items() if key != "planner_settings"},
        "config.",
    )
    settings = {
        key: as_typed(value) if isinstance(value, list) else value for key, value in config.items()
    }
    seconds = {"compute_seconds": run.outcome.get("timing", {}).get("compute_seconds")}
    results = [{}] if (result := stored_result(run)) is None else result.cells()
    return [_about(run) | row | seconds | settings for row in results]


COMMAND = Tool(main)
