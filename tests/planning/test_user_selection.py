"""A user's tree policy inside our UCT."""

import math
import random
import statistics
from pathlib import Path

import pytest

import aixilab as ax
from docs.examples import rules
from docs.examples.nim import Nim
from tests.conftest import ROOT

RULES = ROOT / "docs/examples/rules.py"
GAME = ax.PGame(branching=3, depth=6)


def searched(domain, selection, budget=200, **keys):
    result = ax.plan(
        domain, planner=ax.UCT(preset="standard", selection=selection, **keys), budget=budget
    )
    return result.action, result.visits, result.action_values


OPTIONS = [{}, {"solver": True}, {"transpositions": True}, {"backup": "bellman"}, {"halving": True},
           {"trees": 3}, {"exploration": 2.0}]  # fmt: skip


@pytest.mark.parametrize("keys", OPTIONS, ids=str)
@pytest.mark.parametrize("domain", [GAME, Nim(9)], ids=["compiled", "plain"])
def test_ucb1_as_a_users_rule_is_the_built_in_search(domain, keys):
    assert searched(domain, rules.ucb1, **keys) == searched(domain, "ucb1", **keys)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("domain", "keys"),
    [
        (ax.Sailing(size=4), {}),
        (GAME, {"trees": 3, "parallel": "split"}),
        (Nim(15), {"trees": 2, "parallel": "split"}),
    ],
)
def test_it_is_so_with_chance_and_in_a_split_search(domain, keys):
    assert searched(domain, rules.ucb1, **keys) == searched(domain, "ucb1", **keys)


@pytest.mark.lengthy
def test_its_games_on_ray_with_reuse_repeat_inline_without_its_file(aixilab):
    Path("mine.py").write_text(RULES.read_text())
    line = "match budget=100 games=4 opening_moves=2 figures=false"
    own = "planners=[uct:selection=mine.py:ucb1:reuse=true:label=A,mc]"
    [run] = aixilab(line, own, "cluster=local", "tracking=local").lines
    Path("mine.py").unlink()
    assert "is identical" in aixilab(f"rerun {run['run_id']}").err


class Arms:
    """One move, whose reward is 0 or the arm's number."""

    def start(self):
        return 0

    def move_count(self, state):
        return 0 if state else 3

    def prior(self, state, move):
        return move + 1.0

    def step(self, state, move, rng):
        return 1, move * rng.integers(2)


def test_a_rule_sees_the_counts_means_variances_and_priors():
    def round_robin(node, edge, rng):
        if node.visits >= 30:  # Not in the trial at loading.
            arm = round(6 * edge.prior) - 1
            assert edge.prior == pytest.approx((arm + 1) / 6)
            assert (node.depth, node.scale, edge.visits - node.visits // 3 in (0, 1)) == (
                0,
                2,
                True,
            )
            highs = round(edge.value * edge.visits / max(arm, 1))
            rewards = [arm] * highs + [0] * (edge.visits - highs)
            assert edge.variance == pytest.approx(statistics.pvariance(rewards))
        return -edge.visits

    assert list(searched(Arms(), round_robin, budget=90)[1].values()) == [30] * 3


def test_untried_edges_go_first_unless_the_rule_asks_otherwise():
    def by_prior(node, edge, rng):
        return edge.prior

    assert list(searched(Arms(), by_prior, budget=9)[1].values()) == [1, 1, 7]
    by_prior.untried_first = False
    assert list(searched(Arms(), by_prior, budget=9)[1].values()) == [0, 0, 9]


def noisy_bonus(edge, rng):
    return rng.normal(scale=math.sqrt((0.1 + edge.variance) / edge.visits))


def test_a_rule_that_cannot_be_compiled_runs_as_python_says_why_and_gives_the_same(capsys):
    def fast(node, edge, rng):
        return edge.value + noisy_bonus(edge, rng)

    def slow(node, edge, rng):
        return statistics.fmean([edge.value]) + noisy_bonus(edge, rng)

    compiled = searched(GAME, fast)
    assert "cannot be compiled" not in capsys.readouterr().err
    assert searched(GAME, slow) == compiled
    assert "fmean" in capsys.readouterr().err.partition("slow cannot be compiled")[2]


@pytest.mark.lengthy
def test_the_example_rules_fail_less_than_plain_monte_carlo(aixilab):
    names = [f"uct:selection={RULES}:{name}:label={name}" for name in ("ucb1_tuned", "thompson")]
    line = "compare domain.depth=8 budgets=[1000] instances=100 repeats=1"
    *own, plain = aixilab(line, f"planners=[{','.join(names)},mc]").result["rows"]
    assert all(row["failure_rate"] < plain["failure_rate"] / 2 for row in own)


@pytest.mark.parametrize(
    ("rule", "keys", "message"),
    [
        (lambda node, edge: 0, {}, "takes 2 positional arguments"),
        (lambda node, edge, rng: edge.mean, {}, "no attribute 'mean'"),
        (lambda node, edge, rng: None, {}, "NoneType"),
        (lambda node, edge, rng: random.random(), {}, "all chance from the rng"),
        (rules.ucb1, {"rave": 9}, "rave cannot be combined"),
        (rules.ucb1, {"trees": 2, "share_every": 9}, "share_every cannot be combined"),
        (rules.thompson, {"trees": 2, "parallel": "split"}, "keeps no variance"),
        ("absent.py:rule", {}, "cannot read absent.py"),
    ],
)
def test_what_would_not_work_is_refused_by_name(rule, keys, message):
    with pytest.raises(ax.InputError, match=message):
        searched(GAME, rule, **keys)


@pytest.mark.parametrize("domain", [Nim(), pytest.param(GAME, marks=pytest.mark.slow)])
def test_a_fault_in_mid_search_names_the_rule(domain):
    def dividing(node, edge, rng):
        return 1 / (node.visits - 20)

    def undefined(node, edge, rng):
        return math.nan if node.visits == 20 else edge.value

    for rule, message in [(dividing, "division by zero"), (undefined, "not a number")]:
        with pytest.raises(ax.AixilabError, match=f"{rule.__name__}.* failed.*{message}"):
            searched(domain, rule)


def test_an_exploration_that_the_rule_does_not_read_is_named():
    with pytest.warns(UserWarning, match="does not read node.exploration"):
        searched(Nim(), rules.ucb1_tuned, exploration=3)
