"""A real MLflow server, behind a proxy that spoils calls."""

import json
import time
import uuid
from pathlib import Path
from typing import NamedTuple

import pandas
import pytest
from mlflow import MlflowClient

from tests.tracking.proxy import FAULTS, TIMEOUT_SECONDS, at_random, faulty_proxy, first
from tests.tracking.servers import free_port, mlflow_server

pytestmark = pytest.mark.slow

PLAN = "plan budget=20 figures=false tracking=local"
ALWAYS = 10**6


class Server(NamedTuple):
    port: int
    folder: Path


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with mlflow_server(folder := tmp_path_factory.mktemp("server"), port := free_port()):
        yield Server(port, folder)


@pytest.fixture
def proxy(server, monkeypatch):
    """With `words`, which name it and a new experiment."""
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", str(TIMEOUT_SECONDS))
    with faulty_proxy(server.port) as proxy:
        proxy.experiment = uuid.uuid4().hex
        proxy.words = [f"tracking.uri={proxy.uri}", f"tracking.experiment={proxy.experiment}"]
        yield proxy


def held(server, proxy):
    """The runs, as the server itself has them."""
    client = MlflowClient(f"http://127.0.0.1:{server.port}")
    return client.search_runs([client.get_experiment_by_name(proxy.experiment).experiment_id])


def files_of(server, run):
    return server.folder / "files" / run.info.experiment_id / run.info.run_id / "artifacts"


def assert_whole(server, run, line):
    files = files_of(server, run)
    assert run.info.status == "FINISHED"
    assert json.loads((files / "result.json").read_text())["result"] == line["result"]
    config = json.loads((files / "run.json").read_text())["config"]
    assert run.data.params["seed"] == str(config["seed"])
    assert f"seed: {config['seed']}\n" in (files / "config.yaml").read_text()
    assert run.data.metrics["compute_seconds"] == line["timing"]["compute_seconds"]
    assert "code.sha256" in run.data.tags


def test_with_a_fifth_of_all_calls_spoilt_200_runs_are_whole_or_said_not_to_be(
    server, proxy, aixilab, command
):
    proxy.choose = at_random(1 / 5, seed=0)
    direct = [f"tracking.uri=http://127.0.0.1:{server.port}", proxy.words[1]]
    lone = [aixilab(PLAN, f"seed={seed}", *proxy.words) for seed in range(20)]
    sweeps = [
        aixilab(PLAN, "-m", f"seed=range({start},{start + 20})", *proxy.words)
        for start in range(20, 200, 20)
    ]
    assert sum(len(ran.lines) for ran in lone + sweeps) == 200, [ran.err for ran in lone + sweeps]
    runs = {run.info.run_id: run for run in held(server, proxy)}
    silent = [ran for ran in lone + sweeps if not ran.status and "not whole" not in ran.err]
    lines = [line for ran in lone + sweeps for line in ran.lines if line["run_id"]]
    for line in lines:
        assert_whole(server, runs[line["run_id"]], line)
    assert len(lines) >= 195, "backing off should get nearly all of them through"
    assert len(command("runs", "output=json", *direct).lines) <= 200 + len(sweeps)
    for ran in (ran for ran in sweeps if ran in silent):
        ids = [line["run_id"] for line in ran.lines if line["run_id"]]
        [parent] = {runs[run_id].data.tags["mlflow.parentRunId"] for run_id in ids}
        assert runs[parent].info.status == "FINISHED"
    finished = sum(run.info.status == "FINISHED" for run in runs.values())
    assert finished == 200 + len(sweeps) or len(silent) < len(lone + sweeps)

    exports = [command("runs", f"out={number}.csv", *proxy.words) for number in range(3)]
    assert command("runs", "out=direct.csv", *direct).status == 0
    assert {line["run_id"] for line in lines} <= set(pandas.read_csv("direct.csv")["run_id"])
    for number, ran in enumerate(exports):
        path = Path(f"{number}.csv")
        assert (
            not path.exists() if ran.status else path.read_text() == Path("direct.csv").read_text()
        )
    assert not all(ran.status for ran in exports)
    assert set(proxy.seen) == {None, *FAULTS}
    print(f"{len(lines)} whole; exports {[ran.status for ran in exports]}; calls {proxy.seen}")


def test_a_run_is_whole_where_the_server_takes_no_archive_of_the_code(server, proxy, aixilab):
    proxy.choose = first(ALWAYS, 413, "PUT .zip")
    [line] = aixilab(PLAN, *proxy.words).lines
    [run] = held(server, proxy)
    assert_whole(server, run, line)
    assert "413" in run.data.tags["code.not_kept"]


