import ipaddress
import json
import os
import re
import shutil
import signal
import sqlite3
import subprocess
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.conftest import AIXILAB, wait_for

GUARDS = (
    "RAY_USAGE_STATS_ENABLED",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER",
    "MLFLOW_DISABLE_TELEMETRY",
)
ENDLESS = ["compare", "domain.depth=8", "planners=[mc]", "budgets=[2e9]", "instances=1000"]


def is_loopback(text):
    address = ipaddress.ip_address(text)
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def statuses(home):
    try:
        with sqlite3.connect(f"file:{home}/mlflow.db?mode=ro", uri=True) as database:
            return [status for (status,) in database.execute("select status from runs")]
    except sqlite3.Error:
        return []


def alive(processes):
    return [
        process for process in processes if process.is_running() and process.status() != "zombie"
    ]


@pytest.mark.parametrize(
    ("cluster", "signal_number"),
    [
        ("inline", signal.SIGTERM),
        pytest.param("local", signal.SIGINT, marks=pytest.mark.slow),
        pytest.param("inline", signal.SIGKILL, marks=pytest.mark.slow),
    ],
)
def test_a_stopped_run_is_marked_killed_and_leaves_no_process(home, cluster, signal_number):
    line, log = [*AIXILAB, *ENDLESS, f"cluster={cluster}", "cluster.workers=2"], Path("stderr")
    with (
        log.open("w") as stderr,
        subprocess.Popen(line, stderr=stderr, start_new_session=True) as running,
    ):
        try:
            driver = psutil.Process(running.pid)
            wait_for(lambda: re.search(r"will take about \d+(\.\d)? (hours|days)", log.read_text()))
            wait_for(lambda: statuses(home) == ["RUNNING"])
            if cluster == "local":
                wait_for(
                    lambda: (
                        sum("ray::Worker" in child.name() for child in driver.children(True)) == 2
                    )
                )
                wait_for(lambda: list(home.glob("checkpoints/*")))  # The work has begun.
            family = driver.children(recursive=True)
            listening = [
                c.laddr.ip
                for p in (driver, *family)
                for c in p.net_connections()
                if c.status == "LISTEN"
            ]
            os.killpg(running.pid, signal_number)
            running.wait(timeout=60)
        finally:
            running.kill()
    assert all(map(is_loopback, listening))
    assert bool(listening) == (cluster == "local")
    if signal_number == signal.SIGKILL:
        wait_for(lambda: not alive(family), 30)
    else:
        assert (running.returncode, alive(family)) == (130, [])
        assert log.read_text().endswith("aixilab: interrupted\n")
        assert "Traceback" not in log.read_text()
    assert statuses(home) == ["KILLED"]


@pytest.mark.slow
def test_an_embedded_run_names_no_address_but_loopback(tmp_path):
    """Traced in a network namespace of its own, so that even a broken guard could reach nothing."""
    isolated = ["unshare", "--net", "--map-root-user"]
    if not all(map(shutil.which, ("strace", "unshare", "ip"))) or subprocess.call(
        [*isolated, "true"]
    ):
        pytest.skip("needs strace, ip and the right to make a network namespace")
    (user_home := tmp_path / "home").mkdir()
    (scratch := tmp_path / ("long" * 30)).mkdir()
    from aixilab.foundation.cache import cache_root

    environment = {name: value for name, value in os.environ.items() if name not in GUARDS}
    environment |= {
        "HOME": str(user_home),
        "NUMBA_CACHE_DIR": str(cache_root()),
        "MPLCONFIGDIR": str(tmp_path),
        # As batch systems and Ray's job client have them. Neither may stop the run.
        "TMPDIR": str(scratch),
        "RAY_ADDRESS": "http://127.0.0.1:8265",
    }
    trace = [
        "strace",
        "-f",
        "--seccomp-bpf",
        "-qq",
        "-e",
        "trace=connect,bind,sendto,sendmsg",
        "-s0",
        "-o",
        "trace",
    ]
    run = [
        *AIXILAB,
        "plan",
        "planner.trees=2",
        "cluster=local",
        "cluster.workers=2",
        "figures=false",
    ]
    ran = subprocess.run(
        [*isolated, "sh", "-c", 'ip link set lo up && exec "$@"', "sh", *trace, *run],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0, ran.stderr
    ours = re.compile(r"aixilab: compiling| *\d+%\||$")
    assert [line for line in ran.stderr.splitlines() if not ours.match(line)] == []
    calls = [line for line in (tmp_path / "trace").read_text().splitlines() if "AF_INET" in line]
    named = {
        (re.search(r"\d+ +(\w+)", call)[1], address)
        for call in calls
        for address in re.findall(r'"([0-9a-f:.]{2,})"', call)
    }
    assert ("connect", "127.0.0.1") in named or ("connect", "::ffff:127.0.0.1") in named
    assert {(call, address) for call, address in named if not is_loopback(address)} == set()
    assert not [call for call in calls if "htons(53)" in call]
    assert list(user_home.iterdir()) == []


@pytest.mark.lengthy
@pytest.mark.isolated
def test_a_start_that_times_out_is_tried_again(aixilab):
    """The first raylet gets no time at all, as on a machine that is very busy."""
    line = "plan planner.trees=2 budget=50"
    words = [*AIXILAB, *line.split(), "tracking=off", "cluster=local", "output=json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        driver, raylets = psutil.Process(run.pid), []
        while not raylets and run.poll() is None:
            with suppress(psutil.Error):
                raylets = [child for child in driver.children() if child.name() == "raylet"]
        raylets[0].suspend()
        printed, errors = run.communicate(timeout=400)
    assert (run.returncode, "trying again" in errors, alive(raylets)) == (0, True, []), errors
    assert json.loads(printed)["result"] == aixilab(line).result
