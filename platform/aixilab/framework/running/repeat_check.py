"""Whether a rerun came out as the run that it repeats."""

import json

from aixilab.foundation.messages import print_note
from aixilab.framework.results import Result
from aixilab.framework.running.points import Earlier, Point
from aixilab.framework.stored.corrections import Repeat, causes
from aixilab.framework.stored.differences import differences
from aixilab.framework.stored.run_files import as_json

_OTHER_PROCESSOR = ". It used system_math, so another processor may have turned a near tie"


def complaint(point: Point, earlier: Earlier, result: Result) -> str | None:
    """Where and why the result differs from the earlier one. If it does not, print a note."""
    if earlier.result is None:
        print_note(f"run {earlier.run_id} has no result to compare with")
        return None
    new = json.loads(as_json(dict(result)))
    found = differences(earlier.result, new)
    if paths := [each.path for each in found if not each.is_rounding]:
        run = Repeat(point.command.name, point.config, point.files.contents, earlier.result, new)
        where = f"the result differs from that of run {earlier.run_id}, first at {paths[0]}"
        if reason := _because(dict(causes(run, earlier.corrections, paths)), paths):
            return where + reason
        system_math = any(planner.get("system_math") for planner in run.planners())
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


def _because(explained: dict[str, list[str]], paths: list[str]) -> str:
    if not explained:
        return ""
    covered = {path for each in explained.values() for path in each}
    rest = [f". No correction explains {path}" for path in paths if path not in covered]
    return f". Corrected since that run: {'; '.join(explained)}{''.join(rest[:1])}"
