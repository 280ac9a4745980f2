import json
import os
import resource
import signal
import subprocess
from contextlib import closing

import numpy as np
import pytest

from aixilab.foundation.work import InlineRunner
from aixilab.planning.interface import Effort, RootStatistics
from aixilab.tracking.checkpoints import Checkpoint
from aixilab.tracking.encoding import UnsupportedError, decoded
from tests.conftest import AIXILAB, wait_for

RESULTS = [
    RootStatistics([1, 2], [None, -np.inf], [False, True], Effort(3, 4)),
    {5: (-(10**40), "x")},
    [0.1, None],
]


def run(path, units=RESULTS):
    """The results, the units that were computed, and the warnings."""
    computed, warnings = [], []
    with closing(Checkpoint(path, warnings.append)) as checkpoint:
        results = list(
            InlineRunner(checkpoint).map(lambda unit: computed.append(unit) or unit, units)
        )
    return results, computed, warnings


def test_a_checkpoint_cut_or_changed_anywhere_never_gives_a_wrong_result(tmp_path):
    path = tmp_path / "units"
    run(path)
    whole = path.read_bytes()
    assert run(path) == (RESULTS, [], [])
    for place in range(1, len(whole), 3):
        for damaged in (
            whole[:place],
            whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :],
        ):
            path.write_bytes(damaged)
            results, computed, warnings = run(path)
            assert results == RESULTS
            assert computed == RESULTS[len(RESULTS) - len(computed) :] != []
            assert warnings or whole.startswith(damaged)


def test_a_full_disk_is_said_once_and_costs_only_the_checkpoint(tmp_path):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (300, usual[1]))
    try:
        results, _, warnings = run(tmp_path / "units", ["x" * 100] * 5)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert len(results) == 5
    assert ["cannot keep checkpoints" in warning for warning in warnings] == [True]
    assert len(run(tmp_path / "units", ["x" * 100] * 5)[1]) == 4


def test_reading_makes_only_this_packages_records():
    with pytest.raises(UnsupportedError):
        decoded(["record", "pathlib", "Path", {}])


@pytest.mark.slow
@pytest.mark.parametrize("cluster", ["inline", "local"])
def test_after_kill_9_the_same_command_repeats_only_unfinished_units(aixilab, home, cluster):
    line = f"compare domain.depth=10 planners=[mc] budgets=[500000] instances=50 repeats=4 cluster={cluster}"
    with subprocess.Popen(
        [*AIXILAB, *line.split(), "tracking=off"], stderr=subprocess.DEVNULL
    ) as driver:
        try:
            [path] = wait_for(
                lambda: [
                    each for each in home.glob("checkpoints/*") if each.stat().st_size > 12_000
                ]
            )
        finally:
            os.kill(driver.pid, signal.SIGKILL)
    kept = path.read_bytes().count(b"aixilab checkpoint 1")
    resumed = json.loads(
        subprocess.check_output([*AIXILAB, *line.split(), "tracking=off", "output=json"])
    )
    assert kept - 1 <= resumed["timing"]["resumed_units"] <= kept
    assert resumed["result"] == aixilab(line, "cluster=inline", "resume=false").result
    assert not home.exists()
