"""A real head and its job server, on loopback."""

import json
import os
import random
import subprocess
from pathlib import Path

import pytest

from tests.cluster.isolation import HEAD, JOB_SERVER, start_head
from tests.conftest import AIXILAB
from tests.tracking.proxy import faulty_proxy, first
from tests.tracking.servers import free_port, mlflow_server, s3_bucket

pytestmark = pytest.mark.isolated

SUBMIT = ["submit", "pinned=false", f"cluster.address={JOB_SERVER}"]


def run(*words, **environment):
    """In a process of its own, as Ray reads its mode of authentication once."""
    return subprocess.run(
        [*AIXILAB, *words], env=os.environ | environment, capture_output=True, text=True
    )


@pytest.mark.lengthy
def test_the_advice_for_a_cluster_without_authentication_works():
    start_head("--num-cpus=1", RAY_AUTH_MODE="disabled")
    joining = ["plan", "budget=9", "tracking=off", f"cluster.address={HEAD}"]
    for words in (joining, ["jobs", f"cluster.address={JOB_SERVER}"]):
        for token in ({}, {"RAY_AUTH_TOKEN": "of-another-cluster"}):
            refused = run(*words, **token)
            assert refused.returncode == 1
            assert "set RAY_AUTH_MODE=disabled" in refused.stderr.splitlines()[-1]
        assert run(*words, RAY_AUTH_MODE="disabled").returncode == 0


@pytest.mark.lengthy
def test_asking_a_fixed_cluster_for_more_than_it_has_is_silent(aixilab):
    os.environ["RAY_AUTH_TOKEN"] = "of-this-test"
    start_head("--num-cpus=1", "--include-dashboard=false")
    line = "plan domain=connect_four planner.trees=8 budget=4000000"
    ran = run(*line.split(), "tracking=off", "output=json", f"cluster.address={HEAD}")
    assert json.loads(ran.stdout)["result"] == aixilab(line).result
    assert "Ray" not in ran.stderr


@pytest.mark.lengthy
def test_large_inputs_are_compressed_and_those_still_too_large_are_refused():
    os.environ["RAY_AUTH_TOKEN"] = "of-this-test"
    start_head("--num-cpus=1")
    predict = [
        "predict",
        "file=data.bin",
        "alphabet=bytes",
        "machine=ctw",
        "take=9",
        "tracking=off",
    ]
    Path("data.bin").write_bytes(b"0123456789" * 11 * 2**20)
    ran = run(*SUBMIT, *predict, "follow=true")
    assert ran.returncode == 0, ran.stdout + ran.stderr
    Path("data.bin").write_bytes(random.Random(0).randbytes(110 * 2**20))
    ran = run(*SUBMIT, *predict)
    assert (ran.returncode, "Ray's job server takes 100" in ran.stderr) == (2, True), ran.stderr
    with faulty_proxy(8265) as proxy:
        proxy.choose = first(1, 413, "PUT")
        ran = run(*SUBMIT, "plan", f"cluster.address={proxy.uri}")
    assert (ran.returncode, "refuses a job of this size" in ran.stderr) == (2, True), ran.stderr


@pytest.mark.lengthy
def test_a_submitted_run_keeps_its_files_in_a_bucket(aixilab, command, monkeypatch, tmp_path):
    os.environ["RAY_AUTH_TOKEN"] = "of-this-test"
    store = f"tracking.uri=http://127.0.0.1:{(port := free_port())}"
    with (
        s3_bucket(monkeypatch.setenv) as bucket,
        mlflow_server(tmp_path, port, artifact_root=bucket),
    ):
        start_head("--num-cpus=1")
        ran = run(*SUBMIT, "plan", "budget=50", "figures=false", store, "follow=true")
        assert ran.returncode == 0, ran.stdout + ran.stderr
        [stored] = command("runs", "output=json", store).lines
        assert stored["result"] == aixilab("plan budget=50").result
        import boto3

        key = f"runs/1/{stored['run_id']}/artifacts/result.json"
        kept = boto3.Session().client("s3").get_object(Bucket="lab", Key=key)
        assert json.load(kept["Body"])["result"] == stored["result"]


@pytest.mark.slow
def test_a_job_whose_records_must_wait_on_its_node_fails(tmp_path):
    """Sent by Ray's own client, as KubeRay sends it."""
    os.environ["RAY_AUTH_TOKEN"] = "of-this-test"
    start_head("--num-cpus=1")
    with mlflow_server(tmp_path, port := free_port()), faulty_proxy(port) as proxy:
        proxy.choose = first(10**6, 503, "PUT result.json")
        job = ["python", "-m", "aixilab", "plan", "budget=9", f"tracking.uri={proxy.uri}"]
        line = ["ray", "job", "submit", f"--address={JOB_SERVER}", "--", *job]
        ran = subprocess.run(line, capture_output=True, text=True)
    assert (ran.returncode, "a run is not whole" in ran.stdout) == (1, True), ran.stdout
