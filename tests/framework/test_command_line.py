import subprocess
import sys

import pytest
import yaml

from aixilab.commands import COMMANDS


def test_help_shows_an_example_of_each_command_without_any_slow_import():
    script = "import sys; from aixilab.cli import run; run(['--help']); run(['plan', '-h']); print(*sys.modules)"
    printed = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert all(f"aixilab {name}" in printed for name in COMMANDS)
    assert "budget_unit=iterations" in printed
    assert not {"numba", "numpy", "ray", "mlflow", "hydra"} & set(printed.splitlines()[-1].split())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("predcit", "did you mean predict?"),
        ("predict sequnce=01", "did you mean sequence?"),
        (
            "predict machine=tape sequence=01 machine.max_lenght=3",
            "did you mean machine.max_length?",
        ),
        (
            "predict machine=tape sequence=01 machine.max_length=0",
            "machine.max_length=0 is out of range",
        ),
        (
            "predict sequence=01021",
            "symbol 2 at position 4 of the sequence is outside alphabet=2; pass alphabet=3",
        ),
        ("predict file=absent.txt", "cannot read absent.txt"),
        ("predict file=.", "cannot read ."),
        ("predict", "give one of sequence= and file="),
        ("predict sequence=01 alphabet=1", "alphabet=1 is out of range"),
        ("predict sequence=0 1", "1 is not key=value"),
        ("predict sequence=${oc.env:HOME}", "neither numbers nor a run of letters"),
        ("predict sequence=1,2 alphabet=integers machine=ctw", "needs a finite alphabet"),
        ("predict sequence=01 machine.prior=best", "one of length, shortest, speed"),
        ("decide losses=[[1]]", "give the beliefs"),
        ("decide sequence=01 losses=[[0,1,2]]", "row 1 has 3 entries, but there are 2 outcomes"),
        ("decide code=a:0,b:01", "'0' (a) starts '01' (b)"),
        ("sample length=0", "length=0 is out of range"),
        ("plan budget=-1", "budget=-1.0 is out of range"),
        ("plan budget=1.5", "whole number"),
        ("plan budget=nan", "out of range"),
        ("plan budget=lots", "budget=lots must be a number"),
        ("plan budget=1,2", "needs -m"),
        ("plan budget=[", "cannot read budget=["),
        ("plan budget=${nothing}", "cannot resolve budget"),
        ("plan seed=true", "seed=true must be a whole number"),
        ("plan seed.x=1", "seed has no parts"),
        ("plan planner=ucd", "choose from alphabeta"),
        ("plan planner.trees=0", "planner.trees=0 is out of range"),
        ("plan planner.merge=best", "one of value, visits, vote"),
        ("plan planner=value_iteration", "use alphabeta"),
        ("plan planner=artdp", "needs a stochastic MDP"),
        ("plan domain=sailing planner=alphabeta", "without chance"),
        ("plan domain=tictactoe position=14253", "play is over"),
        ("plan domain=connect_four domain.depth=3", "domain.depth is not a key"),
        ("plan cluster.workers=0", "cluster.workers=0 is out of range"),
        ("plan cluster=remote", "needs cluster.address"),
        ("plan output=xml", "one of text, json"),
        ("plan tracking.uri=somewhere", "is not a URI"),
        ("plan out=/dev/null/x", "not a folder"),
        ("plan --verbose", "--verbose is not a flag"),
        ("-m plan seed=0,1", "the command comes first"),
        ("plan planner=choice(uct,mc)", "needs -m"),
        ("plan -m planner=glob(z*)", "matches none of alphabeta"),
        ("plan -m budget=glob(*)", "budget is not one"),
        ("plan -m position=sort(1.50,2)", "put each value in quotes"),
        ("plan -m budget=range(1e18)", "over 100,000 points"),
        ("compare -m planner=choice(uct,mc)", "write planners=[uct]"),
        ("compare budgets.9=1", "the list has 6 items"),
        ("plan ~bugdet", "did you mean budget?"),
        ("plan ~planner.tres", "cannot remove planner.tres, which is not set"),
        ("plan ~planner", "cannot do without planner"),
        ("plan ~seed=1", "its value is 0"),
        ("plan out=${sed}", "cannot resolve out"),
        ("plan name=${out} out=${name}", "Recursive"),
        ("plan name=${oc.env:AIXILAB_UNSET}", "variable AIXILAB_UNSET is not set"),
        ("plan +experiment=quick", "needs --config-dir"),
        ("plan --config-dir absent", "absent is not a folder"),
        ("plan -m hydra/launcher=joblib", "cluster=local cluster.workers=N"),
        ("plan -m +hydra.launcher.n_jobs=2", "aixilab submit"),
        ("plan -m hydra/sweeper=optuna", "aixilab tune"),
        ("plan -m budget=interval(1,9)", "aixilab tune"),
        ("sweep demo hydra.sweep.dir=here", "out= names a folder"),
        ("plan out=${hydra.job.num}", "a numbered folder for each point"),
        ("plan --config-name mine", "+experiment=NAME"),
        ("plan --cfg hydra", "--cfg job is the whole config"),
        ("runs --cfg job", "runs does not take --cfg"),
        ("tune", "name the experiment"),
        ("tune plan budget=1,2", "give one of maximize= and minimize="),
        ("tune plan maximize=value", "there is nothing to tune"),
        ("tune plan maximize=valeu budget=1,2", "it has action, value"),
        ("tune plan maximize=value budget=1,2 trials=0", "trials=0 is out of range"),
        ("tune plan maximize=value budget=interval(1,9)", "write budget=int(interval(1,9))"),
        ("tune plan maximize=value planner.rave=interval(-1,1)", "rave=-1.0 is out of range"),
        ("tune plan maximize=value planner.rave=interval(2,1)", "the lower one first"),
        ("tune plan maximize=value planner.rave=tag(log,interval(0,1))", "above 0"),
        ("tune plan maximize=value planner=uct,mc,ucd", "planner=ucd does not exist"),
        ("tune plan maximize=value seed=1,2", "seed cannot be tuned"),
        ("tune plan maximize=value cluster.workers=1,2", "does not change a result"),
        ("tune plan maximize=value budget=1,2 out=b${budget}", "cannot refer to a tuned key"),
        ("tune agent maximize=reward_per_cycle horizon=1,2 save=x", "would overwrite save="),
        ("submit tune plan maximize=value", "there is nothing to tune"),
        ("plan -m budget=10,-1", "out of range"),
        ("compare planners=[uct,uct]", "none twice"),
        ("compare planners=[uct:tres=2]", "did you mean planner.trees?"),
        ("compare planner.tres=2", "planner.tres is not a key of any"),
        ("compare budgets=[]", "budgets is empty"),
        ("compare repeats=0", "repeats=0 is out of range"),
        ("match games=3", "must be even"),
        ("match domain=sailing", "needs a game"),
        ("match budgets=[1,2,3]", "one budget or one for each"),
        ("tournament planners=[uct] budgets=[5,5]", "1 different entrants"),
        ("plan planner.halving=true planner.parallel=split", "cannot be combined with halving"),
        ("plan domain=go domain.size=19", "domain.size=19 is out of range"),
        ("plan domain=sailing planner=deepening", "without chance"),
        ("bandit means=[0.5,0.5]", "single best arm"),
        ("sweep figure9", "one of"),
        ("sweep figure2 size=huge", "it has quick, paper"),
        ("agent environment=tiger planner=expectimax horizon=9", "lower horizon="),
        ("agent environment=tiger horizon=0", "horizon=0 is out of range"),
        (
            "agent environment=gymnasium environment.id=CartPole-v1",
            "Box space, which is not discrete",
        ),
        ("agent load=absent.aixi", "cannot read absent.aixi"),
        ("plan planner=qlearning", "does not fit this command"),
        ("submit plan budget=-1", "out of range"),
        ("submit plan tracking=off", "cluster.address=http://HOST:8265"),
        ("submit plan tracking.uri=postgresql://ada:pw@localhost/x", "holds credentials"),
        ("jobs fetch", "with a job's id"),
        ("rerun 123", "no runs in"),
        ("runs out=x.xlsx", "must end in .csv or .parquet"),
        ("ui", "there are no runs"),
    ],
)
def test_bad_input_is_one_line_and_status_2_before_anything_starts(command, home, line, message):
    ran = command(*line.split())
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert message in ran.err
    assert not home.exists()


