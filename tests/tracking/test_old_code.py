"""A run repeats with the code that it had."""

import json
import os
import re
import subprocess
import zipfile

import pytest

import aixilab as ax
from aixilab.foundation.bundle import code_hash, own_source
from aixilab.foundation.cache import cache_root
from tests.conftest import AIXILAB, ROOT
from tests.tracking.servers import free_port, mlflow_server
from tests.tracking.stored import old_store_in

RELEASES = ("81a9e4c", "d69b9a9")
BANDIT = "bandit budgets=[50] repeats=3 figures=false cluster=inline output=json"


def needs_history(commit):
    if subprocess.run(
        ["git", "-C", ROOT, "cat-file", "-e", commit], capture_output=True
    ).returncode:
        pytest.skip(f"this checkout lacks the commit {commit}")


class Installed:
    """A copy of the package, laid out as in a wheel."""

    def __init__(self, folder):
        self.folder = folder
        for name, content in own_source().items():
            (path := folder / "aixilab" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)

    def edit(self, name, pattern, replacement):
        text, count = re.subn(
            pattern, replacement, (path := self.folder / "aixilab" / name).read_text()
        )
        assert count == 1
        path.write_text(text)

    def run(self, line, *more):
        paths = {"PYTHONPATH": str(self.folder), "NUMBA_CACHE_DIR": str(cache_root())}
        words = [*AIXILAB, *line.split(), *more]
        return subprocess.run(words, env=os.environ | paths, capture_output=True, text=True)

    def change_the_algorithm(self):
        self.edit("planning/evaluation/bandits.py", r"1\.0 if rng", "0.5 if rng")
        keys = self.folder / "aixilab/bundled/conf/keys.json"
        reference = json.loads(keys.read_text())
        reference["versions"]["bandit"] += 1
        keys.write_text(json.dumps(reference))


@pytest.fixture
def installed(tmp_path):
    return Installed(tmp_path / "site")


def result_of(ran):
    return json.loads(ran.stdout)["result"]


@pytest.mark.slow
def test_a_run_repeats_exactly_after_a_constant_has_changed_in_the_installed_copy(installed, home):
    first = json.loads(installed.run(BANDIT).stdout)
    installed.change_the_algorithm()
    rerun = f"rerun {first['run_id']} output=json tracking=off cluster=inline"

    again = installed.run(rerun)
    assert (again.returncode, result_of(again)) == (0, first["result"]), again.stderr
    assert "with the code that the store keeps, in a process of its own" in again.stderr
    assert "is identical" in again.stderr

    [archive] = home.glob("artifacts/code/*.zip")
    with zipfile.ZipFile(archive, "a") as kept:
        kept.writestr("sitecustomize.py", "raise SystemExit(9)")
    today = installed.run(rerun)
    assert (today.returncode, result_of(today) != first["result"]) == (1, True)
    assert re.search(r"Changed since the run: bandit \(version \d, now \d\)\n", today.stderr)

    from_a_checkout = installed.run(rerun, f"code={ROOT}")
    assert (from_a_checkout.returncode, result_of(from_a_checkout)) == (0, first["result"])


@pytest.mark.slow
def test_code_from_a_server_runs_only_when_it_is_trusted(installed, tmp_path):
    with mlflow_server(tmp_path, port := free_port()):
        store = f"tracking.uri=http://127.0.0.1:{port}"
        first = json.loads(installed.run(BANDIT, store).stdout)
        installed.change_the_algorithm()
        rerun = f"rerun {first['run_id']} output=json cluster=inline {store}"
        wary, trusting = installed.run(rerun), installed.run(rerun, "trust=true")
    assert (wary.returncode, "trust=true allows that" in wary.stderr) == (1, True), wary.stderr
    assert (trusting.returncode, result_of(trusting)) == (0, first["result"]), trusting.stderr