def test_three_429s_lose_no_config(server, proxy, aixilab):
    proxy.choose = first(3, 429, "PUT config.yaml")
    [line] = (ran := aixilab(PLAN, *proxy.words)).lines
    assert (ran.status, ran.err, proxy.seen[429]) == (0, "", 3)
    assert aixilab(f"rerun {line['run_id']}", *proxy.words).result == line["result"]


@pytest.mark.parametrize("fault", ["stall", "drop when done"])
def test_a_run_whose_making_is_not_confirmed_is_there_once(server, proxy, aixilab, fault):
    making, pause = first(1, fault, "runs/create"), first(1, "stall", "PUT result.json")
    proxy.choose = lambda call: making(call) or pause(call)
    [line] = aixilab(PLAN, *proxy.words).lines
    time.sleep(1)
    [run] = held(server, proxy)
    assert_whole(server, run, line)


def test_an_empty_twin_that_arrives_after_its_run_has_ended_is_not_listed(
    server, proxy, aixilab, command
):
    [line] = aixilab(PLAN, *proxy.words).lines
    [run] = held(server, proxy)
    tags = {name: run.data.tags[name] for name in ("aixilab.key", "aixilab.format")}
    MlflowClient(proxy.uri).create_run(run.info.experiment_id, tags=tags)
    listed = command("runs", "output=json", *proxy.words).lines
    assert [each["run_id"] for each in listed] == [line["run_id"]]


@pytest.mark.parametrize("name", ["run.json", "result.json"])
def test_a_run_with_a_refused_file_is_failed_and_its_command_says_so(server, proxy, aixilab, name):
    proxy.choose = first(ALWAYS, 413, f"PUT {name}")
    ran = aixilab(PLAN, "-m", "seed=0", *proxy.words)
    assert (ran.status, "not whole" in ran.err, "413" in ran.err) == (1, True, True)
    assert [line["run_id"] for line in ran.lines] == [None]
    assert [run.info.status for run in held(server, proxy)] == ["FAILED", "FAILED"]


def test_a_run_that_has_to_wait_is_not_called_recorded_and_holds_up_no_other(
    server, proxy, aixilab, command
):
    proxy.choose = first(ALWAYS, 503, "PUT plan.png")
    [line] = (ran := aixilab(PLAN, "figures=true", *proxy.words)).lines
    assert (line["run_id"], "a run is not whole" in ran.err) == (None, True)
    assert aixilab(PLAN, *proxy.words).lines[0]["run_id"]
    assert [run.info.status for run in held(server, proxy)] == ["FINISHED", "RUNNING"]
    assert "not whole" in command("runs", *proxy.words).err
    proxy.choose = lambda call: None
    assert command("runs", *proxy.words).err == ""
    assert_whole(server, held(server, proxy)[1], line)


def test_a_failed_download_is_tried_again_and_is_never_taken_for_no_file(proxy, aixilab, command):
    [line] = aixilab(PLAN, *proxy.words).lines
    for fault in FAULTS:
        proxy.choose = first(1, fault, "GET /result.json")
        assert command("runs", "output=json", *proxy.words).result == line["result"]
    for fault in (403, 404):
        proxy.choose = first(ALWAYS, fault, "GET /result.json")
        for words in (["runs", "out=all.csv"], ["dashboard"], ["rerun", line["run_id"]]):
            ran = command(*words, *proxy.words)
            assert (ran.status, "cannot read result.json" in ran.err) == (1, True)
    assert not Path("all.csv").exists()


def test_a_server_too_slow_for_a_long_page_of_runs_is_asked_for_short_ones(proxy, aixilab, command):
    ids = [line["run_id"] for line in aixilab(PLAN, "-m", "seed=range(12)", *proxy.words).lines]
    proxy.choose = first(ALWAYS, "stall", 'runs/search "max_results": 100')
    listed = command("runs", "command=plan", "output=json", *proxy.words).lines
    assert (sorted(run["run_id"] for run in listed), proxy.seen["stall"]) == (sorted(ids), 2)


def test_a_server_that_takes_no_runs_stops_the_command_before_the_work(proxy, aixilab):
    proxy.choose = first(ALWAYS, 403, "runs/create")
    ran = aixilab(PLAN, *proxy.words)
    assert (ran.status, ran.out, "403" in ran.err) == (1, "", True)
