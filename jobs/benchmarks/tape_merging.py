"""the tape mixture to length 13 on 32 symbols, merged against plain"""

import time
from collections.abc import Iterator

import numpy as np

from aixilab.machines.tape.machine import TapeMixture
from aixilab.machines.tape.shards import TapeShard, count_plainly, plain_slices
from jobs.benchmarks.measuring import AIXILAB, Finding, best_seconds, peak_megabytes

_LENGTH, _SAMPLED = 13, 40
_SEQUENCES = {"periodic": [0, 1] * 16, "Thue-Morse": [n.bit_count() % 2 for n in range(32)]}


def findings() -> Iterator[Finding]:
    mixture = TapeMixture(max_length=_LENGTH)
    for merge in (False, True):
        TapeMixture(max_length=3, merge=merge).predict([[0]], 2)
    for name, x in _SEQUENCES.items():
        [merged] = best_seconds(lambda: mixture.predict([x], 2), rounds=2)  # noqa: B023
        plain = _plain_seconds(mixture, x)
        detail = f"{merged:.1f} s against about {plain:,.0f} s (from {_SAMPLED} random shards of the last length)"
        yield Finding(f"speed-up on {name}", plain / merged, detail, at_least=30)
    line = f"predict machine=tape machine.max_length={_LENGTH} sequence={'01' * 16} cluster=inline tracking=off"
    yield Finding(
        "peak memory, GB", peak_megabytes([*AIXILAB, *line.split()]) / 1000, "", at_most=4
    )


def _plain_seconds(mixture: TapeMixture, x: list[int]) -> float:
    """All of it would take half an hour."""
    slices, started = plain_slices(_LENGTH), time.perf_counter()
    for number in np.random.default_rng(0).choice(slices, _SAMPLED, replace=False):
        count_plainly(mixture, 2, np.array(x), TapeShard(_LENGTH, int(number), slices))
    return (time.perf_counter() - started) * slices / _SAMPLED
