"""What people who know Hydra type. The refusals are in test_command_line.py."""

import json
from datetime import date

import pytest
import yaml
from hydra.core.override_parser.overrides_parser import OverridesParser
from hypothesis import given
from hypothesis import strategies as st

from aixilab.cluster.settings import IN_JOB
from aixilab.experiments import built_in
from aixilab.framework.config.composition import compose
from aixilab.framework.config.overrides import expand
from aixilab.framework.config.variables import packed_variables
from aixilab.framework.inputs.files import packed_inputs
from aixilab.framework.running.points import flattened

LAKE = "agent environment=gymnasium environment.id=FrozenLake-v1"
GLOBAL = "# @package _global_\n"
FILES = {
    "planner/bold": "defaults: [uct, _self_]\nexploration: 9\n",
    "planner/seeded": "defaults: [uct, _self_]\ntrees: ${seed}\n",
    "experiment/quick": GLOBAL
    + "defaults: [{override /planner: bold}]\nbudget: 50\nposition: 0110\nname: ${planner}-${seed}\n",
    "experiment/long": GLOBAL + "budget: 5000\n",
    "experiment/duel": GLOBAL + "planners: [bold, 'uct:trees=2']\ndomain: {depth: 4}\n",
    "experiment/headless": "budget: 5\n",
    "experiment/mistyped": GLOBAL + "bugdet: 5\n",
    "experiment/unchosen": GLOBAL + "planner: mc\n",
    "experiment/broken": GLOBAL + "budget: [5\n",
    "experiment/launched": GLOBAL + "defaults: [{override /hydra/launcher: joblib}]\n",
    "experiment/swept": GLOBAL + "hydra: {sweeper: {params: {seed: '0,1'}}}\n",
}


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mine")
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / f"{name}.yaml").write_text(text)
    return folder


@pytest.fixture
def shown(command):
    """The value of a key in each point of a line."""

    def values(line, key):
        ran = command(*line.split(), "--cfg", "job")
        assert ran.status == 0, ran.err
        return [flattened(config)[key] for config in yaml.safe_load_all(ran.out)]

    return values


@pytest.mark.parametrize(
    ("line", "key", "values"),
    [
        ("plan -m planner=choice(uct,mc)", "planner._target_", ["uct", "mc"]),
        ("plan -m planner=glob(m*)", "planner._target_", ["mc", "mmmc"]),
        ("plan -m planner=glob([m*,uct],exclude=mm*)", "planner._target_", ["mc", "uct"]),
        ("plan -m planner=sort(uct,mc)", "planner._target_", ["mc", "uct"]),
        ("compare -m planners=glob(m*)", "planners", [["mc"], ["mmmc"]]),
        ("compare -m planners=choice([uct,mc],[mc])", "planners", [["uct", "mc"], ["mc"]]),
        ("compare budgets=[1,2] budgets.1=7", "budgets", [[1, 7]]),
        ("compare planner={trees:3}", "planner_settings.mc.trees", [3]),
        ("plan -m position=choice(01,001)", "position", ["01", "001"]),
        ("plan ++seed=4 --resolve", "seed", [4]),
        ("plan planner=rave ~planner.rave", "planner.rave", [0]),
        ("plan planner=rave ~planner.rave=2000", "planner.rave", [0]),
        ("plan -m budget=5,6 ~budget", "budget", [10000]),
        ("plan ~planner.trees planner.trees=3", "planner.trees", [3]),
        ("sweep figure2 ~instances domain.depth=4", "instances", [None, None]),
        ("plan -m seed=1,2 out=runs/${seed}", "out", ["runs/1", "runs/2"]),
        ("plan name=${seed}", "name", ["0"]),
        ("plan name=${planner}-${planner.exploration}", "name", ["uct-1.0"]),
        ("plan name=${hydra:runtime.choices.domain}", "name", ["pgame"]),
        ("plan name=s${seed} out=runs/${name}", "out", ["runs/s0"]),
        ("plan tracking.experiment=${domain}", "tracking.experiment", ["pgame"]),
        ("agent out=s${seed} save=${out}-${environment}", "save", ["s0-biased_rps"]),
        ("plan out=${oc.env:PLACE}/a", "out", ["there/a"]),
        ("plan name=${oc.env:AIXILAB_UNSET,7}", "name", ["7"]),
        ("plan -m planner=${oc.env:AIXILAB_UNSET,mc},uct", "planner._target_", ["mc", "uct"]),
        ("plan seed=${oc.env:TASK} planner.trees=${seed}", "planner.trees", [12]),
        ("plan planner.solver=${oc.env:AIXILAB_UNSET,true}", "planner.solver", [True]),
        ("plan planner.merge=${oc.env:AIXILAB_UNSET,vote}", "planner.merge", ["vote"]),
        ("plan name=${oc.env:TASK}", "name", ["12"]),
        (r"plan name=\${seed}", "name", ["${seed}"]),
        ("predict alphabet=bytes sequence=${seed} name=a${sequence}", "name", ["a${seed}"]),
        ("predict alphabet=bytes -m sequence=range(2)", "sequence", ["range(2)"]),
    ],
)
def test_an_override_means_what_it_does_in_hydra(shown, monkeypatch, line, key, values):
    monkeypatch.setenv("PLACE", "there")
    monkeypatch.setenv("TASK", "12")
    assert shown(line, key) == values


