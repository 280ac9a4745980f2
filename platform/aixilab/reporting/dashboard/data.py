"""What the dashboard shows of a result: the statistics worked out, and the bulk left out."""

import itertools
import math
from collections import defaultdict

from aixilab.planning.intervals import mean_estimate
from aixilab.reporting.palette import planner_colour
from aixilab.reporting.sweeps.paper import PAPER_NAMES, paper_points
from aixilab.reporting.views import Result

_MOST_SYMBOLS, _MOST_SEQUENCES, _MOST_PAIRS = 600, 200, 28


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


def paired_differences(result: Result) -> list[Result]:
    """Each pair of planners at each budget, instance by instance, which cancels the instances' luck."""
    by_planner = {
        name: [row for row in result["rows"] if row["planner"] == name]
        for name in result["planners"]
    }
    differences = []
    for first, second in itertools.islice(itertools.combinations(by_planner, 2), _MOST_PAIRS):
        for ours, theirs in zip(by_planner[first], by_planner[second], strict=True):
            gaps = [a - b for a, b in zip(ours["by_instance"], theirs["by_instance"], strict=True)]
            mean, low, high = mean_estimate(gaps)
            # Where few instances differ, a t interval is too sure: five cannot pass a sign test.
            clear = (
                low is not None
                and high is not None
                and (low > 0 or high < 0)
                and sum(map(bool, gaps)) > 5
            )
            better = (second if mean > 0 else first) if clear else None
            differences.append(
                {
                    "first": first,
                    "second": second,
                    "budget": ours["budget"],
                    "mean": mean,
                    "low": low,
                    "high": high,
                    "better": better,
                }
            )
    return differences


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
        "differences": paired_differences(result),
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
