import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from aixilab.foundation.cache import cache_root
from tests.conftest import ROOT
from tests.tracking.servers import free_port


@pytest.mark.slow
def test_a_submitted_sweep_survives_the_loss_of_a_node():
    pytest.importorskip("aiohttp_cors", reason="the extra `cluster` is not installed")
    if (
        os.geteuid()
        or not shutil.which("ip")
        or subprocess.call(["unshare", "--net", "--mount", "true"])
    ):
        pytest.skip("needs root and ip, to make network namespaces")
    # A short path, as Ray's sockets are made under it.
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        environment = os.environ | {
            "AIXILAB_HOME": f"{folder}/runs",
            "NUMBA_CACHE_DIR": str(cache_root()),
            "PYTHONPATH": str(ROOT),
        }
        subprocess.run(
            ["unshare", "--net", sys.executable, "-m", "tests.cluster.three_nodes", folder],
            env=environment,
            check=True,
            timeout=1200,
        )
        report = json.loads(Path(folder, "report.json").read_text())
    assert report["followed"][0] == 0, report["followed"]
    expected = [run["result"] for run in report["inline"]]
    assert [run["result"] for run in report["fetched"]] == expected
    assert len(expected) == 3
    assert sum(run["timing"]["retries"] for run in report["fetched"]) >= 1
    stored = {run["run_id"]: run for run in report["stored"]}
    assert [stored[run["run_id"]]["result"] for run in report["fetched"]] == expected
    statuses = [run["status"] for run in report["stored"]]
    assert statuses == ["KILLED"] + ["FINISHED"] * 4, report["stopped"]
    assert [line.split()[1] for line in report["listed"].splitlines()[1:]] == [
        "STOPPED",
        "SUCCEEDED",
    ]
    assert "token is invalid" in report["refused"]
    assert report["token_in"] == []


@pytest.mark.parametrize(
    "line",
    ["plan tracking=off cluster=remote cluster.address={}", "jobs cluster.address=http://{}"],
)
def test_an_unreachable_cluster_is_named(command, line):
    ran = command(*line.format(address := f"127.0.0.1:{free_port()}").split())
    assert ran.status == 1
    assert f"at {address}" in ran.err


@pytest.mark.slow
def test_a_port_that_never_answers_is_given_up():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        line = [sys.executable, "-m", "aixilab", "jobs", f"cluster.address=http://{address}"]
        ran = subprocess.run(line, capture_output=True, text=True, timeout=60)
    assert (ran.returncode, address in ran.stderr) == (1, True)
