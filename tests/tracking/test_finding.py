"""Finding stored runs by their settings, their names and their fates."""

import csv
import os
import subprocess
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from aixilab.framework.stored import filters
from aixilab.tracking.liveness import HOST_TAG, keeper_tags, keepers_have_ended, this_host
from aixilab.tracking.reading import StoredRun, abandoned, stored_runs
from aixilab.tracking.records import new_run
from aixilab.tracking.settings import TrackingSettings
from aixilab.tracking.store import Store
from aixilab.tracking.tracker import Tracker
from tests.conftest import AIXILAB, wait_for
from tests.tracking.stored import old_store_in

on_linux = pytest.mark.skipif(this_host() is None, reason="needs Linux's /proc")

PARAMS = {
    "first": {
        **{"planner.exploration": "1.0", "budget": "1000", "planner.solver": "true"},
        **{"sequence": "0110", "take": "null", "budgets": "[10.0,100.0]", "domain.word": "1e3"},
        **{"planners": "[uct,mc]", "environment.options.a": "1", "environment.options.b": "x y"},
    },
    "second": {
        **{"planner.exploration": "10.0", "budget": "1", "planner.solver": "false"},
        **{"sequence": "110", "take": "0", "budgets": "[10]", "domain.word": "a(b"},
        **{"planners": "[uct]", "environment.options.a": "1"},
    },
    "third": {"sequence": "110.0"},
}


def listed(name, params=(), tags=()):
    return StoredRun(name, name, "RUNNING", 0, dict(tags), dict(params), "", TrackingSettings())


@pytest.mark.parametrize(
    ("key", "text", "names"),
    [
        ("planner.exploration", "1", ["first"]),
        ("planner.exploration", "1e1", ["second"]),
        ("planner.exploration", "1,10", ["first", "second"]),
        ("planner.exploration", "interval(0.5,2)", ["first"]),
        ("budget", "1e3", ["first"]),
        ("budget", "1000.0", ["first"]),
        ("budget", "true", []),
        ("planner.solver", "True", ["first"]),
        ("planner.solver", "0", []),
        ("take", "NULL", ["first"]),
        ("take", "false", []),
        ("budgets", "[10, 1e2]", ["first"]),
        ("planners", "[uct, 'mc']", ["first"]),
        ("sequence", "0110", ["first"]),
        ("sequence", "'0110'", ["first"]),
        ("sequence", "110", ["second"]),
        ("domain.word", "'1e3'", ["first"]),
        ("domain.word", "a(b", ["second"]),
        ("environment.options", "{a:1.0,b:'x y'}", ["first"]),
    ],
)
def test_a_filter_compares_values(key, text, names):
    runs = [listed(name, params) for name, params in PARAMS.items()]
    test = filters._setting_test(key, text, runs)
    assert [run.name for run in runs if test(run)] == names


@pytest.mark.parametrize(
    ("word", "message"), [("status=done", "one of"), ("limit=-1", "at least 0")]
)
def test_a_filter_that_cannot_match_is_refused(command, word, message):
    ran = command("runs", word)
    assert (ran.status, message in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("words", "names"),
    [
        (["name=sweep"], {"plan seed=0", "plan seed=1"}),
        (["command=sweep", "seed=1.0"], {"plan seed=1"}),
    ],
)
def test_a_sweep_is_exported_as_its_points(command, home, words, names):
    old_store_in(home)
    assert command("runs", *words, "out=ROWS.CSV").status == 0
    rows = csv.DictReader(Path("ROWS.CSV").read_text(encoding="utf-8-sig").splitlines())
    assert {row["run_name"] for row in rows} == names


@pytest.mark.parametrize(
    ("line", "names"),
    [
        ("plan -m planner=uct,mc", {"plan sweep", "plan planner=uct", "plan planner=mc"}),
        ("plan planner=mc", {"plan planner=mc budget=9"}),
    ],
)
def test_a_run_is_named_after_its_command_and_whole_keys(aixilab, monkeypatch, line, names):
    sent, send = set(), Tracker.send
    monkeypatch.setattr(Tracker, "send", lambda self, run: sent.add(run.name) or send(self, run))
    assert aixilab(line, "budget=9").status == 0
    assert sent == names


