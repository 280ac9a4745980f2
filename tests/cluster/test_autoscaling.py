"""Ray's own autoscaler, with the provider that starts each node as processes on this machine."""

import json
import os
import subprocess
import time
from contextlib import closing
from pathlib import Path

import pytest
import ray
from ray.autoscaler._private.fake_multi_node.node_provider import (
    FAKE_HEAD_NODE_ID,
    FakeMultiNodeProvider,
)

from aixilab.cluster.connection import Connection
from aixilab.cluster.remote import joined_ray
from aixilab.cluster.runner import RayRunner
from aixilab.cluster.settings import ClusterSettings
from tests.cluster.isolation import HEAD, start_head
from tests.conftest import AIXILAB, ROOT, wait_for

pytestmark = [pytest.mark.lengthy, pytest.mark.isolated]

MOST_NODES = 4
DAWDLING = """
import os, time

class Dawdling(Nim):
    def step(self, state, move, rng):
        if os.path.exists({flag!r}):
            time.sleep(0.01)
        return super().step(state, move, rng)
"""


def start_autoscaler(version):
    """A head with no core, and workers of one core each."""
    worker = {"resources": {"CPU": 1, "object_store_memory": 10**8}, "max_workers": MOST_NODES}
    config = {
        "cluster_name": "fake",
        "max_workers": MOST_NODES,
        "idle_timeout_minutes": 0.1,
        "provider": {
            # By its type, version 2 would look for a file of defaults that Ray's wheel lacks.
            "type": "external",
            "module": f"{FakeMultiNodeProvider.__module__}.{FakeMultiNodeProvider.__name__}",
            "use_node_id_as_ip": True,
            "disable_node_updaters": True,
            "disable_launch_config_check": True,
            "launch_multiple": version == 2,
            "head_node_id": FAKE_HEAD_NODE_ID,
        },
        "head_node_type": "ray.head.default",
        "available_node_types": {
            "ray.head.default": {"resources": {"CPU": 0}, "max_workers": 0, "node_config": {}},
            "worker": worker | {"min_workers": 0, "node_config": {}},
        },
        "auth": {},
        "file_mounts": {},
        "cluster_synced_files": [],
        **{f"{part}_commands": [] for part in ("initialization", "setup", "head_setup")},
        **{
            f"{part}_commands": []
            for part in ("worker_setup", "head_start_ray", "worker_start_ray")
        },
    }
    Path("cluster.yaml").write_text(json.dumps(config))
    os.environ["RAY_AUTH_TOKEN"] = "of-this-test"
    start_head(
        "--num-cpus=0",
        "--include-dashboard=false",
        f"--autoscaling-config={Path('cluster.yaml').absolute()}",
        RAY_FAKE_CLUSTER="1",
        AUTOSCALER_UPDATE_INTERVAL_S="1",
        RAY_enable_autoscaler_v2=str(int(version == 2)),
        RAY_CLOUD_INSTANCE_ID=FAKE_HEAD_NODE_ID,
    )


def worker_nodes():
    return sum(node["Alive"] and "CPU" in node["Resources"] for node in ray.nodes())


def wait_for_nodes(count):
    started = time.monotonic()
    wait_for(lambda: worker_nodes() == count, 300)
    print(f"{count} worker nodes after {time.monotonic() - started:.0f} s")


@pytest.mark.parametrize("version", [1, 2])
def test_a_job_grows_the_cluster_to_its_limit_and_lets_it_shrink(aixilab, version):
    flag = Path("dawdle").absolute()
    source = (ROOT / "docs/examples/nim.py").read_text() + DAWDLING.format(flag=str(flag))
    Path("game.py").write_text(source)
    line = "plan domain=game.py:Dawdling domain.stones=30 planner.trees=16 budget=32000"
    remotely = [*line.split(), "tracking=off", "output=json", f"cluster.address={HEAD}"]
    inline = aixilab(line).result
    flag.touch()
    start_autoscaler(version)
    with joined_ray(HEAD):
        assert worker_nodes() == 0
        with subprocess.Popen([*AIXILAB, *remotely], stdout=subprocess.PIPE) as job:
            try:
                wait_for_nodes(MOST_NODES)
                time.sleep(30)  # For the last node's actor to start, and take a unit.
                flag.unlink()
                printed = json.loads(job.communicate(timeout=300)[0])
            finally:
                job.kill()
        wait_for_nodes(0)
    assert len(printed["timing"]["workers"]) == MOST_NODES
    assert printed["result"] == inline


def test_a_team_spreads_over_the_workers_allowed_and_an_idle_pool_gives_them_back():
    def adder(_):
        received = []
        return lambda message: (received.append(message), sum(received), os.getpid())[1:]

    start_autoscaler(2)
    plan = ClusterSettings(mode="remote", address=HEAD, workers=3)
    with Connection([plan]) as connection, connection.pool(plan) as pool:
        with closing(RayRunner(pool).team(adder, 6)) as team:
            rounds = []

            def processes():
                rounds.append(team.ask(range(6)))
                return {pid for _, pid in rounds[-1]}

            assert len(processes()) == 1
            wait_for(lambda: len(processes()) == 3, 300)
        for number, answers in enumerate(rounds, 1):
            assert [total for total, _ in answers] == [number * member for member in range(6)]
        assert (worker_nodes(), pool.size) == (3, 3)
        wait_for_nodes(1)
        assert list(RayRunner(pool).map(abs, range(-99, 0))) == list(range(99, 0, -1))
        wait_for(lambda: pool.size == 3)
