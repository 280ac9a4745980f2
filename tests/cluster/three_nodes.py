"""A Ray head, two worker nodes and an MLflow server, on a network that exists only for this test.

`test_submission.py` runs this file inside a new network namespace, which has no route out.
The workers' namespaces hang on a bridge in it, and their mounts hide the submitter's files.
"""

import json
import os
import secrets
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from tests.conftest import AIXILAB, ROOT, wait_for
from tests.tracking.servers import kill_family, mlflow_server

HEAD = "10.77.0.1"
JOBS = f"cluster.address=http://{HEAD}:8265"
STORE = f"tracking.uri=http://{HEAD}:5000"
RAY = [sys.executable, "-m", "ray.scripts.scripts"]


def shell(*words):
    subprocess.run([str(word) for word in words], check=True)


def aixilab(*words, **environment):
    return subprocess.run(
        [*AIXILAB, *words], capture_output=True, text=True, env=os.environ | environment
    )


def start_node(stack, folder, number):
    """Node 1 is the head. No node sees the folder `laptop`, and no worker the head's files."""
    address = f"10.77.0.{number}"
    role = (
        ["--head", "--num-cpus=0", f"--dashboard-host={HEAD}", f"--temp-dir={folder}/ray"]
        if number == 1
        else [f"--address={HEAD}:6379", "--num-cpus=1"]
    )
    script = f"mount -t tmpfs none {folder}/laptop; "
    if number > 1:
        script += f"mount -t tmpfs none {folder}/ray; mount -t tmpfs none {folder}/runs; "
        script += (
            "until ip link show eth0; do sleep 0.1; done; ip link set lo up; ip link set eth0 up; "
        )
        script += f"ip address add {address}/24 dev eth0; "
    start = [
        *RAY,
        "start",
        "--block",
        f"--node-ip-address={address}",
        "--object-store-memory=100000000",
        *role,
    ]
    log = stack.enter_context((folder / f"node{number}.log").open("w"))
    # As process 1 of a namespace, it takes all of the node's processes with it.
    apart = [
        "unshare",
        "--mount",
        "--pid",
        "--fork",
        "--kill-child",
        "--mount-proc",
        *["--net"] * (number > 1),
    ]
    node = subprocess.Popen(
        [*apart, "sh", "-c", script + 'exec "$@"', "sh", *start], cwd=folder, stdout=log, stderr=log
    )
    stack.callback(kill_family, node.pid)
    if number > 1:
        ours = Path("/proc/self/ns/net").readlink()
        wait_for(lambda: Path(f"/proc/{node.pid}/ns/net").readlink() != ours)
        shell(
            "ip",
            "link",
            "add",
            f"node{number}",
            "type",
            "veth",
            "peer",
            "name",
            "eth0",
            "netns",
            node.pid,
        )
        shell("ip", "link", "set", f"node{number}", "master", "hub", "up")
    wait_for(lambda: "Ray runtime started" in (folder / f"node{number}.log").read_text())
    return node


def main(folder):
    shell("ip", "link", "set", "lo", "up")
    shell("ip", "link", "add", "hub", "up", "type", "bridge")
    shell("ip", "address", "add", f"{HEAD}/24", "dev", "hub")
    (folder / "ray_bootstrap_config.yaml").write_text("{}")
    (folder / "runs").mkdir()
    (laptop := folder / "laptop").mkdir()
    shutil.copy(ROOT / "docs/examples/nim.py", laptop)
    token = secrets.token_hex(32)
    os.environ.update(
        HOME=str(folder),
        PATH=f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        RAY_AUTH_MODE="token",
        RAY_AUTH_TOKEN=token,
        RAY_USAGE_STATS_ENABLED="0",
        # `ray start` reports even that it was told not to report.
        RAY_USAGE_STATS_REPORT_URL="http://127.0.0.1:9/",
        RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="1",
    )
    os.chdir(laptop)
    sweep = [
        "plan",
        "-m",
        "domain=nim.py:Nim",
        "domain.stones=21,22,23",
        "planner.trees=12",
        "budget=36000",
        "output=json",
    ]
    with ExitStack() as stack:
        stack.enter_context(mlflow_server(folder, 5000, host="0.0.0.0"))
        start_node(stack, folder, 1)
        doomed = start_node(stack, folder, 2)
        refused = aixilab("jobs", JOBS, RAY_AUTH_TOKEN="wrong")
        submitted = aixilab("submit", *sweep, JOBS, STORE, "pinned=false")
        job = submitted.stdout.strip()
        assert job, submitted.stderr
        wait_for(
            lambda: any(path.stat().st_size for path in folder.glob("runs/checkpoints/*")), 240
        )
        kill_family(doomed.pid)
        start_node(stack, folder, 3)
        followed = aixilab("jobs", "follow", job, JOBS)
        fetched = aixilab("jobs", "fetch", job, JOBS)
        endless = aixilab(
            "submit", "plan", "domain=nim.py:Nim", "budget=1e9", JOBS, STORE, "pinned=false"
        ).stdout.strip()
        wait_for(
            lambda: (
                "running" in aixilab("runs", STORE).stdout
                or "FAILED" in aixilab("jobs", JOBS).stdout
            ),
            300,
        )
        aixilab("jobs", "stop", endless, JOBS)
        wait_for(lambda: "running" not in aixilab("runs", STORE).stdout)
        report = {
            "refused": refused.stderr,
            "followed": [followed.returncode, followed.stdout, followed.stderr],
            "fetched": [json.loads(line) for line in fetched.stdout.splitlines()],
            "listed": aixilab("jobs", JOBS).stdout,
            "stopped": aixilab("jobs", "follow", endless, JOBS).stderr,
            "stored": [
                json.loads(line)
                for line in aixilab("runs", STORE, "output=json").stdout.splitlines()
            ],
        }
    report["inline"] = [
        json.loads(line)
        for line in aixilab(*sweep, "cluster=inline", "tracking=off").stdout.splitlines()
    ]
    written = [
        path for path in folder.rglob("*") if path.is_file() and "virtualenv" not in path.parts
    ]
    report["token_in"] = [str(path) for path in written if token.encode() in path.read_bytes()]
    (folder / "report.json").write_text(json.dumps(report))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
