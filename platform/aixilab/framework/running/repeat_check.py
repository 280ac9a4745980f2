"""Whether a rerun came out as the run that it repeats."""

import json
from typing import Any

from aixilab.foundation.messages import print_note
from aixilab.framework.config.composition import Config
from aixilab.framework.results import Result
from aixilab.framework.running.points import Earlier, Point
from aixilab.framework.stored.corrections import Repeat, causes
from aixilab.framework.stored.differences import differences, paths_in
from aixilab.framework.stored.run_files import as_json
from aixilab.tracking.reading import StoredRun

_OTHER_PROCESSOR = ". It used system_math, so another processor may have turned a near tie"


def complaint(point: Point, earlier: Earlier, result: Result) -> str | None:
    """Where and why the result differs from the earlier one. If it does not, print a note."""
    if earlier.result is None:
        print_note(f"run {earlier.run_id} has no result to compare with")
        return None
    new = json.loads(as_json(dict(result)))
    found = differences(earlier.result, new)
    if paths := [each.path for each in found if not each.is_rounding]:
        run = Repeat(point.command, point.config, point.files.contents, earlier.result, new)
        where = f"the result differs from that of run {earlier.run_id}, first at {paths[0]}"
        if reason := _because(dict(causes(run, earlier.corrections, paths)), paths):
            return where + reason
        system_math = point.command != "run" and any(
            each.get("system_math") for each in run.planners()
        )
        return where + (_OTHER_PROCESSOR if system_math else "")
    if found:
        path, size, _ = max(found, key=lambda each: each.size)
        print_note(
            f"the result differs from that of run {earlier.run_id} by rounding only; "
            f"the largest difference is {size:.2g}, at {path}"
        )
    else:
        print_note(f"the result is identical to that of run {earlier.run_id}")
    return None


def is_repeated(old: Any, new: Any) -> bool:
    return all(each.is_rounding for each in differences(old, new))


def corrected_since(
    run: StoredRun, config: Config, inputs: dict[str, bytes], today: Result | None
) -> str | None:
    """Which corrections bear on a run. Without `today`'s result, those that may."""
    old, known = run.outcome["result"], run.manifest.get("corrections", 0)
    new = old if today is None else json.loads(as_json(dict(today)))
    repeat = Repeat(run.command, config, inputs, old, new)
    if today is None:
        named = "; ".join(dict(causes(repeat, known, paths_in(old))))
        return (
            f"corrected since run {run.id}, and perhaps in its result: {named}" if named else None
        )
    paths = [each.path for each in differences(old, new) if not each.is_rounding]
    named = "; ".join(dict(causes(repeat, known, paths)))
    return f"corrected since run {run.id}, first at {paths[0]}: {named}" if named else None


def _because(explained: dict[str, list[str]], paths: list[str]) -> str:
    if not explained:
        return ""
    covered = {path for each in explained.values() for path in each}
    rest = [f". No correction explains {path}" for path in paths if path not in covered]
    return f". Corrected since that run: {'; '.join(explained)}{''.join(rest[:1])}"