def tags_of_an_ended_process():
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as process:
        return keeper_tags([process.pid])


@on_linux
def test_only_processes_that_are_known_to_be_gone_have_ended():
    gone, live = tags_of_an_ended_process(), keeper_tags([os.getpid()])
    both = {name: f"{gone[name]} {live[name]}" for name in gone if name != HOST_TAG}
    assert keepers_have_ended(gone)
    assert keepers_have_ended(gone | {"aixilab.processes": f"{os.getpid()}:0"}), "an id used again"
    assert not keepers_have_ended(live)
    assert not keepers_have_ended(gone | both)
    assert not keepers_have_ended(gone | {HOST_TAG: "another"})
    assert not keepers_have_ended({})


@on_linux
def test_a_run_that_finishes_while_the_store_is_read_is_not_called_killed():
    run = listed("quick", tags=tags_of_an_ended_process())
    assert abandoned([run], lambda condition: [run]) == {"quick"}
    assert abandoned([run], lambda condition: []) == set()


@on_linux
def test_an_abandoned_run_is_listed_as_killed_without_a_write(command, home):
    old_store_in(home)
    store, gone = Store(TrackingSettings()), tags_of_an_ended_process()
    store.apply(replace(new_run("here"), tags=gone))
    store.apply(replace(new_run("elsewhere"), tags=gone | {HOST_TAG: "another"}))
    before = (home / "mlflow.db").read_bytes()
    statuses = {run.name: run.status for run in stored_runs(TrackingSettings())}
    assert (statuses["here"], statuses["elsewhere"]) == ("KILLED", "RUNNING")
    assert (home / "mlflow.db").read_bytes() == before


WAITING = """
import pathlib, time

class Waits:
    actions = observations = 1
    steps = 0

    def step(self, action, rng):
        self.steps += 1  # The first steps are also those of the check before the run.
        while self.steps > 900 and not pathlib.Path("go").exists():
            time.sleep(0.05)
        return 0, 1
"""


@pytest.fixture
def waiting(tmp_path):
    """A sweep that is on record and waits for the file `go`, and its writer."""
    (tmp_path / "waits.py").write_text(WAITING)
    line = "agent -m seed=0,1 environment=waits.py:Waits planner=random cycles=999 eval_cycles=1"
    words = [*AIXILAB, *line.split(), "cluster=inline", "figures=false"]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as driver:
        try:
            wait_for(lambda: "RUNNING" in statuses())
            children = psutil.Process(driver.pid).children()
            [writer] = (each for each in children if "aixilab.tracking.writer" in each.cmdline())
            yield driver, writer
        finally:
            driver.kill()


def statuses():
    return [run.status for run in stored_runs(TrackingSettings())]


@pytest.mark.slow
def test_a_command_whose_writer_is_killed_still_records_its_runs_once(waiting):
    driver, writer = waiting
    writer.kill()
    assert set(statuses()) == {"RUNNING"}
    Path("go").touch()
    assert driver.wait() == 0
    runs = stored_runs(TrackingSettings())
    assert [(run.status, run.is_whole()) for run in runs] == [("FINISHED", True)] * 3
    assert {run.parent_id for run in runs} == {None, runs[-1].id}


@on_linux
@pytest.mark.slow
def test_runs_are_killed_once_their_command_and_its_writer_are(waiting, aixilab):
    driver, writer = waiting
    writer.suspend()
    driver.kill()
    driver.wait()
    writer.kill()
    wait_for(lambda: set(statuses()) == {"KILLED"})
    assert aixilab("plan tracking=local budget=1 figures=false").status == 0
    store = Store(TrackingSettings())
    held = store.client.search_runs([store.experiment_id])
    assert {run.info.status for run in held} == {"KILLED", "FINISHED"}
