import json
import math
import signal
import statistics
import subprocess

import pytest
from scipy import stats

from aixilab.framework.config.grammar import sweep_of
from aixilab.framework.tuning.proposals import propose
from aixilab.framework.tuning.space import Space
from tests.conftest import AIXILAB, wait_for

ARMS = "bandit budgets=[300] repeats=20"
TUNE = f"tune {ARMS} exploration=interval(0,4) minimize=suboptimal_plays figures=false"
CONNECT_FOUR = (
    "match domain=connect_four planners=[uct,uct:exploration=0.5] opening_moves=2 budget=300"
)


def test_proposals_close_in_on_the_best_of_every_kind_of_key():
    keys = ["x=tag(log,interval(1e-4,1))", "n=range(0,60,3)", "kind=choice(a,b,c)"]
    pairs = (key.split("=") for key in keys)
    space, losses = Space.of({key: sweep_of(key, text) for key, text in pairs}), []

    def loss(x, n, kind):
        return abs(math.log10(x) + 3) + abs(n - 42) / 10 + (kind != "b")

    for batch in range(8):
        for position in propose(space, losses, 8, seed=batch):
            setting = space.setting(position)
            assert 1e-4 <= setting["x"] <= 1 and setting["n"] in range(0, 60, 3)
            losses.append((position, loss(**setting)))
    values = [value for _, value in losses]
    assert statistics.mean(values[-16:]) < 0.6 * statistics.mean(values[:16])


def test_the_best_setting_is_measured_again_beside_the_default_on_unused_seeds(aixilab):
    *points, last = aixilab(TUNE, "trials=12", "fresh_seeds=4").lines
    result, values = (
        last["result"],
        [each["result"]["rows"][0]["suboptimal_plays"] for each in points],
    )
    assert (last["command"], len(points)) == ("tune", 20)
    assert [trial["value"] for trial in result["trials"]] == values[:12]
    assert result["best_trial_value"] == min(values[:12])
    assert result["best"]["by_seed"] == values[12:16]
    assert result["default"]["by_seed"] == values[16:]
    gap = result["difference"]
    paired = stats.ttest_rel(values[12:16], values[16:]).confidence_interval()
    assert (gap["ci_low"], gap["ci_high"]) == pytest.approx(paired)
    assert gap["mean"] < 0
    best = result["trials"][values.index(min(values[:12]))]
    assert best["setting"] == result["best_setting"]
    alone = aixilab(ARMS, f"exploration={best['setting']['exploration']}", f"seed={best['seed']}")
    assert alone.result["rows"][0]["suboptimal_plays"] == best["value"] not in values[12:16]


def test_the_seed_decides_the_trials_and_maximize_turns_the_search_round(aixilab):
    def trials(*more):
        return aixilab(TUNE, "trials=3", "fresh_seeds=2", *more).lines[-1]["result"]

    assert trials("seed=1") == trials("seed=1") != trials("seed=2")
    most = trials("minimize=null", "maximize=rows.-1.suboptimal_plays")
    assert most["best_trial_value"] == max(trial["value"] for trial in most["trials"])


def test_keys_that_do_not_go_together_cost_only_their_trials(aixilab):
    line = "tune plan budget=20 planner.selection=ucb1,uniform planner.rave=0,5 maximize=value"
    ran = aixilab(line, "trials=10", "fresh_seeds=2")
    result = ran.lines[-1]["result"]
    refused = {"planner.selection": "uniform", "planner.rave": 5}
    missing = [trial["setting"] for trial in result["trials"] if trial["value"] is None]
    assert missing == [refused] * len(result["warnings"]) != []
    assert (ran.status, "rave needs a selection" in ran.err) == (0, True)


def test_a_search_that_finds_no_value_gives_up_early_and_fails(aixilab):
    ran = aixilab("tune plan budget=range(1,99) maximize=values.7 trials=500")
    assert (ran.status, len(ran.lines[-1]["result"]["trials"])) == (1, 16)
    assert "no number at values.7" in ran.err.splitlines()[-1]


def test_the_text_names_the_best_setting_and_its_plot(aixilab, tmp_path):
    ran = aixilab(TUNE, "trials=2", "fresh_seeds=2", "output=text", "out=here", "figures=null")
    best = json.loads((tmp_path / "here/result.json").read_text())["result"]["best_setting"]
    assert f"The best setting is exploration={best['exploration']}" in ran.out
    assert (tmp_path / "here/tune.png").stat().st_size > 5000


@pytest.mark.slow
def test_trials_are_children_of_one_run_that_can_be_extended_repeated_and_shown(aixilab, command):
    short = aixilab(TUNE, "tracking=local", "trials=6", "batch=4", "fresh_seeds=2").lines
    stored = {run["run_id"]: run for run in command("runs", "output=json").lines}
    assert stored.keys() == {line["run_id"] for line in short}
    assert len(command("runs", f"sweep={short[-1]['run_id']}", "output=json").lines) == 11
    longer = aixilab(TUNE, "tracking=local", "trials=14", "batch=4", "fresh_seeds=2").lines
    assert [line["run_id"] for line in longer[:6]] == [line["run_id"] for line in short[:6]]
    assert (
        longer[-1]["result"]
        == aixilab(TUNE, "trials=14", "batch=4", "fresh_seeds=2").lines[-1]["result"]
    )
    repeated = aixilab(f"rerun {longer[-1]['run_id']}")
    assert repeated.status == 0, repeated.err
    assert [line["result"] for line in repeated.lines] == [line["result"] for line in longer[:-1]]
    assert command("runs", "out=trials.csv").status == 0


@pytest.mark.slow
def test_a_killed_search_goes_on_to_the_same_result(aixilab, tmp_path):
    more = ["budgets=[100000]", "trials=20", "batch=4", "fresh_seeds=2"]
    line = [*AIXILAB, *TUNE.split(), *more, "cluster=inline", "output=json"]
    printed = tmp_path / "printed"
    with printed.open("w") as out, subprocess.Popen(line, stdout=out) as driver:
        try:
            wait_for(lambda: printed.read_text().count("\n") >= 6)
        finally:
            driver.send_signal(signal.SIGKILL)
    done = printed.read_text().count("\n")
    *points, last = aixilab(TUNE, *more, "tracking=local").lines
    assert done <= sum("skipped" in point["timing"] for point in points) < len(points)
    assert last["result"] == aixilab(TUNE, *more).lines[-1]["result"]


@pytest.mark.lengthy
def test_connect_fours_tuned_exploration_is_no_worse_than_the_default_on_any_workers(aixilab):
    line = f"tune {CONNECT_FOUR} planner.exploration=tag(log,interval(0.02,8)) maximize=score"
    *points, on_two = aixilab(line, "cluster=local", "cluster.workers=2").lines
    assert len({each["worker"] for point in points for each in point["timing"]["workers"]}) == 2
    result = on_two["result"]
    assert aixilab(line, "cluster=local", "cluster.workers=1").lines[-1]["result"] == result
    assert result["difference"]["ci_high"] >= 0
    # The search had far worse settings to fall for, which 2,000 more games would tell apart.
    assert min(trial["value"] for trial in result["trials"]) < 0.2
    found = f"planner.exploration={result['best_setting']['planner.exploration']}"
    duel = aixilab(CONNECT_FOUR, found, "games=2000", "seed=1").result
    assert duel["ci_low"] > 0.45
    assert duel["ci_high"] > 0.5