@pytest.mark.parametrize(
    ("words", "sequences"),
    [
        (["sequence=0110"], [[0, 1, 1, 0]]),
        (["sequence=1010"], [[1, 0, 1, 0]]),
        (["sequence=1,0,0"], [[1, 0, 0]]),
        (["sequence='001'"], [[0, 0, 1]]),
        (["sequence=[1, 0]"], [[1, 0]]),
        (["sequence="], [[]]),
        (["-m", "sequence=1,0,0", "seed=0,1"], [[1, 0, 0]] * 2),
        (["-m", "sequence=001,1"], [[0, 0, 1], [1]]),
        (["-m", "sequence='1,0','0,0'"], [[1, 0], [0, 0]]),
    ],
)
def test_a_sequence_arrives_as_typed(aixilab, words, sequences):
    lines = aixilab("predict machine=tape machine.max_length=8", *words).lines
    assert [line["result"]["sequences"][0]["symbols"] for line in lines] == sequences


def test_json_output_is_the_contracts_line(aixilab):
    [line] = aixilab("plan budget=1e3 seed=2 planner.trees=${seed}").lines
    assert line.keys() == {"command", "run_id", "result", "timing"}
    assert line["timing"]["wall_seconds"] >= line["timing"]["compute_seconds"] > 0
    assert (sum(line["result"]["visits"].values()), len(line["result"]["trees"])) == (1000, 2)
    assert line["result"]["value"] == line["result"]["values"][str(line["result"]["action"])]