@pytest.mark.slow
def test_the_source_is_kept_once_for_each_hash(aixilab, home):
    assert aixilab("decide -m probabilities=[0.5,0.5] bet=[1,-1],[1,-2] tracking=local").status == 0
    [archive] = home.rglob("*.zip")
    with zipfile.ZipFile(archive) as kept:
        assert {name: kept.read(name) for name in kept.namelist()} == own_source()
    assert archive.stem == code_hash()


def test_a_folder_without_the_package_is_refused(aixilab, command, home, tmp_path):
    old_store_in(home)
    run_id = command("runs", "output=json").lines[0]["run_id"]
    ran = aixilab(f"rerun {run_id} code={tmp_path}")
    assert (ran.status, "neither a checkout" in ran.err) == (2, True)


@pytest.mark.parametrize("release", RELEASES)
def test_a_releases_runs_open_whole(command, home, release):
    old_store_in(home, f"stored-{release}")
    lines = command("runs", "output=json").lines
    points = [line for line in lines if line["command"] != "sweep"]
    assert len(points) >= 2
    for line in points:
        opened = dict(ax.result(line["run_id"]))
        assert opened.keys() >= line["result"].keys()
    assert set(ax.runs()["run_id"]) == {line["run_id"] for line in points}
    assert command("dashboard").status == 0


@pytest.mark.lengthy
@pytest.mark.parametrize("release", RELEASES)
def test_todays_code_repeats_a_releases_runs(aixilab, command, home, release):
    old_store_in(home, f"stored-{release}")
    for line in command("runs", "output=json").lines:
        if not line["sweep_id"]:
            ran = aixilab(f"rerun {line['run_id']} code=today")
            has_new_models = "Changed since the run: agent" in ran.err
            assert ran.status == 0 or "Corrected since" in ran.err or has_new_models, ran.err


@pytest.mark.parametrize(
    ("release", "name"),
    [
        pytest.param("d69b9a9", "match", marks=pytest.mark.slow),
        pytest.param("81a9e4c", "plan", marks=pytest.mark.slow),
        pytest.param("d69b9a9", "predict", marks=pytest.mark.lengthy),
        pytest.param("d69b9a9", "agent", marks=pytest.mark.lengthy),
        pytest.param("d69b9a9", "sweep", marks=pytest.mark.lengthy),
        pytest.param("81a9e4c", "predict", marks=pytest.mark.lengthy),
    ],
)
def test_a_releases_run_repeats_with_its_commit(aixilab, command, home, release, name):
    needs_history(release)
    old_store_in(home, f"stored-{release}")
    lines = command("runs", f"command={name}", "output=json").lines
    assert lines
    for line in lines:
        ran = aixilab(f"rerun {line['run_id']}")
        assert ran.status == 0, ran.err
        assert f"with the code of commit {release}" in ran.err
        assert name == "sweep" or ran.result == line["result"]


@pytest.mark.slow
def test_an_agents_run_of_format_1_repeats_with_a_checkout_of_that_release(
    aixilab, command, home, tmp_path
):
    needs_history(RELEASES[0])
    old_store_in(home)
    subprocess.run(["git", "clone", "-q", ROOT, checkout := tmp_path / "checkout"], check=True)
    subprocess.run(["git", "-C", checkout, "checkout", "-q", RELEASES[0]], check=True)
    [line] = command("runs", "command=agent", "output=json").lines
    ran = aixilab(f"rerun {line['run_id']} code={checkout}")
    assert (ran.status, ran.result["by_repeat"]) == (0, line["result"]["by_repeat"]), ran.err


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_a_releases_library_examples_run_unchanged(release, tmp_path):
    needs_history(release)

    def at_release(name):
        return subprocess.check_output(["git", "-C", ROOT, "show", f"{release}:{name}"], text=True)

    (tmp_path / "docs").symlink_to(ROOT / "docs")
    pages = at_release("docs/library.md") + at_release("docs/extending.md")
    examples = re.findall(r"```python\n(.*?)```", pages, re.DOTALL)
    assert len(examples) >= 3
    for example in examples:
        exec(example, {})
