"""What the dashboard shows of a result: the statistics worked out, and the bulk left out."""

import math
from collections import defaultdict

from aixilab.reporting.commands.compare import paired_verdicts
from aixilab.reporting.palette import planner_colour
from aixilab.reporting.sweeps.paper import PAPER_NAMES, paper_points
from aixilab.reporting.views import Result

_MOST_SYMBOLS, _MOST_SEQUENCES = 600, 200


def for_page(command: str, config: Result, result: Result) -> Result:
    if command == "sweep":
        return {}
    if command == "compare":
        return _comparison(config, result)
    if command == "predict":
        return result | {
            "sequences": [_sequence(entry) for entry in result["sequences"][:_MOST_SEQUENCES]],
            "count": len(result["sequences"]),
        }
    return {key: value for key, value in result.items() if key not in ("games", "samples")}


def add_up_sweeps(runs: list[Result]) -> None:
    """Give each sweep's timing the work of all its points, which shared one pool of workers."""
    timings: dict[str, list[Result]] = defaultdict(list)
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


def _comparison(config: Result, result: Result) -> Result:
    domain = config.get("domain", {})
    panel = (
        f"B{domain.get('branching')}_D{domain.get('depth')}"
        if result["budget_unit"] == "iterations"
        else ""
    )
    paper = {
        name: [*paper_points(panel, PAPER_NAMES.get(name, "")).items()]
        for name in result["planners"]
    }
    if str(domain.get("_target_")).endswith(".Sailing") and domain.get("noise") == 0.1:
        needed = {
            name: paper_points("sailing_side", PAPER_NAMES.get(name, "")).get(domain["size"])
            for name in paper
        }
        paper = {name: [(calls, 0.1)] if calls else [] for name, calls in needed.items()}
    return result | {
        "rows": [
            {key: value for key, value in row.items() if key != "by_instance"}
            for row in result["rows"]
        ],
        "colours": {name: planner_colour(name) for name in result["planners"]},
        "paper": paper,
        "differences": [each._asdict() for each in paired_verdicts(result)],
    }


def _sequence(entry: Result) -> Result:
    """Symbols go as text, since a browser would round a large integer."""
    return entry | {
        "length": len(entry["symbols"]),
        "symbols": [str(symbol) for symbol in entry["symbols"][:_MOST_SYMBOLS]],
        "continuation": [str(symbol) for symbol in entry["continuation"]],
        "prediction": None if entry["prediction"] is None else str(entry["prediction"]),
        "losses_bits": [
            round(loss, 4) for loss in entry["losses_bits"][:_MOST_SYMBOLS] if math.isfinite(loss)
        ],
    }
