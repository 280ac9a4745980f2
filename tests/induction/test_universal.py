"""What a composed mixture adds to its members: dominance, effort and early stopping."""

import json
import math
import pydoc_data.topics
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import aixilab as ax
from aixilab.framework.config.groups import options
from tests.conftest import ROOT, job_of
from tests.references.sources import markov_source

SQUARES, DIVISOR_SUMS = [1, 4, 9, 16, 25, 36, 49], [8, 15, 13, 18, 12, 28, 14, 24, 24, 31]
STAGED = {"max_length": 25, "formulas": 2**14, "chains": 2**11}
SMALL = ax.Universal(max_length=17, substitution_length=16, early_stop=0)


def members(mixture, alphabet):
    return {each.machine.name: each.machine for each in mixture.mixed(alphabet)}


def test_every_machine_is_a_member_and_their_shares_add_up_to_one():
    named = {name for alphabet in (2, 256, "integers") for name in members(SMALL, alphabet)}
    assert named == {*options("machine")} - {"universal", "mixture"} | {"literal"}
    for alphabet in (2, 256, "integers"):
        assert sum(2**-each.bits for each in SMALL.mixed(alphabet)) == pytest.approx(1)


@pytest.mark.parametrize("alphabet", [2, 3, "integers"])
@settings(max_examples=8)
@given(st.lists(st.integers(0, 5), min_size=1, max_size=6), st.integers(1, 20))
def test_it_dominates_every_machine(alphabet, block, length):
    x = [block[n % len(block)] % (6 if alphabet == "integers" else alphabet) for n in range(length)]
    [whole] = SMALL.predict([x], alphabet)
    literal_bits = SMALL.mixed(alphabet)[-1].bits
    for bits, machine, _ in SMALL.mixed(alphabet):
        if (own := machine.predict([x], alphabet)[0].log2_mass) is not None:
            # On their own, some machines give half of their prior to a literal copy.
            code = max(bits, literal_bits) - 1 if machine.needs_fallback else bits
            assert -whole.log_loss_bits >= whole.log2_mass - 1e-9 >= own - code - 1e-8, machine.name


def test_it_is_within_six_bits_of_the_textbooks_context_tree_on_markov_sources():
    hard = [*map(int, (ROOT / "tests/fixtures/sequences/markov-source.txt").read_text().strip())]
    sources = [hard, *(markov_source(seed, 256) for seed in range(12))]
    pairs = zip(
        ax.Universal(**STAGED).predict(sources, 2), ax.CTW().predict(sources, 2), strict=True
    )
    for ours, ctw in pairs:
        assert ours.details["log2_mass_by_machine"]["ctw"] == pytest.approx(ctw.log2_mass)
        assert ours.log_loss_bits < ctw.log_loss_bits + 6


@pytest.mark.parametrize("x", [[], [0, 1] * 4, [0, 0, 1] * 5, [1, 1, 0, 1], [0, 1] * 32])
def test_it_holds_the_tape_machines_whole_mass(x):
    [tape] = ax.TapeMixture(max_length=9).predict([x], 2)
    [universal] = ax.Universal(max_length=15, tape_length=9, early_stop=0).predict([x], 2)
    assert universal.details["log2_mass_by_machine"]["tape"] == pytest.approx(tape.log2_mass)
    assert universal.log2_mass >= tape.log2_mass - 7


def test_the_tapes_best_programs_go_on_beyond_its_window():
    [prediction] = ax.Universal(max_length=15, tape_length=8).predict([[0, 1] * 60], 2)
    assert prediction.details["log2_mass_by_machine"]["tape"] >= -7 * math.log2(7)


def test_both_context_trees_take_its_depth():
    x = [0, 0, 1] * 20
    masses = replace(SMALL, depth=1).predict([x], 2)[0].details["log2_mass_by_machine"]
    for tree in (ax.ContextMixture(depth=1), ax.CTW(depth=1)):
        assert masses[tree.name] == pytest.approx(tree.predict([x], 2)[0].log2_mass)


def test_slow_members_are_given_up_on_bytes_only_once_they_are_far_behind():
    text = list(" ".join(pydoc_data.topics.topics["specialnames"].split()).encode())
    short, long = ax.Universal(max_length=12).predict([text[:4000], text[:24_000]], 256)
    before, after = (each.details["log2_mass_by_machine"] for each in (short, long))
    assert None not in (before["ctw"], before["switching"], after["contexts"], after["mixing"])
    assert after["switching"] is None
    assert long.losses_bits[:4000] == pytest.approx(short.losses_bits)


