"""Sequences in the notations that people use, and answers in the same."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas
import pytest

import aixilab as ax
from aixilab.framework.config.overrides import expand
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.inputs.sequences import SequenceSource

SMALL = ax.Universal(max_length=24)
TRIBONACCI = "0,0,1,1,2,4,7,13,24,44,81,149,274"
PAIRS = [(1, 3), (2, 6), (3, 11), (4, 18)]


def read(text, **settings):
    return SequenceSource(file="f", **settings).read(InputFiles(cache={"f": text.encode()}))


def entry(sequence, **settings):
    [found] = ax.predict(sequence, machine=SMALL, **settings)["sequences"]
    return found


@pytest.mark.parametrize(
    ("sequence", "following"),
    [
        (f"A000073 ,{TRIBONACCI},", [504, 927]),
        (
            "%I A000073\n%S A000073 0,0,1,1,2,4,7,13,\n%T A000073 24,44,81,149,274\n%N A000073 A name, 1, 2, 3",
            [504, 927],
        ),
        ("10, 20, 30, 40, ?", [50, 60]),
        ("1 2 4 8 16 …", [32, 64]),
        ("0110 0110 0110 0110 ...", [0, 1]),
        ("Squares: 1, 4, 9, 16, 25, etc.", [36, 49]),
        ("1/2,2/3,3/4", ["4/5", "5/6"]),
        ("1/4, 1/2, 3/4, 1, 5/4", ["3/2", "7/4"]),
        ("1/3 1/2 3/5 2/3 5/7 3/4 7/9 4/5 9/11 5/6 11/13", ["6/7", "13/15"]),
        ("0.5, 1.0, 1.5, 2.0, 2.5", ["3.0", "3.5"]),
        ("1, -0.5, 0.25, -0.125, 0.0625", ["-0.03125", "0.015625"]),
        ("100, 110, 121, 133.1, 146.41", ["161.051", "177.1561"]),
        ("HTHTHTH", ["T", "H"]),
        ("ACGTACGTAC", ["G", "T"]),
        ("A, C, E, G, I", ["K", "M"]),
        ("yes,no,no,yes,no,no,yes,no,no", ["yes", "no"]),
        ("HHHHHH", ["H", "H"]),
    ],
)
def test_the_answer_is_in_the_notation_of_the_question(sequence, following):
    found = entry(sequence, continuation=2)
    assert (found["prediction"], found["continuation"]) == (following[0], following)
    assert max(found["next"], key=found["next"].get) == str(following[0])


@pytest.mark.parametrize(
    "text",
    [
        *(
            separator.join(form.format(*pair) for pair in PAIRS)
            for form, separators in {
                "{} {}": ["\n", "; ", ", "],
                "{},{}": ["\n", " ", ";"],
                "{}. {}": ["\n"],
                "{}) {}": ["\n"],
                "{}.0 {}.0": ["\n"],
                "{}: {}": ["\n", ", "],
                "{} -> {}": ["\n", ", "],
                "a({}) = {}": ["\n", ", "],
                "x[{}]={}": ["; "],
                "a_{} = {}": [", "],
                "n={}: a(n)={}": ["\n"],
                "({}, {})": ["\n", ","],
            }.items()
            for separator in separators
        ),
        "{1: 3, 2: 6, 3: 11, 4: 18}",
        '{"1": 3, "2": 6, "3": 11, "4": 18}',
        "[[1, 3], [2, 6], [3, 11], [4, 18]]",
        "{{1, 3}, {2, 6}, {3, 11}, {4, 18}}",
        "4 18\n3 11\n2 6\n1 3\n",
        "2 6\n1 3\n4 18\n3 11\n",
        "1 2 3 4\n3 6 11 18\n",
        "n,1,2,3,4\na(n),3,6,11,18\n",
        "n a(n)\n1 3\n2 6\n3 11\n4 18\n5 ?\n",
        "Here it is:\n```text\n| n | a |\n|---|--:|\n| 1 | 3 |\n| 2 | 6 |\n| 3 | 11 |\n| 4 | 18 |\n```\nThanks",
        "%S A059100 3,6,11,18\n%O A059100 1,1\n",
    ],
)
def test_an_index_is_never_taken_for_a_term(text):
    alphabet, [found] = read(text)
    assert (alphabet, found.symbols, found.first_index) == ("integers", [3, 6, 11, 18], 1)


@pytest.mark.parametrize(
    ("text", "settings", "expected"),
    [
        ("7 3\n8 6\n", {"alphabet": "integers"}, [[3, 6]]),
        ("1 100\n2 200\n3 300\n", {"alphabet": "integers"}, [[100, 200, 300]]),
        ("1 1\n2 3\n5 8\n13 21\n", {"alphabet": "integers"}, [[1, 1, 2, 3, 5, 8, 13, 21]]),
        ("1 2 3\n4 5 6\n", {"alphabet": "integers"}, [[1, 2, 3, 4, 5, 6]]),
        ("0 1\n1 0\n0 1\n1 1\n", {}, [[0, 1, 1, 0, 0, 1, 1, 1]]),
        ("# two\nA000001 ,1,2,\nA000002 ,3,4,\n", {}, [[1, 2], [3, 4]]),
        ("%S A1 1,2\n%V A1 1,-2\n".replace("A1", "A000001"), {}, [[1, -2]]),
        ("```\nid,terms\nA,0110\nB,101\n```\n", {"column": "terms"}, [[0, 1, 1, 0], [1, 0, 1]]),
        (
            "| id | terms |\n|--|--|\n| A | 0,1 |\n| B | 1,1 |\n",
            {"column": "terms"},
            [[0, 1], [1, 1]],
        ),
        ("Coin flips\nHHHH\nTTHT\n", {}, [[0, 0, 0, 0, 1, 1, 0, 1]]),
        ("toss,side\n1,H\n2,T\n3,T\n", {"column": "side"}, [[0, 1, 1]]),
        (">one\nACGT\nac\n>two\nGG\n", {}, [[0, 1, 2, 3, 0, 1], [2, 2]]),
        ("RPSSR", {"alphabet": "RPS"}, [[0, 1, 2, 2, 0]]),
    ],
)
def test_other_layouts_are_read(text, settings, expected):
    assert [each.symbols for each in read(text, **settings).named] == expected


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("1 3\n2 6\n4 18\n5 27\n", {}, "the index 3 is missing"),
        ("0 9\n2 1\n4 7\n", {}, "the index 1 is missing"),
        ("a(1)=3, a(1)=4", {}, "the index 1 comes twice"),
        ("1, 2, ?, 4", {}, "only predict fills one in"),
        ("1/2, 1 1/2, 2 3", {}, "one number or two"),
        ("1/2, 1/0", {}, "divides by zero"),
        ("0.3333333333333333, 0.5", {}, "may have been rounded"),
        ("998\n999\n1.001\n", {}, "could separate thousands"),
        ("n;a\n1;0,5\n2;1\n3;1,5\n", {"column": "a"}, "a decimal or two terms"),
        ('n,a\n1,0.5\n2,"1,200.5"\n', {"column": "a"}, "one number or several"),
        ("0.5, 1", {"alphabet": 3}, "for fractions, pass alphabet=integers"),
        ("hello world", {}, "for text, pass alphabet=bytes"),
        ("ACGT", {"alphabet": 2}, "do not make alphabet=2"),
        ("RPX", {"alphabet": "RPS"}, "'X' in f is not in alphabet=RPS"),
        ("1,2", {"alphabet": "int"}, "must be a size, integers"),
        ("1, 2, 4, 8", {}, "or alphabet=integers if later ones may be larger"),
        ("%T A000001 1,2\n", {}, "lacks its first terms"),
        pytest.param(
            "1, 2, " + "7" * 100_001, {"alphabet": "integers"}, "100,001 digits.*take=2", id="long"
        ),
    ],
)
def test_a_refusal_names_its_own_cause(text, settings, message):
    with pytest.raises(ax.InputError, match=message):
        read(text, **settings)


@pytest.mark.parametrize(
    ("first", "machine", "formula"),
    [(1, "recurrence", "n**2 + 2"), (-3, "recurrence", "n**2 + 2"), (1, "rules", "n * n + 2")],
)
def test_a_formula_uses_the_files_own_index(aixilab, tmp_path, first, machine, formula):
    (tmp_path / "b.txt").write_text("".join(f"{n} {n * n + 2}\n" for n in range(first, first + 12)))
    shorter = ["machine.max_length=24"] * (machine == "rules")
    [found] = aixilab(f"predict file=b.txt machine={machine}", *shorter).result["sequences"]
    assert found["top_programs"][0]["program"] == f"x[n] = {formula}"


@pytest.mark.slow
def test_the_b_files_that_the_oeis_serves_are_read_whole(aixilab, tmp_path):
    (tmp_path / "b.txt").write_text("".join(f"{n} {3**n}\n" for n in range(2501)))
    line = "predict file=b.txt machine.max_length=20 continuation=1"
    assert aixilab(line).result["sequences"][0]["prediction"] == 3**2501
    (tmp_path / "b.txt").write_text("".join(f"{n} {7 * n}\n" for n in range(20_001)))
    assert aixilab(line).result["sequences"][0]["prediction"] == 7 * 20_001


def test_terms_may_pass_pythons_limit_of_digits(aixilab):
    terms = ",".join("5" + "0" * 5000 for _ in range(4))
    result = aixilab("predict alphabet=integers machine.max_length=12", f"sequence={terms}").result
    assert result["sequences"][0]["prediction"] == 5 * 10**5000


@pytest.mark.parametrize("text", ["H,T,H", "1/2,2/3", "0.5,1.5", "1,2,40,?", "A000045 ,0,1,13,"])
def test_a_sweep_does_not_split_one_sequence(text):
    assert len(expand([f"sequence={text}", "seed=0,1"], multirun=True)) == 2


def test_a_decision_names_its_outcomes_by_their_letters(aixilab):
    beliefs = aixilab("decide sequence=HHHHHHHT machine=ctw").result["beliefs"]
    assert list(beliefs) == ["H", "T"]
    assert beliefs["H"] > beliefs["T"]


@pytest.mark.parametrize(
    ("values", "symbols"),
    [
        (np.array([-1.5, 2, 3]) > 0, [0, 1, 1]),
        (np.ones(3), [1, 1, 1]),
        (np.ones((3, 1), dtype=np.float32), [1, 1, 1]),
        (pandas.Series([True, False]), [1, 0]),
        (pandas.Series([0, 1], dtype="Int64"), [0, 1]),
        (pandas.Series([*"HTT"], dtype="category"), ["H", "T", "T"]),
        (pandas.DataFrame({"bit": [1.0, 0.0]}), [1, 0]),
        ((bit for bit in (0, 1)), [0, 1]),
        ([0.5, 0.25], ["0.5", "0.25"]),
        ([Decimal("0.1"), 2], ["0.1", "2"]),
        ([Fraction(1, 3), Fraction(2, 3)], ["1/3", "2/3"]),
    ],
)
def test_the_library_takes_what_a_notebook_holds(values, symbols):
    assert entry(values)["symbols"] == symbols


def test_a_series_brings_its_index_and_its_gaps():
    series = pandas.Series([n * n for n in range(5, 14)], index=range(5, 14))
    [found] = ax.predict(series, alphabet="integers", machine=ax.Recurrences())["sequences"]
    assert found["top_programs"][0]["program"] == "x[n] = n**2"
    with pytest.raises(ax.InputError, match="missing value"):
        ax.predict(pandas.Series([1, None, 0]))


def test_the_other_functions_take_numpys_and_pandas_values():
    predictor = ax.OnlinePredictor(ax.CTW(), 2, history=np.ones(9))
    assert predictor.observe(np.True_) < 0.5
    assert ax.least_loss(pandas.DataFrame([[0, 5], [1, 1]]), pandas.Series([0.75, 0.25])).best == 1
    assert ax.judge_bet(np.array([True, False]), np.array([0.5, 0.5])) == "accept"
    assert ax.plan(ax.ConnectFour(), np.array([1, 2] * 3), budget=np.int64(500))["action"] == 1
    table = ax.compare(
        ax.PGame(depth=4), {"uct": ax.UCT()}, np.array([2, 8]), instances=np.int64(3)
    )
    assert [row["budget"] for row in table["rows"]] == [2, 8]


def test_a_long_gap_is_refused(aixilab):
    ran = aixilab(f"predict machine=ctw sequence=0110{'?' * 60}01")
    assert (ran.status, "60 gaps, and at most 16" in ran.err) == (2, True)
