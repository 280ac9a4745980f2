import gc
import json
import os
import re
import sys
import time
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from aixilab import cli
from aixilab.experiments import built_in
from aixilab.foundation.messages import print_note
from aixilab.framework.config.overrides import expand
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.running.points import make_point

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

# numba leaves millions of objects behind, which each full collection would search again.
gc.set_threshold(100_000)

os.environ.update(MLFLOW_DISABLE_TELEMETRY="true", MLFLOW_DISABLE_AGENT_HINT="1")
for name in ("RAY_ADDRESS", "MLFLOW_TRACKING_URI"):
    os.environ.pop(name, None)

ROOT = Path(__file__).parents[1]
AIXILAB = [sys.executable, "-m", "aixilab"]


LONGEST_FILES = (
    "test_faults.py",
    "test_bare_node.py",
    "test_submission.py",
    "test_platform.py",
    "test_old_code.py",
    "test_dashboard.py",
    "test_sequence_notations.py",
    "test_learning.py",
    "test_uct.py",
    "test_same_results.py",
    "test_command_line.py",
)


def pytest_collection_modifyitems(items):
    """The longest files start first, so that no process is left with one at the end."""
    places = {name: place for place, name in enumerate(LONGEST_FILES)}
    items.sort(key=lambda item: places.get(item.path.name, len(places)))


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def result(self):
        assert self.status == 0, self.err
        [line] = self.lines
        return line["result"]


def without_progress(err):
    """Whether a progress bar appears depends on the machine's speed and on its caches."""
    return re.sub(r"(?m)^ *\d+%\|.*\n", "", err)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Each test has a folder and a store of its own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("AIXILAB_HOME", str(tmp_path / "runs"))
    return tmp_path / "runs"


@pytest.fixture
def command(capsys):
    """Run a command line in this process, exactly as given."""

    def run(*arguments):
        print_note.cache_clear()
        status = cli.run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return Ran(status, out, without_progress(err))

    return run


@pytest.fixture
def aixilab(command):
    """Run a command untracked and inline, with JSON output, unless its arguments say otherwise."""

    def run(line, *more):
        name, *words = line.split()
        return command(name, "tracking=off", "cluster=inline", "output=json", *words, *more)

    return run


def outside_data(name):
    """A file of third-party data, from $AIXILAB_DATA or the folder shared/data beside the checkout."""
    path = Path(os.environ.get("AIXILAB_DATA", ROOT.parent / "shared" / "data"), name)
    if not path.exists():
        pytest.skip(
            f"{name} is third-party data, which is not part of the project; set AIXILAB_DATA"
        )
    return path


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)
    return found


def job_of(line):
    name, *words = line.split()
    return make_point(built_in(name), expand(words, multirun=False)[0], InputFiles()).job
