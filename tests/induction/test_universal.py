"""What the universal mixture adds to its members: dominance, effort and early stopping."""

import math
from dataclasses import replace

import pytest

import aixilab as ax
from aixilab.machines.contexts.machine import ContextMixture
from tests.conftest import job_of

SQUARES, DIVISOR_SUMS = [1, 4, 9, 16, 25, 36, 49], [8, 15, 13, 18, 12, 28, 14, 24, 24, 31]
STAGED = {"max_length": 25, "formulas": 2**14, "chains": 2**11}


@pytest.mark.parametrize("x", [[], [0, 1] * 4, [0, 0, 1] * 5, [1, 1, 0, 1], [0, 1] * 32])
def test_it_holds_the_tape_machines_whole_mass(x):
    [tape] = ax.TapeMixture(max_length=9).predict([x], 2)
    [universal] = ax.Universal(max_length=15, tape_length=9, early_stop=0).predict([x], 2)
    assert universal.details["log2_mass_by_machine"]["tape"] == pytest.approx(tape.log2_mass)
    assert universal.log2_mass >= tape.log2_mass - 7


def test_the_tapes_best_programs_go_on_beyond_its_window():
    [prediction] = ax.Universal(max_length=15, tape_length=8).predict([[0, 1] * 60], 2)
    assert prediction.details["log2_mass_by_machine"]["tape"] >= -7 * math.log2(7)


@pytest.mark.parametrize(("estimator", "depth"), [("contexts", 16), ("ctw", None)])
def test_sharing_the_context_tree_with_the_rules_changes_no_number(estimator, depth):
    x = [(n * n // 7 + n // 31) % 2 for n in range(300)]
    keys = {"max_length": 15, "early_stop": 0, "formulas": 0, "estimator": estimator}
    [shared] = ax.Universal(**keys).predict([x], 2, continuation=3)
    [rules] = ax.Rules(max_length=15, estimator=estimator).predict([x], 2)
    [tree] = (ContextMixture if estimator == "contexts" else ax.CTW)().predict([x], 2)
    masses = shared.details["log2_mass_by_machine"]
    assert (masses["rules"], masses["ctw"]) == pytest.approx((rules.log2_mass, tree.log2_mass))
    if depth:
        assert [shared] == ax.Universal(**keys, depth=depth).predict([x], 2, continuation=3)


def test_a_tree_of_another_depth_is_not_shared():
    x = [0, 0, 1] * 20
    [mixed] = ax.Universal(max_length=15, early_stop=0, formulas=0, depth=1).predict([x], 2)
    [tree] = ContextMixture(depth=1).predict([x], 2)
    assert mixed.details["log2_mass_by_machine"]["ctw"] == pytest.approx(tree.log2_mass)


def test_only_the_search_of_one_long_sequence_counts_towards_a_cluster():
    one = job_of(f"predict machine=ctw sequence={'0110' * 5000}")
    assert one.shareable_seconds(100.0) < 1
    assert replace(one, sequences=one.sequences * 2).shareable_seconds(100.0) == 100


def test_an_easy_sequence_stops_early_with_nearly_the_answer_of_the_whole_search():
    easy, hard = ax.Universal(**STAGED).predict([SQUARES, DIVISOR_SUMS], "integers")
    whole, same = ax.Universal(**STAGED, early_stop=0).predict([SQUARES, DIVISOR_SUMS], "integers")
    assert (easy.details["stopped_early"], hard.details["stopped_early"]) == (True, False)
    assert easy.details["rules_covered"] < whole.details["rules_covered"]
    assert easy.next[64] == pytest.approx(whole.next[64], abs=0.01)
    assert (hard.next, hard.log2_mass) == (same.next, same.log2_mass)


def test_early_stopping_looks_at_earlier_terms_only():
    starts = [DIVISOR_SUMS[:length] for length in (1, 2, 3, 5, 10)]
    *shorter, whole = ax.Universal(**STAGED).predict(starts, "integers")
    for each in shorter:
        assert each.losses_bits == pytest.approx(whole.losses_bits[: len(each.losses_bits)])


def test_effort_scales_each_search():
    usual, more, less = (
        job_of(f"predict sequence=01 effort={each}").mixture for each in (1, 30, 0.1)
    )
    assert usual == ax.Universal()
    assert more.chains == 30 * usual.chains == pytest.approx(300 * less.chains, rel=1e-3)
    assert (less.stencils, usual.stencils, more.stencils) == (None, None, 30 * 256)
    for key in ("formulas", "max_length", "tape_length"):
        assert getattr(less, key) < getattr(usual, key) < getattr(more, key)
    assert job_of("predict sequence=01 machine=tape effort=20").mixture.max_length == 14


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("effort=0", "effort=0"),
        ("effort=much", "effort=much must be a number"),
        ("machine.combination_length=3", "machine.combination_length=3"),
        ("machine.stencils=-1", "machine.stencils=-1"),
        ("machine.formulas=3", "machine.formulas=3"),
        ("machine.prior_file=absent.json", "cannot read absent.json"),
        ("machine=formulas machine.prior=speed", "has no prior=speed"),
        ("machine=statistics", "needs alphabet=integers"),
        ("machine=tape machine.samples=5", "machine.samples=5"),
    ],
)
def test_bad_keys_are_named(aixilab, keys, message):
    ran = aixilab(f"predict sequence=0101 {keys}")
    assert (ran.status, message in ran.err) == (2, True), ran.err
