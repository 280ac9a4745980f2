"""Gaps are filled in, a wrong term is named, and any top program can be run on."""

import math
import random

import pytest

import aixilab as ax

SMALL = ax.Universal(max_length=26, integers_length=18)
TERMS = {
    "squares": [n * n for n in range(1, 31)],
    "primes": [n for n in range(2, 114) if all(n % k for k in range(2, n))],
    "sums of divisors": [sum(k for k in range(1, n + 1) if n % k == 0) for n in range(1, 31)],
    "a recurrence": [17 * 5**n - 11 * (-3) ** n + 2**n for n in range(30)],
    "Pascal": [math.comb(n, k) for n in range(8) for k in range(n + 1)][:30],
}


def predicted(x, machine=SMALL, **keys):
    return ax.predict(x, alphabet="integers", machine=machine, **keys).sequences[0]


@pytest.mark.parametrize("position", [1, 5, 12, 19])
@pytest.mark.parametrize("name", TERMS)
def test_a_wrong_term_is_named_and_the_sequence_goes_on_as_if_it_were_right(name, position):
    x, right = TERMS[name][:20], TERMS[name][position]
    x[position] += 7
    found = predicted(x)
    assert [(each.index, each.given, each.right) for each in found.errors] == [
        (position, right + 7, right)
    ]
    assert found.continuation == TERMS[name][20:28]
    assert found.prediction == found.continuation[0]
    assert sum(found.next.values()) <= 1 + 1e-9


def test_mending_changes_the_answer_and_never_the_losses():
    x = [*TERMS["primes"][:9], 30, *TERMS["primes"][10:20]]
    mended, plain = predicted(x), predicted(x, mend=False)
    assert (mended.losses_bits, mended.log2_mass) == (plain.losses_bits, plain.log2_mass)
    assert mended.top_programs[0].program == "x = primes, except at n = 9"
    assert (plain.errors, plain.continuation == mended.continuation) == ([], False)


def test_a_wrong_term_beyond_the_window_is_named_in_the_inputs_own_index():
    x = {n: sum(k for k in range(1, n + 1) if n % k == 0) for n in range(1, 51)}
    x[45] += 1
    assert [(each.index, each.right) for each in predicted(x).errors] == [(45, 78)]


def test_right_terms_and_noise_are_left_alone():
    rng = random.Random(0)
    noise = [[rng.randrange(50) for _ in range(20)] for _ in range(3)]
    found = ax.predict(
        [*(x[:20] for x in TERMS.values()), *noise], alphabet="integers", machine=SMALL
    )
    assert [each.errors for each in found.sequences] == [[]] * 8
    assert "mended" not in ax.predict("110111", machine=SMALL).details


@pytest.mark.parametrize(
    ("text", "filled", "prediction"),
    [
        ("1, 4, ?, 16, 25, 36, 49", {2: 9}, 64),
        ("?, 3, 5, 7, 11, 13, ?, 19, 23, ?", {0: 2, 6: 17}, 29),
        ("1, 1, 2, 3, 5, 8, ?, ?, 34, 55", {6: 13, 7: 21}, 89),
        ("001001?01001001", {6: 0}, 0),
        ("HTTHT?HTTHTTHTT", {5: "T"}, "H"),
        ("up, down, up, ?, up, down, up, down", {3: "down"}, "up"),
    ],
)
def test_a_gap_is_filled_in(text, filled, prediction):
    found = ax.predict(text, machine=SMALL)
    assert {each.index: each.value for each in found.filled} == filled
    assert all(0.5 < each.probability <= 1 for each in found.filled)
    assert [found.symbols[index] for index in filled] == [*filled.values()]
    assert found.prediction == prediction


def test_a_gap_that_nothing_settles_is_uncertain():
    [gap] = ax.predict("0110?10001011", machine="ctw").filled
    masses = [2 ** ax.predict(f"0110{bit}10001011", machine="ctw").log2_mass for bit in (0, 1)]
    assert gap.probability == pytest.approx(max(masses) / sum(masses))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("predict sequence=1,2?,3,4 alphabet=integers", "one whole symbol"),
        ("predict sequence=1/2,?,1/4,1/5", "a ? needs whole numbers"),
        (f"predict sequence={'0?1' * 17}", "at most 16"),
        ("predict sequence=00?00111010 machine=tape machine.max_length=4", "no program prints"),
        ("complexity sequence=0,1,?,1", "only predict fills one in"),
        ("predict sequence=0101 machine=ctw program=2", "none of the 1 top programs"),
        ("predict sequence=0101 machine=ctw program=0", "program=0 is out of range"),
    ],
)
def test_what_cannot_be_done_is_refused(aixilab, line, message):
    ran = aixilab(line)
    assert (ran.status > 0, message in ran.err) == (True, True), ran.err


@pytest.mark.parametrize(
    ("machine", "alphabet", "x"),
    [
        (SMALL, "integers", TERMS["primes"]),
        (ax.Rules(max_length=18), "integers", [math.factorial(n) for n in range(1, 40)]),
        (ax.Recurrences(), "integers", TERMS["a recurrence"]),
        (ax.Recurrences(), "integers", TERMS["Pascal"]),
        (ax.Recurrences(), 2, [0, 0, 1, 0, 1, 1, 1] * 6),
        (ax.Substitutions(max_length=16), 2, [n.bit_count() % 2 for n in range(80)]),
        (ax.Periods(), 3, [0, 1, 2, 2] * 9),
        (ax.TapeMixture(max_length=8), 2, [1, 0] * 15),
        (ax.CTW(), 2, [1, 0] * 15),
    ],
    ids=lambda each: getattr(each, "name", ""),
)
def test_the_best_program_of_each_machine_runs_on(machine, alphabet, x):
    found = ax.predict(
        x[:20], alphabet=alphabet, machine=machine, program=1, continuation=len(x) - 20
    )
    assert found.continuation == x[20:]


def test_programs_that_disagree_each_run_on_by_rank_or_by_text(aixilab):
    keys = {"machine": ax.Rules(max_length=20, noise=False), "continuation": 4}
    texts = [each.program for each in predicted([1, 2, 3], **keys).top_programs]
    by_text = {text: predicted([1, 2, 3], program=text, **keys).continuation for text in texts}
    assert by_text["x[n] = n+1"] == [4, 5, 6, 7]
    assert predicted([1, 2, 3], program=2, **keys).continuation == by_text[texts[1]]
    line = "predict sequence=1,2,4 alphabet=integers machine=rules machine.max_length=18"
    ran = aixilab(f"{line} machine.noise=false continuation=3", "program=x[n] = 2 ** n")
    assert ran.result["sequences"][0]["continuation"] == [8, 16, 32]


def test_the_program_of_a_mended_sequence_runs_on():
    x = [*TERMS["primes"][:9], 30, *TERMS["primes"][10:20]]
    assert predicted(x, program=1, continuation=10).continuation == TERMS["primes"][20:]


@pytest.mark.slow
def test_several_flips_are_all_named():
    thue_morse = [n.bit_count() % 2 ^ (n in (5, 17, 40)) for n in range(64)]
    assert [each.index for each in ax.predict(thue_morse).errors] == [5, 17, 40]
