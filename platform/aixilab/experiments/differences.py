"""Whether a rerun came out as the run that it repeats."""

import json
from typing import Any

from aixilab.experiments.job import Result
from aixilab.experiments.points import Earlier
from aixilab.experiments.recording import as_json
from aixilab.messages import print_note


def difference(earlier: Earlier, result: Result) -> str | None:
    """Says so if there is none."""
    if earlier.result is None:
        print_note(f"run {earlier.run_id} has no result to compare with")
    elif where := _first_difference(earlier.result, json.loads(as_json(result)), "result"):
        return f"the result differs from that of run {earlier.run_id}, first at {where}"
    else:
        print_note(f"the result is identical to that of run {earlier.run_id}")
    return None


def _first_difference(old: Any, new: Any, path: str) -> str | None:
    """Keys that a later version has added do not count."""
    if isinstance(old, dict) and isinstance(new, dict) and old.keys() <= new.keys():
        parts = [(old[key], new[key], f"{path}.{key}") for key in old]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        parts = [
            (*pair, f"{path}[{index}]") for index, pair in enumerate(zip(old, new, strict=True))
        ]
    else:
        return None if old == new else path
    return next(filter(None, (_first_difference(*part) for part in parts)), None)