def test_a_list_of_machines_is_the_sum_of_their_masses_at_both_doors(aixilab):
    x, machines = [0, 1, 1] * 5, [ax.CTW(), ax.CTW(depth=1), ax.TapeMixture(max_length=10)]
    own = [2 ** each.predict([x], 2)[0].log2_mass for each in machines]
    ours = ax.predict(x, machine=ax.MixtureOf([(1, machines[0]), *machines[1:]]))
    assert 2**ours.log2_mass == pytest.approx(own[0] / 2 + own[1] / 4 + own[2] / 4)
    assert [*ours.details["posterior_by_machine"]] == ["ctw", "ctw 2", "tape"]
    listed = "machine.members=[ctw:bits=1,ctw:depth=1,tape:max_length=10]"
    assert aixilab(f"predict sequence={'011' * 5} machine=mixture {listed}").result == json.loads(
        json.dumps(dict(ours))
    )


def test_a_member_with_a_label_is_reported_whole():
    mixture = ax.MixtureOf([(1, SMALL, "ours"), (1, ax.CTW())])
    assert [*mixture.predict([[0, 1]], 2)[0].details["posterior_by_machine"]] == ["ours", "ctw"]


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


def test_each_member_spends_effort_in_its_own_way():
    mixtures = [job_of(f"predict sequence=01 effort={each}").mixture for each in (0.1, 1, 30)]
    less, usual, more = (members(each, 2) for each in mixtures)
    assert mixtures[1] == ax.Universal()
    assert more["formulas"].chains == 30 * usual["formulas"].chains
    assert (less["recurrence"].stencils, more["recurrence"].stencils) == (26, 30 * 256)
    assert more["formulas"].templates == more["formulas"].formulas
    for name, key in (("formulas", "formulas"), ("rules", "max_length"), ("tape", "max_length")):
        assert getattr(less[name], key) < getattr(usual[name], key) < getattr(more[name], key)
    assert job_of("predict sequence=01 machine=tape effort=20").mixture.max_length == 14


@pytest.mark.parametrize(
    ("keys", "name", "key", "value"),
    [
        ({"combination_length": 30}, "formulas", "templates", 2**19),
        ({"combination_length": 0}, "formulas", "templates", 0),
        ({"stencils": 0}, "recurrence", "stencils", 0),
        ({"max_length": 20}, "rules", "max_length", 20),
        ({}, "rules", "max_length", 25),
        ({"max_length": 36}, "rules", "max_length", 28),
        ({"integers_length": 33}, "rules", "max_length", 33),
    ],
)
def test_its_keys_reach_their_members(keys, name, key, value):
    assert getattr(members(ax.Universal(**keys), "integers")[name], key) == value


def test_a_lower_bound_on_complexity_is_given_only_where_every_member_has_one():
    [ours], [ctw] = (ax.complexity("0110", machine=each).sequences for each in (SMALL, ax.CTW()))
    assert (ours.at_least_bits, ctw.at_least_bits) == (None, ctw.complexity_bits)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("effort=0", "effort=0"),
        ("effort=much", "effort=much must be a number"),
        ("machine.combination_length=3", "machine.combination_length=3"),
        ("machine.formulas=0 machine.combination_length=20", "combination_length needs formulas"),
        ("machine.templates=9 machine.combination_length=20", "give one"),
        ("machine.stencils=-1", "machine.stencils=-1"),
        ("machine.formulas=3", "machine.formulas=3"),
        ("machine.prior_file=absent.json", "cannot read absent.json"),
        ("machine=formulas machine.prior=speed", "has no prior=speed"),
        ("machine=statistics", "needs alphabet=integers"),
        ("machine=tape machine.samples=5", "machine.samples=5"),
        ("machine=mixture", "must list at least one machine"),
        ("machine=mixture machine.members=[ctw:bits=0,tape]", "leave none for the others"),
        ("machine=mixture machine.members=[ctw:bits=0.5,tape:bits=1]", "Kraft's inequality"),
        ("machine=mixture machine.members=[ctw:bits=few]", "bits=few must be a number"),
        ("machine=mixture machine.members=[ctw:dept=1]", "in the member ctw:dept=1"),
        ("machine=mixture machine.members=[cwt]", "cwt does not exist"),
        ("machine=mixture machine.members=[ctw,statistics]", "needs alphabet=integers"),
        ("machine=mixture machine.members=[ctw] machine.depth=1", "machine.depth is not a key"),
    ],
)
def test_bad_keys_are_named(aixilab, keys, message):
    ran = aixilab(f"predict sequence=0101 {keys}")
    assert (ran.status, message in ran.err) == (2, True), ran.err
