"""A user's function gets all that a built-in experiment has."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

import aixilab as ax
from tests.conftest import AIXILAB, ROOT, wait_for
from tests.fixtures import functions

FIRST_MOVE = "run openings.py:first_move budget=30 searches=3"


@pytest.fixture(autouse=True)
def files(tmp_path):
    shutil.copy(ROOT / "tests/fixtures/functions.py", tmp_path)
    shutil.copy(ROOT / "docs/examples/openings.py", tmp_path)


@pytest.mark.slow
def test_its_curve_and_files_are_kept_and_it_repeats_without_its_file(aixilab, home):
    from mlflow import MlflowClient

    [line] = aixilab("run functions.py:logs tracking=local out=kept figures=false").lines
    assert Path("kept/notes/a.txt").read_text() == "text"
    assert (home / "artifacts" / line["run_id"] / "artifacts/notes/a.txt").read_text() == "text"
    history = MlflowClient(f"sqlite:///{home}/mlflow.db").get_metric_history(line["run_id"], "loss")
    assert sorted((each.step, each.value) for each in history) == [(0, 1), (10, 0.5), (20, 1 / 3)]
    assert [row["loss"] for row in ax.result(line["run_id"]).curve] == [1, 0.5, 1 / 3]
    assert ax.runs()[["n", "y", "last"]].to_numpy().tolist() == [[1, 2, 0.5], [2, 4, 0.5]]
    Path("functions.py").unlink()
    again = aixilab(f"rerun {line['run_id']}")
    assert (again.result, "is identical" in again.err) == (line["result"], True)


def test_spread_gives_each_unit_a_seed_of_its_own_and_keeps_their_order():
    def function(seed: int = 0):
        calls = [ax.spread(lambda item, seed: [item, seed], "ab") for _ in range(2)]
        return {"units": calls[0] + calls[1]}

    units = ax.run(function, seed=1).units + ax.run(function, seed=2).units
    assert [item for item, _ in units] == ["a", "b"] * 4
    assert len({seed for _, seed in units}) == 8


def test_a_sweep_file_can_name_it(aixilab):
    for text in (
        "sizes: {quick: ['run functions.py:typed -m size=1,2']}",
        "command: run functions.py:typed\nsizes: {quick: ['size=1,2']}",
    ):
        Path("mine.yaml").write_text(text)
        assert [line["result"]["size"] for line in aixilab("sweep mine.yaml").lines] == [1, 2]


def test_a_list_among_the_keywords_is_not_taken_for_a_sweep():
    with pytest.raises(ax.InputError, match="over="):
        ax.sweep(ax.match, budget=[5, 10])


def test_tuning_finds_the_top_of_a_parabola_from_both_doors(aixilab):
    tuned = ax.tune(functions.parabola, {"x": (-4.0, 4.0)}, maximize="height", trials=30)
    assert tuned.best_setting["x"] == pytest.approx(2, abs=0.3)
    assert tuned.default.mean == pytest.approx(-3, abs=0.02)
    line = "tune run functions.py:parabola x=interval(-4.0,4.0) maximize=height trials=30"
    assert aixilab(line).lines[-1]["result"] == dict(tuned)


def test_tuning_says_when_the_function_has_no_such_number(aixilab):
    ran = aixilab("tune run functions.py:parabola x=interval(0,1) maximize=hight trials=9")
    assert (ran.status != 0, "height" in ran.err) == (True, True), ran.err


@pytest.mark.slow
def test_it_gives_the_same_on_ray_and_the_librarys_calls_share_its_pool(aixilab):
    on_ray = "cluster=local cluster.workers=2"
    for line in (f"{FIRST_MOVE} -m column=1,4,7", "run functions.py:global_chance -m seed=0,1"):
        here, there = aixilab(line), aixilab(f"{line} {on_ray}")
        assert there.status == 0, there.err
        assert [run["result"] for run in there.lines] == [run["result"] for run in here.lines]
    units = set(aixilab(f"run functions.py:pids {on_ray}").result["units"])
    players = {int(path.stem) for path in Path().glob("*.pid")}
    assert players - {os.getpid()}
    assert os.getpid() not in units
    assert len((units | players) - {os.getpid()}) <= 2


@pytest.mark.slow
@pytest.mark.parametrize("cluster", ["cluster=inline", "cluster=local cluster.workers=1"])
def test_after_kill_9_it_goes_on_from_its_finished_units(aixilab, tmp_path, home, cluster):
    line = f"run functions.py:first_units_only figures=false {cluster}"
    started = tmp_path / "started"
    with subprocess.Popen([*AIXILAB, *line.split()]) as driver:
        wait_for(lambda: started.exists() and "3" in started.read_text())
        wait_for(lambda: any(path.stat().st_size for path in home.glob("checkpoints/*")))
        driver.kill()
    wait_for(lambda: list(ax.runs()["status"]) == ["KILLED"])
    started.rename(tmp_path / "go")
    [resumed] = aixilab(f"{line} tracking=local cluster=inline").lines
    assert {"3", "4", "5"} <= set(started.read_text().split()) <= {"2", "3", "4", "5"}
    assert "is identical" in aixilab(f"rerun {resumed['run_id']}").err


@pytest.mark.slow
def test_the_notebook_goes_from_a_function_to_a_frame_a_pdf_and_latex(aixilab):
    notebook = json.loads((ROOT / "docs/examples/experiment.ipynb").read_text())
    cells = ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"]
    assert len(cells[1].splitlines()) < 20
    assert cells[1] in (ROOT / "docs/examples/openings.py").read_text()
    names = {"__name__": "__main__"}
    for cell in cells:
        exec(cell, names)
    means = names["frame"].query("budget == 2000").groupby("column")["value"].mean()
    assert means.idxmax() == 4
    assert Path("openings.pdf").read_bytes().startswith(b"%PDF")
    assert Path("openings.tex").read_text().count(r"\\") == 1 + 7 * 2
    assert names["tuned"].best_setting == {"column": 4}
    assert "is identical" in aixilab(f"rerun {names['frame'].run_id[0]}").err
