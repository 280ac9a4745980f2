"""Timing two things fairly, and holding the ratio against its target."""

import json
import math
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import psutil

AIXILAB = [sys.executable, "-m", "aixilab"]


@dataclass(frozen=True)
class Finding:
    what: str
    value: float
    detail: str
    at_least: float = -math.inf
    at_most: float = math.inf

    def __str__(self) -> str:
        target = f">= {self.at_least:g}" if self.at_least > -math.inf else f"<= {self.at_most:g}"
        verdict = "met   " if self.at_least <= self.value <= self.at_most else "MISSED"
        if (self.at_least, self.at_most) == (-math.inf, math.inf):
            target, verdict = "", " " * len(verdict)
        return f"{self.what:<52}{self.value:>8.2f}  {target:<8}{verdict}  {self.detail}"


def best_seconds(*tasks: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each task's best time. They take turns, so that a busy spell hits them alike."""
    best = [math.inf] * len(tasks)
    for _ in range(rounds):
        for index, task in enumerate(tasks):
            started = time.perf_counter()
            task()
            best[index] = min(best[index], time.perf_counter() - started)
    return best


def run(line: str) -> Any:
    """The JSON of one untracked command."""
    command = [*AIXILAB, *line.split(), "tracking=off", "output=json"]
    sys.set_int_max_str_digits(0)  # A continuation may have thousands of digits.
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def peak_megabytes(command: list[str]) -> float:
    """The most resident memory that the command's own process had, sampled every 10 ms."""
    peak = 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
    if process.returncode:
        raise RuntimeError(f"{' '.join(command)} failed; run it by hand to see why")
    return peak / 1e6
