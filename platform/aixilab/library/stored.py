"""The tracked runs, as a table and as results."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from aixilab.commands.runs import frame_rows, sweep_of_stored
from aixilab.experiments import stored_result
from aixilab.foundation.conversion import as_typed, as_written
from aixilab.foundation.errors import AixilabError
from aixilab.framework.config.composition import compose
from aixilab.framework.config.overrides import Overrides
from aixilab.framework.config.schema import build
from aixilab.framework.config.text_keys import TEXT_KEYS
from aixilab.framework.results import Result
from aixilab.framework.stored.filters import selected_runs
from aixilab.framework.sweeping.result import SweepResult
from aixilab.framework.tuning.result import TuneResult
from aixilab.library.arguments import Arguments
from aixilab.tracking.reading import check_whole, members, run_by_id, stored_runs
from aixilab.tracking.settings import TrackingSettings

if TYPE_CHECKING:
    from pandas import DataFrame

Tracking = str | Mapping[str, Any] | None


def runs(
    *,
    command: str | None = None,
    status: str | None = None,
    sweep: str | None = None,
    name: str | None = None,
    limit: int | None = None,
    tracking: Tracking = None,
    **settings: Any,
) -> "DataFrame":
    """The tracked runs, the latest first, with a column for each setting and each number.

    A run has a row for each planner and budget, where its numbers are by those. `settings` keep the
    runs that have that value, as in `runs(domain="sailing")`.
    """
    import pandas

    filters = {"command": command, "status": status, "sweep": sweep, "name": name, "limit": limit}
    given = _store(tracking) | {key: value for key, value in filters.items() if value is not None}
    words = [
        f"{key}={as_typed(value) if key in TEXT_KEYS else as_written(value)}"
        for key, value in (given | settings).items()
    ]
    _, found = selected_runs("runs", words, (), with_points=True)
    check_whole(found)
    rows, columns = frame_rows(found)
    return pandas.DataFrame(rows, columns=columns)


def result(run_id: str, *, tracking: Tracking = None) -> Result | SweepResult:
    """The result of the tracked run, sweep or search whose id starts so, as it was first returned."""
    store = build(TrackingSettings, compose("runs", _store(tracking))["tracking"], "tracking.")
    everything = stored_runs(store)
    run = run_by_id(everything, run_id, store)
    if run.command == "sweep":
        return sweep_of_stored(members(everything, run), run.id)
    if run.command == "tune" and run.outcome:
        return TuneResult.from_outcome(run.outcome, run.id)
    if (found := stored_result(run)) is None:
        why = run.tags.get("aixilab.failure", f"it is {run.status.lower()}")
        raise AixilabError(f"run {run.id} has no result: {why}")
    return found


def _store(tracking: Tracking) -> Overrides:
    running = Arguments({"tracking": tracking or True}).running
    return {key: value for key, value in running.items() if key.startswith("tracking")}
