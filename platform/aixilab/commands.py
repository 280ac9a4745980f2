"""The list of commands. It imports nothing slow, so that --help is quick."""

from typing import NamedTuple


class Command(NamedTuple):
    about: str
    example: str
    is_experiment: bool = True
    """It has a config in conf/, can be swept with -m, and is tracked."""


COMMANDS = {
    "predict": Command(
        "predict a sequence with a mixture over programs",
        "predict sequence=1,1,2,3,5,8,13,21 alphabet=integers",
    ),
    "complexity": Command(
        "give -log2 M(x) and the shortest program found",
        "complexity sequence=0110100110010110100101100110100110",
    ),
    "decide": Command(
        "choose an action, or take a bet, under the mixture's beliefs",
        "decide sequence=0010010010 actions=[walk,drive] losses=[[0,5],[1,1]]",
    ),
    "sample": Command(
        "draw sequences from the prior, with their programs",
        "sample machine=rules count=10 length=32",
    ),
    "plan": Command(
        "choose a move in one position",
        "plan domain=connect_four position=4453 budget=100000",
    ),
    "compare": Command(
        "grade planners against the exact answer, by budget",
        "compare domain=pgame planners=[uct,mc,mmmc,alphabeta] budgets=[10,100,1000]",
    ),
    "match": Command(
        "play two planners against each other",
        "match domain=connect_four planners=[uct,mc] budget=1000 games=100",
    ),
    "bandit": Command(
        "measure UCB1's regret, bias and failure rate",
        "bandit means=[0.6,0.5] drift=[-0.3,0.3]",
    ),
    "agent": Command(
        "let an AIXI agent learn an environment",
        "agent environment=biased_rps",
    ),
    "sweep": Command(
        "run a named sweep, such as a figure of the UCT paper",
        "sweep figure2 size=quick",
        is_experiment=False,
    ),
    "submit": Command(
        "send a command or a sweep to a Ray cluster",
        "submit sweep figure2 size=paper cluster.address=http://localhost:8265",
        is_experiment=False,
    ),
    "jobs": Command(
        "list, follow or stop submitted jobs, or fetch their results",
        "jobs list cluster.address=http://localhost:8265",
        is_experiment=False,
    ),
    "runs": Command(
        "list and filter the tracked runs, or export them",
        "runs command=compare out=results.csv",
        is_experiment=False,
    ),
    "rerun": Command(
        "repeat a run from what was stored, and check its result",
        "rerun RUN_ID",
        is_experiment=False,
    ),
    "dashboard": Command(
        "build one interactive page from the tracked runs",
        "dashboard out=dashboard.html",
        is_experiment=False,
    ),
    "ui": Command("open MLflow's UI on the tracked runs", "ui port=5000", is_experiment=False),
}
