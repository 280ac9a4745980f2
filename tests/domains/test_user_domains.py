import pytest

import aixilab as ax
from docs.examples.nim import FastNim, Nim
from tests.conftest import ROOT

NIM, HALVING = ROOT / "docs/examples/nim.py", ROOT / "docs/examples/halving.py"
DOMAINS = ROOT / "tests/fixtures/domains.py"


@pytest.mark.slow
def test_a_plain_class_and_its_compiled_twin_give_the_same_result(aixilab):
    line = "plan -m planner=uct,alphabeta budget=2000 domain.stones=10"
    plain, fast = (
        [run["result"] for run in aixilab(line, f"domain={NIM}:{name}").lines]
        for name in ("Nim", "FastNim")
    )
    assert plain == fast
    assert [result["action"] for result in plain] == [2, 2]


def test_a_users_planner_is_graded_beside_ours_with_its_calls_counted(aixilab):
    planners = f"planners=[uct,{HALVING}:Halving]"
    rows = aixilab("compare domain.depth=6 budgets=[40] instances=20 repeats=1", planners).result[
        "rows"
    ]
    assert [row["simulator_calls"] for row in rows] == [240, 240]
    assert rows[1]["failure_rate"] < 0.4


@pytest.mark.parametrize(("discount", "action", "value"), [(1.0, 1, 4.0), (0.4, 0, 1.0)])
def test_discounting_changes_the_best_move_of_a_users_mdp(aixilab, discount, action, value):
    line = f"plan domain={DOMAINS}:Patience domain.discount={discount}"
    exact = aixilab(line, "planner=value_iteration").result
    searched = aixilab(line, "budget=2000").result
    assert exact["values"] == pytest.approx({"0": 1.0, "1": 4 * discount**2})
    assert (searched["action"], searched["value"]) == (action, pytest.approx(value, abs=0.3))


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (
            "Counter domain.fault=raise",
            ["Counter (domains.py, line", "state [2], move 1", "no such square"],
        ),
        (
            "Counter domain.fault=raise domain.at=70",
            ["Counter", "state [70], move 1", "no such square"],
        ),
        ("Counter domain.fault='nan'", ["Counter", "move 1", "NaN"]),
        ("Counter domain.fault=mutate", ["Counter.step changes its state in place"]),
        ("Counter domain.fault=random", ["Counter.step is not repeatable"]),
        ("Counter domain.falt=1", ["Counter", "falt"]),
        ("DeepFault", ["DeepFault", "NaN or infinite for move 1"]),
        ("Stubborn", ["Stubborn lacks the method start"]),
        ("Missing", ["defines no class Missing"]),
    ],
)
def test_a_fault_in_a_users_domain_is_one_line_that_names_it(aixilab, words, expected):
    ran = aixilab(f"plan budget=50 domain={DOMAINS}:{words}")
    [line] = ran.err.splitlines()
    assert ran.status in (1, 2)
    assert all(part in line for part in expected), line


def test_a_users_planner_may_not_return_an_illegal_move(aixilab):
    ran = aixilab(f"plan planner={DOMAINS}:Stubborn planner.move=2")
    assert ran.status == 1
    assert "Stubborn.choose returned 2" in ran.err


@pytest.mark.slow
def test_a_compiled_domain_with_the_default_key_keeps_its_tree_and_shows_it_like_a_plain_one():
    planner = ax.UCT(transpositions=True, reuse=True)
    plain, compiled = (
        (
            ax.plan(domain, planner=planner, budget=200).search_tree,
            ax.match(domain, [planner, "mc"], budget=30, games=10).games,
        )
        for domain in (Nim(15), FastNim(15))
    )
    assert compiled == plain
