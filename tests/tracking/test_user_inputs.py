"""What a user's code imports, and the files that its keys name, are inputs of its runs."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from aixilab.experiments import built_in
from aixilab.foundation.errors import AixilabError
from aixilab.foundation.work import INLINE
from aixilab.framework.config.overrides import CommandLine
from aixilab.framework.config.text_keys import TEXT_KEYS
from aixilab.framework.inputs import named
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.running.points import make_point, points_of
from tests.conftest import ROOT

GAME = """
{top}

class Game:
    def __init__(self, given={default}):
        self.given = given

    def start(self):
        return 0

    def move_count(self, state):
        return 0 if state else 1

    def step(self, state, move, rng):
        {inside}
        return 1, float({prize})

    def choose(self, problem, budget, rng):
        return [self.step(0, 0, rng)[1]] * problem.move_count
"""
PLAN = "domain=mine/game.py:Game budget=1"
READ = "open(self.given).read()"


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def game(prize, top="", inside="", default=None):
    return GAME.format(top=top, inside=inside, prize=prize, default=repr(default))


def point(line, **files):
    [overrides] = CommandLine.parse(line.split()).points(TEXT_KEYS)
    return make_point(built_in("plan"), overrides, InputFiles(**files))


def prize(point):
    return point.job.run(INLINE).result["value"]


CASES = {
    "import": (game("rules.PRIZE", "import rules"), "", {"mine/rules.py": "PRIZE = @"}),
    "import in a method": (
        game("PRIZE", inside="from rules import PRIZE"), "", {"mine/rules.py": "PRIZE = @"}
    ),
    "import of an import": (
        game("PRIZE", "from rules import PRIZE"), "",
        {"mine/rules.py": "from deep import *", "mine/deep.py": "PRIZE = @"},
    ),
    "package": (
        game("rules.PRIZE", "import rules"), "",
        {"mine/rules/__init__.py": "from .a.b import PRIZE", "mine/rules/a/b.py": "PRIZE = @"},
    ),
    "computed import": (
        game("import_module(self.given).PRIZE", "from importlib import import_module"),
        "domain.given=variant", {"mine/variant.py": "PRIZE = @"},
    ),
    "file": (game(READ), "domain.given=w.txt", {"w.txt": "@"}),
    "default": (game(READ, default="w.txt"), "", {"w.txt": "@"}),
    "nested": (game("open(self.given['a'][0]).read()"), "domain.given={a:[w.txt]}", {"w.txt": "@"}),
    "folder": (
        game("open(self.given + '/a/w').read() if self.given == 'net' else 0"),
        "domain.given=net", {"net/a/w": "@"},
    ),
    "beside the code": (
        game("(Path(__file__).parent / self.given).read_text()", "from pathlib import Path"),
        "domain.given=w.txt", {"mine/w.txt": "@"},
    ),
    "a planner's": (
        game(f"{READ} if self.given else 0"), "planner=mine/game.py:Game planner.given=w.txt", {"w.txt": "@"}
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_an_edit_makes_another_point_and_the_record_gives_the_old_one_back(name):
    source, keys, others = CASES[name]

    def version(number):
        write({"mine/game.py": source} | {n: t.replace("@", number) for n, t in others.items()})
        return point(f"{PLAN} {keys}")

    def from_record():
        return point(f"{PLAN} {keys}", cache=dict(old.files.contents), is_stored=True)

    old = version("1")
    assert prize(old) == 1
    assert version("1").identity == old.identity
    new = version("2")
    assert new.identity != old.identity
    assert (prize(new), prize(from_record()), prize(new)) == (2, 1, 2)
    for file in ("mine/game.py", *others):
        Path(file).unlink()
    assert (prize(from_record()), from_record().identity) == (1, old.identity)


def test_a_module_that_is_not_imported_is_no_part_of_a_point():
    write({"mine/game.py": game(1, "import math"), "mine/notes.py": "", "mine/math.py": ""})
    assert list(point(PLAN).files.contents) == ["mine/game.py"]


def test_two_folders_in_one_sweep_each_use_their_own_module_of_one_name(aixilab):
    for number in "12":
        source = game("PRIZE", inside="from rules import PRIZE")
        write({f"v{number}/game.py": source, f"v{number}/rules.py": f"PRIZE = {number}"})
    ran = aixilab("plan -m domain=v1/game.py:Game,v2/game.py:Game budget=1")
    assert [line["result"]["value"] for line in ran.lines] == [1, 2]


def test_a_fault_in_an_imported_module_is_placed_there(aixilab):
    write({"mine/game.py": game("rules.f()", "import rules"), "mine/rules.py": "f = lambda: 1 / 0"})
    assert "Game (rules.py, line 1) failed in step" in aixilab(f"plan {PLAN}").err


def test_the_files_of_all_points_of_a_sweep_are_in_what_is_shipped():
    write({"mine/game.py": game(READ), "a.txt": "1", "b.txt": "2"})
    line = CommandLine.parse([*PLAN.split(), "-m", "domain.given=a.txt,b.txt"])
    shared = {}
    first, second = points_of(built_in("plan"), line, lambda: InputFiles(cache=shared))
    assert set(first.files.cache) == {"mine/game.py", "a.txt", "b.txt"}
    assert set(second.files.contents) == {"mine/game.py", "b.txt"}


@pytest.mark.parametrize(
    ("source", "keys", "file", "reason"),
    [
        (game(READ), "domain.given=w.txt", "w.txt", "too large to keep"),
        (
            game(1, "import sys; sys.path.append('mine/lib'); import hidden_away"),
            "", "mine/lib/hidden_away.py", "a path of its own",
        ),
    ],
)  # fmt: skip
def test_a_record_that_cannot_stand_in_for_a_file_says_so(monkeypatch, source, keys, file, reason):
    monkeypatch.setattr(named, "MOST_KEPT_BYTES", 0 if keys else 100)
    monkeypatch.setattr(sys, "path", [*sys.path])
    write({"mine/game.py": source, file: "1"})
    old = point(f"{PLAN} {keys}")
    write({file: "22"})
    assert point(f"{PLAN} {keys}").identity != old.identity
    with pytest.raises(AixilabError, match=f"{file} is missing .* {reason}"):
        point(f"{PLAN} {keys}", cache=dict(old.files.contents), is_stored=True)


def test_a_file_that_the_code_writes_to_stays_where_it_is_and_the_change_is_noted(aixilab):
    source = game(1, "from pathlib import Path", "Path(self.given).write_text('new')")
    write({"mine/game.py": source, "log.txt": "old"})
    ran = aixilab(f"plan {PLAN} domain.given=log.txt")
    assert (ran.status, Path("log.txt").read_text()) == (0, "new")
    assert "log.txt changed while the command ran" in ran.err


def test_an_engines_command_names_inputs():
    write({"engine.py": "import book", "book.py": "", "net.bin": "1"})
    command = f"planner.command='{sys.executable} engine.py --net=net.bin'"
    [overrides] = CommandLine.parse(["domain=go", "domain.size=5", "planner=gtp", command]).points(
        TEXT_KEYS
    )
    old = make_point(built_in("plan"), overrides, InputFiles())
    assert {"engine.py", "book.py", "net.bin"} <= set(old.files.contents)
    assert old.job.planner.arguments(0)[1:] == ["engine.py", "--net=net.bin"]
    write({"net.bin": "2"})
    stored = InputFiles(cache=dict(old.files.contents), is_stored=True)
    planner = pickle.loads(
        pickle.dumps(make_point(built_in("plan"), overrides, stored).job.planner)
    )
    assert Path(planner.arguments(0)[2].removeprefix("--net=")).read_text() == "1"


@pytest.mark.slow
def test_a_sweep_runs_again_after_new_weights_and_a_rerun_uses_the_old_ones(aixilab, command):
    source = game(f"rules.TIMES * int({READ})", "import rules")
    write({"mine/game.py": source, "mine/rules.py": "TIMES = 10", "w.txt": "1"})
    sweep = f"plan -m {PLAN} domain.given=w.txt tracking=local figures=false"
    [old] = aixilab(sweep).lines
    write({"w.txt": "2"})
    [new] = aixilab(sweep).lines
    write({"mine/rules.py": "TIMES = 20"})
    repeat = command("rerun", old["run_id"], "tracking=off", "cluster=inline", "output=json")
    assert [each["value"] for each in (old["result"], new["result"], repeat.result)] == [10, 20, 10]


@pytest.mark.slow
def test_a_job_carries_its_modules_and_files_to_a_process_that_has_none():
    source = game(f"TIMES * int({READ})", inside="from rules import TIMES")
    write({"mine/game.py": source, "mine/rules.py": "TIMES = 10", "w.txt": "3"})
    job = pickle.dumps(point(f"{PLAN} domain.given=w.txt").job)
    shutil.rmtree("mine")
    Path("w.txt").unlink()
    script = (
        "import pickle, sys; from aixilab.foundation.work import INLINE; "
        "print(pickle.load(sys.stdin.buffer).run(INLINE).result['value'])"
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT / "platform")}
    ran = subprocess.run(
        [sys.executable, "-c", script], input=job, capture_output=True, env=environment, check=True
    )
    assert float(ran.stdout) == 30
