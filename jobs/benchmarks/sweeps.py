"""what a tracked sweep costs beyond its work, and what a unit costs the coordinator"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from jobs.benchmarks.measuring import AIXILAB, Finding, peak_megabytes, run

_POINTS = 200
_POINT = "plan planner=mc"
_UNITS = """
import sys, time
from aixilab.cluster.connection import Connection
from aixilab.cluster.settings import ClusterSettings
cluster, count = ClusterSettings(mode="local", workers=2), int(sys.argv[1])
with Connection([cluster]) as connection, connection.pool(cluster) as pool:
    from aixilab.cluster.runner import RayRunner
    started = time.process_time()
    assert sum(map(len, RayRunner(pool).map(bytes, [10_000] * count))) == 10_000 * count
    open(sys.argv[2], "w").write(str((time.process_time() - started) / count))
"""


def findings() -> Iterator[Finding]:
    budget = round(
        5e6 / run(f"{_POINT} budget=5000000 cluster=inline")["timing"]["compute_seconds"]
    )
    start_up, _ = _sweep(2, budget=1)
    whole, work = _sweep(_POINTS, budget)
    detail = f"{whole:.0f} s for {work:.0f} s of work, with a start-up of {start_up:.0f} s"
    yield Finding(
        f"{_POINTS} points: (time - start-up) / (work / 2)",
        (whole - start_up) / (work / 2),
        detail,
        at_most=1.2,
    )
    with tempfile.NamedTemporaryFile("r") as cost:
        small, large = (
            peak_megabytes([sys.executable, "-c", _UNITS, str(count), cost.name])
            for count in (1000, 10_000)
        )
        detail = f"{large:.0f} MB against {small:.0f} MB; {float(cost.read()) * 1e3:.2f} ms of its CPU a unit"
    yield Finding("coordinator's memory, 10x the units", large / small, detail, at_most=1.1)


def _sweep(points: int, budget: int) -> tuple[float, float]:
    """The command's whole time, and the sum of its units' own times, on a new store."""
    line = f"{_POINT} -m seed=range({points}) budget={budget} cluster=local cluster.workers=2 output=json figures=false"
    with tempfile.TemporaryDirectory() as home:
        started = time.perf_counter()
        printed = subprocess.run(
            [*AIXILAB, *line.split()],
            env=os.environ | {"AIXILAB_HOME": home},
            capture_output=True,
            check=True,
        ).stdout
        seconds = time.perf_counter() - started
    return seconds, sum(
        json.loads(each)["timing"]["search_seconds"] for each in printed.splitlines()
    )