def test_a_shared_planner_key_goes_to_those_that_have_it_and_do_not_set_it(aixilab):
    line = "compare domain.depth=4 budgets=[8] planners=[uct,mc:trees=3,alphabeta] planner.trees=2"
    assert [each.get("trees") for each in aixilab(line).result["planners"].values()] == [2, 3, None]


def test_a_users_folder_may_add_config_groups(command, tmp_path):
    (tmp_path / "mine/planner").mkdir(parents=True)
    (tmp_path / "mine/planner/bold.yaml").write_text("defaults: [uct, _self_]\nexploration: 9\n")
    config = yaml.safe_load(command("plan", "--config-dir", "mine", "planner=bold", "--cfg").out)
    assert (config["planner"]["exploration"], config["planner"]["trees"]) == (9, 1)


def test_positions_from_a_file_are_graded(aixilab, tmp_path):
    (tmp_path / "positions.txt").write_text(
        "\ufeffposition score\r\n1425 1\r\n\r\n152 0 # a block\r\n"
    )
    result = aixilab(
        "compare domain=tictactoe positions=positions.txt planners=[uct] budgets=[0,999] repeats=50"
    ).result
    assert result["rows"][0]["by_instance"] == pytest.approx([4 / 5, 5 / 6], abs=0.15)
    assert result["rows"][1]["by_instance"] == [0, 0]
    (tmp_path / "positions.txt").write_text("1425\n151\n")
    assert (
        "line 2 of positions.txt: move 3"
        in aixilab("compare domain=tictactoe positions=positions.txt").err
    )


@pytest.mark.parametrize(
    ("line", "words", "plot"),
    [
        ("predict sequence=0101 machine=tape machine.max_length=8", "P(0) = 0.96", "predict.png"),
        ("plan domain=tictactoe position=1425 planner=alphabeta", "action 3, value 1", "plan.png"),
        ("compare domain=sailing budgets=[0,9] instances=1", "mean error", "compare.png"),
        ("predict sequence=1,2,3 alphabet=integers machine.max_length=16", "4 5 6", "predict.png"),
        pytest.param(
            "sweep machines sequence=0110110", "universal", "machines.png", marks=pytest.mark.slow
        ),
        ("agent environment=coin_flip cycles=30 eval_cycles=20", "the optimum is 0.8", "agent.png"),
        ("match games=2 budget=5", "uct scores", "match.png"),
        ("tournament domain=tictactoe games=2 planners=[uct,alphabeta]", "Elo", "tournament.png"),
        (
            "sweep planners domain=connect_four games=2 budgets=[1e-4] planners=[uct,mc]",
            "Elo",
            "elo.png",
        ),
        ("bandit budgets=[1,100] repeats=5", "suboptimal plays", "bandit.png"),
        ("sweep figure2 instances=3 repeats=1 figures=false", "B8_D8", "figure2.png"),
        pytest.param(
            "sweep figure3 instances=3 repeats=1", "fitted a", "figure3.pdf", marks=pytest.mark.slow
        ),
        pytest.param(
            "sweep figure4 instances=5",
            "calls for error 0.1",
            "figure4.png",
            marks=pytest.mark.slow,
        ),
        pytest.param(
            "sweep trees instances=2 repeats=1 domain.depth=4 planner.rounds=4 figures=false",
            "for each tree",
            "trees.png",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_each_command_prints_its_result_and_draws_its_plot(aixilab, tmp_path, line, words, plot):
    ran = aixilab(line, "output=text", "out=here")
    assert ran.status == 0, ran.err
    assert words in ran.out
    assert (tmp_path / "here" / plot).stat().st_size > 5000
