"""The files in jobs/clusters."""

import json
import os
import shlex
import subprocess
from importlib import metadata, resources
from pathlib import Path

import jsonschema
import pytest
import yaml

from tests.cluster.isolation import JOB_SERVER
from tests.conftest import ROOT, outside_data, wait_for
from tests.tracking.servers import free_port, listens, mlflow_server

FOLDER = ROOT / "jobs/clusters"
LAUNCHER = yaml.safe_load((FOLDER / "launcher.yaml").read_text())
RAY_JOB = yaml.safe_load((FOLDER / "rayjob.yaml").read_text())
CLUSTER = RAY_JOB["spec"]["rayClusterSpec"]


def test_the_cluster_files_fit_rays_schema_and_our_pinned_version():
    schema = json.loads(resources.files("ray").joinpath("autoscaler/ray-schema.json").read_text())
    jsonschema.validate(LAUNCHER, schema)
    assert f"ray[default]=={metadata.version('ray')}" in " ".join(LAUNCHER["setup_commands"])
    assert CLUSTER["rayVersion"] == metadata.version("ray")
    subprocess.run(["bash", "-n", FOLDER / "slurm.sbatch"], check=True)


@pytest.mark.parametrize("role", ["head", "worker"])
def test_the_launcher_stops_ray_before_it_starts_it(role):
    steps = [line.partition("&& ray ")[2] for line in LAUNCHER[f"{role}_start_ray_commands"]]
    assert [step.split()[0] for step in steps] == ["stop", "start"]


def test_after_the_launchers_setup_the_shell_of_ray_down_finds_ray(tmp_path):
    from ray.autoscaler._private.command_runner import _with_interactive

    (program := tmp_path / "ray-env/bin/ray").parent.mkdir(parents=True)
    program.touch(0o755)
    (tmp_path / ".bashrc").write_text("# The last line has no end")

    def on_node(line):
        node = {"HOME": str(tmp_path), "PATH": "/usr/bin:/bin"}
        line = " ".join(_with_interactive(line))
        return subprocess.run(
            line, shell=True, env=node, capture_output=True, text=True, start_new_session=True
        ).stdout

    assert str(program) not in on_node("command -v ray")
    for _ in range(2):
        on_node(LAUNCHER["setup_commands"][-1])
    assert str(program) in on_node("command -v ray")
    assert (tmp_path / ".bashrc").read_text().count("ray-env") == 1


def closed(schema):
    """Kubernetes drops or refuses a field that its schema does not name."""
    if "items" in schema:
        return schema | {"items": closed(schema["items"])}
    if "properties" not in schema:
        return schema
    fields = {name: closed(field) for name, field in schema["properties"].items()}
    return schema | {"properties": fields, "additionalProperties": False}


def test_the_ray_job_fits_kuberays_schema():
    text = outside_data("kuberay-rayjobs-crd.yaml").read_text()
    crd = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))["spec"]
    [schema] = (
        closed(version["schema"]["openAPIV3Schema"])
        for version in crd["versions"]
        if f"{crd['group']}/{version['name']}" == RAY_JOB["apiVersion"]
    )
    validator = jsonschema.Draft4Validator(schema)
    validator.validate(RAY_JOB)
    mistyped = RAY_JOB["spec"] | {"rayClusterSpec": CLUSTER | {"authOption": {}}}
    assert not validator.is_valid(RAY_JOB | {"spec": mistyped})


def start_pod(group, environment, *role):
    """Run what KubeRay makes of a group's parameters and limits, with a small object store."""
    [container] = group["template"]["spec"]["containers"]
    named = {"num-cpus": container["resources"]["limits"]["cpu"]} | group["rayStartParams"]
    options = [
        f"--{key}" if value == "true" else f"--{key}={value}" for key, value in named.items()
    ]
    line = ["ray", "start", *role, *options, "--object-store-memory=100000000"]
    return subprocess.run(line, env=environment, stdout=subprocess.DEVNULL).returncode


@pytest.mark.lengthy
@pytest.mark.isolated
def test_the_ray_jobs_start_commands_and_entrypoint_run(command, tmp_path):
    head, [workers] = CLUSTER["headGroupSpec"], CLUSTER["workerGroupSpecs"]
    assert start_pod(head, os.environ, "--head") != 0, "Ray starts without a token again"
    pod = dict(os.environ)
    if CLUSTER.get("authOptions", {}).get("mode") == "token":
        pod |= {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": "from-the-operator"}
    store = f"http://127.0.0.1:{(port := free_port())}"
    with mlflow_server(tmp_path, port):
        # Ray lets no node join a head that keeps to loopback, so the head takes a worker's cores.
        [worker] = workers["template"]["spec"]["containers"]
        cores = {"num-cpus": worker["resources"]["limits"]["cpu"]}
        both = head | {"rayStartParams": head["rayStartParams"] | workers["rayStartParams"] | cores}
        assert start_pod(both, pod | {"MLFLOW_TRACKING_URI": store}, "--head") == 0
        wait_for(lambda: listens(8265))
        entrypoint = RAY_JOB["spec"]["entrypoint"].replace("size=paper", "instances=2 repeats=1")
        submit = ["ray", "job", "submit", f"--address={JOB_SERVER}", "--"]
        subprocess.run(
            [*submit, *shlex.split(entrypoint), "cluster.workers=2"], env=pod, check=True
        )
        stored = command("runs", "output=json", f"tracking.uri={store}").lines
    assert [run["status"] for run in stored] == ["FINISHED"] * 3
    assert not Path(os.environ["AIXILAB_HOME"], "mlflow.db").exists()
