"""Running a test where it can start Ray's nodes: with loopback only, and processes that end with it."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from aixilab.foundation.cache import cache_root
from tests.conftest import ROOT

INSIDE = "AIXILAB_TEST_IS_ISOLATED"
HEAD, JOB_SERVER = "127.0.0.1:6379", "http://127.0.0.1:8265"

_APART = ["unshare", "--map-root-user", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]


def run_isolated(test_id):
    """Run pytest on that one test, in new namespaces and a new home."""
    pytest.importorskip("aiohttp_cors", reason="the extra `cluster` is not installed")
    if not all(map(shutil.which, ("unshare", "ip"))) or subprocess.call([*_APART, "true"]):
        pytest.skip("needs ip, and the right to make namespaces")
    # A short path, as Ray's sockets are made under it.
    with tempfile.TemporaryDirectory(dir="/tmp") as home:
        Path(home, "ray_bootstrap_config.yaml").write_text("{}")
        environment = {name: value for name, value in os.environ.items() if name[:4] != "RAY_"} | {
            INSIDE: "1",
            "HOME": home,
            "RAY_TMPDIR": home,
            "NUMBA_CACHE_DIR": str(cache_root()),
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
            "RAY_USAGE_STATS_ENABLED": "0",
            # `ray start` reports even that it was told not to report.
            "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        }
        test = [
            sys.executable,
            "-m",
            "pytest",
            "-qs",
            "-m",
            "",
            f"--basetemp={home}/tests",
            test_id,
        ]
        ran = subprocess.run(
            [*_APART, "sh", "-c", 'ip link set lo up && "$@"; exit $?', "sh", *test],
            cwd=ROOT,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=1800,
        )
    print(ran.stdout)
    assert ran.returncode == 0, "see the captured output"
    if "1 passed" not in ran.stdout:
        pytest.skip(ran.stdout.strip().splitlines()[-2])


def start_head(*options, **environment):
    """It runs until its test ends."""
    assert INSIDE in os.environ, "mark the test as isolated"
    line = ["ray", "start", "--head", "--object-store-memory=100000000", *options]
    subprocess.run(line, env=os.environ | environment, check=True, stdout=subprocess.DEVNULL)