@pytest.mark.parametrize(
    "text", ["range(0,1,0.25)", "range(9,0,-4)", "int(choice(1.5,2))", "sort(3,1,reverse=true)"]
)
def test_a_sweep_has_the_values_that_hydra_gives_it(text):
    theirs = OverridesParser.create().parse_override(f"x={text}").sweep_iterator()
    assert expand([f"x={text}"], multirun=True) == [{"x": value} for value in theirs]


@given(
    st.lists(st.sampled_from(["${seed}", "${", "}", "\\", "???", "${hydra.x}", "0"])).map("".join)
)
def test_data_stays_literal_beside_references(data):
    config = compose(built_in("predict").defaults(), {"sequence": data, "take": "${seed}"})
    assert (config["sequence"], config["take"]) == (data, 0)


def test_now_is_one_moment_for_a_whole_sweep(shown):
    first, second = shown("plan -m seed=0,1 name=${now:%Y-%m-%d_%f}", "name")
    assert first == second
    assert abs(date.today() - date.fromisoformat(first[:10])).days <= 1


def test_options_reach_gymnasium_as_nested_keys_and_as_swept_dicts(shown):
    pytest.importorskip("gymnasium")
    slippery = "environment.options.is_slippery"
    assert shown(f"{LAKE} {slippery}=false", slippery) == [False]
    swept = f"{LAKE} -m environment.options={{map_name:'4x4'}},{{map_name:'8x8'}} {slippery}=false"
    assert shown(swept, "environment.options.map_name") == ["4x4", "8x8"]
    maps = f"{LAKE} -m environment.options={{desc:['SF','FG']}},{{desc:['SG','FF']}}"
    assert shown(maps, "environment.options.desc") == [["SF", "FG"], ["SG", "FF"]]


@pytest.mark.parametrize(
    ("line", "key", "values"),
    [
        ("plan +experiment=quick", "planner.exploration", [9]),
        ("plan +experiment=quick", "position", ["0110"]),
        ("plan +experiment=quick seed=3", "name", ["bold-3"]),
        ("plan +experiment=quick planner=mc budget=7", "name", ["mc-0"]),
        ("plan -m +experiment=quick,long", "budget", [50, 5000]),
        ("plan -m planner=glob(bold)", "planner.exploration", [9]),
        ("compare +experiment=duel", "planners", [["bold", "uct:trees=2"]]),
        ("compare planners=[seeded] seed=3", "planner_settings.seeded.trees", [3]),
        ("match planners=[bold,uct]", "planner_settings.bold.exploration", [9]),
        (
            "tournament planners=[bold:trees=2,uct]",
            "planner_settings.bold:trees=2.exploration",
            [9],
        ),
    ],
)
def test_a_users_files_work_in_every_command(shown, mine, line, key, values):
    assert shown(f"{line} --config-dir {mine}", key) == values


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("quik", "choose from broken, duel"),
        ("headless", "must start with the line: # @package _global_"),
        ("mistyped", "did you mean budget?"),
        ("unchosen", "override /planner: mc"),
        ("broken", "broken.yaml"),
        ("launched", "cluster=local"),
        ("swept", "aixilab tune"),
    ],
)
def test_a_fault_in_a_users_file_is_named(command, mine, name, message):
    ran = command("plan", "--config-dir", mine, f"+experiment={name}")
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert message in ran.err


def test_a_users_planner_is_compared_as_the_same_options_typed_out(aixilab, mine):
    line = "compare domain.depth=6 budgets=[40] instances=9 planners=[bold,uct:exploration=9,uct]"
    bold, typed, usual = aixilab(line, "--config-dir", mine).result["planners"].values()
    assert bold == typed != usual


def test_each_point_writes_to_its_own_resolved_folder(aixilab, tmp_path):
    ran = aixilab("plan -m seed=3,4 budget=9 figures=false out=seeds/${seed}")
    for seed, line in zip("34", ran.lines, strict=True):
        written = json.loads((tmp_path / "seeds" / seed / "result.json").read_text())
        assert written["result"] == line["result"]
    assert sorted(path.name for path in (tmp_path / "seeds").iterdir()) == ["3", "4", "sweep"]


def test_a_job_has_the_variables_of_the_place_that_submitted_it(shown, monkeypatch, tmp_path):
    line = "plan name=${oc.env:PLACE}-${oc.env:OTHER,none}"
    monkeypatch.setenv("PLACE", "laptop")
    monkeypatch.setenv("UNASKED", "private")
    assert shown(line, "name") == ["laptop-none"]
    for name, content in (packed_variables() | packed_inputs({})).items():
        assert b"private" not in content
        (tmp_path / name).write_bytes(content)
    for name, value in {IN_JOB: "1", "PLACE": "cluster", "OTHER": "cluster"}.items():
        monkeypatch.setenv(name, value)
    assert shown(line, "name") == ["laptop-none"]
