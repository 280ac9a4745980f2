"""Users' classes in real processes: their standard output, Ctrl-C, and Ray's workers."""

import json
import signal
import subprocess
from pathlib import Path

import pytest

from tests.conftest import AIXILAB, ROOT, wait_for

pytestmark = pytest.mark.slow

FILE = ROOT / "tests/fixtures/unruly.py"
RAY = ["cluster=local", "cluster.workers=1"]
HANGING = """\
import time
from pathlib import Path

class Hangs:
    def choose(self, problem, budget, rng):
        while budget.amount == 77777:
            Path(__file__).with_name("hanging").touch(); time.sleep(0.01)
        time.sleep(0.02)  # Long enough for the trials to stop at a small budget.
        return 0
"""
MINE = """\
import os, sys

class Mine:
    def __init__(self, weights):
        self.weight = float(open(weights).read())

    def choose(self, problem, budget, rng):
        from rules import chance, TIMES
        print("by print")
        os.write(1, b"by descriptor")
        if not self.weight:
            sys.exit(0)
        return [TIMES * self.weight, chance(), 0]
"""


def run(*words, **more):
    return subprocess.run([*AIXILAB, *words], capture_output=True, text=True, check=False, **more)


@pytest.mark.parametrize("cluster", [["cluster=inline"], RAY])
def test_ctrl_c_says_where_a_class_hangs(cluster):
    Path("hangs.py").write_text(HANGING)
    words = [
        "plan",
        f"domain={FILE}:Walk",
        "planner=hangs.py:Hangs",
        "budget=77777",
        "tracking=off",
    ]
    with subprocess.Popen([*AIXILAB, *words, *cluster], stderr=subprocess.PIPE, text=True) as ran:
        try:
            wait_for(Path("hanging").exists, 300)
        finally:
            ran.send_signal(signal.SIGINT)
        err = ran.communicate()[1]
    assert ran.returncode == 130
    assert "interrupted in Hangs.choose (hangs.py, line 7)" in err
    assert ("on a worker" in err) == (cluster == RAY)


def test_workers_get_the_stored_modules_and_files_and_their_faults_stay_in_their_point():
    Path("mine.py").write_text(MINE)
    Path("rules.py").write_text("from random import random as chance\nTIMES = 10\n")
    Path("one.txt").write_text("1")
    Path("none.txt").write_text("0")
    words = ["plan", "-m", f"domain={FILE}:Walk", "planner=mine.py:Mine", "budget=5", "output=json"]
    swept = run(*words, "planner.weights=none.txt,one.txt", "figures=false", *RAY)
    [line] = map(json.loads, swept.stdout.splitlines())
    assert swept.returncode == 1
    assert "it called sys.exit(0)" in swept.stderr
    Path("rules.py").unlink()
    Path("one.txt").write_text("2")
    for cluster in (["cluster=inline"], RAY):
        repeat = run("rerun", line["run_id"], "output=json", "tracking=off", *cluster)
        assert repeat.returncode == 0, repeat.stderr
        assert json.loads(repeat.stdout)["result"] == line["result"]
    assert line["result"]["value"] == 10


def test_what_a_planner_prints_stays_out_of_gtp():
    ran = run("gtp", "domain.size=5", f"planner={FILE}:Chatty", input="genmove b\nquit\n")
    assert [line[:1] for line in ran.stdout.split("\n") if line] == ["=", "="]
    assert "by descriptor" in ran.stderr
