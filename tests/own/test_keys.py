"""A function's annotated keywords are its keys, from both doors."""

import pytest

import aixilab as ax
from tests.conftest import ROOT
from tests.fixtures import functions

FILE = ROOT / "tests/fixtures/functions.py"


def test_values_arrive_with_the_annotated_types(aixilab):
    line = f"run {FILE}:typed size=1e3 rate=2 word=0110 mode=down steps=[3] loud=true"
    found = aixilab(line).result
    expected = {"size": 1000, "rate": 2.0, "word": "0110", "mode": "down", "steps": [3]}
    assert found == expected | {"loud": True}
    assert (type(found["size"]), type(found["rate"])) == (int, float)
    assert dict(ax.run(functions.typed, **found)) == found
    assert ax.run(f"{FILE}:typed", size=2).steps == [1, 2]


def test_a_dataclass_has_keys_of_its_own(aixilab):
    assert aixilab(f"run {FILE}:nested needed.depth=5 usual.rate=1").result == {
        "needed": {"depth": 5, "rate": 0.1},
        "usual": {"depth": 7, "rate": 1},
    }


def test_help_gives_each_keys_default_meaning_and_type(command):
    text = " ".join(command("run", f"{FILE}:typed", "--help").out.split())
    assert "Gives its keys back." in text
    assert "size=??? how large [a whole number]" in text
    assert "rate=0.5 how fast [a number]" in text
    assert "mode=up [one of up, down]" in text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "needs size="),
        ({"size": 1.5}, "size=1.5"),
        ({"size": 1, "mode": "left"}, "up, down"),
        ({"size": 1, "rait": 1}, "rate"),
    ],
)
def test_both_doors_refuse_a_bad_key_before_it_runs(aixilab, keys, message):
    ran = aixilab(f"run {FILE}:typed", *(f"{key}={value}" for key, value in keys.items()))
    with pytest.raises(ax.InputError, match=message) as refused:
        ax.run(f"{FILE}:typed", **keys)
    assert (ran.status, ran.err) == (2, f"aixilab: error: {refused.value}\n")


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("run", 2, "name the function"),
        (f"run {FILE}", 2, "names no function"),
        (f"sweep {FILE}:typed", 2, ":typed -m KEY=A,B"),
        (f"run {FILE}:absent", 2, "absent"),
        (f"run {FILE}:clashes", 2, "out of clashes is a key of every experiment"),
        (f"run {FILE}:faulty how=number", 1, "must return a mapping"),
        (f"run {FILE}:faulty how=set", 1, "result.best is a set"),
        (f"run {FILE}:faulty how=exit", 1, "exit"),
        (f"run {FILE}:faulty how=unit", 1, "functions.py, line"),
    ],
    ids=lambda value: str(value).rpartition(":")[2],
)
def test_a_fault_is_one_line_that_names_it(aixilab, line, status, message):
    ran = aixilab(line)
    assert (ran.status, message in ran.err, ran.err.count("\n")) == (status, True, 1), ran.err


def test_a_failed_point_does_not_stop_a_sweep(aixilab):
    ran = aixilab(f"run {FILE}:faulty -m how=exit,fine")
    assert ran.status == 1
    assert ran.lines[-1]["result"] == {"value": 1}


def test_the_seed_fixes_pythons_and_numpys_own_generators():
    first, again, other = (ax.run(functions.global_chance, seed=s).draws for s in (1, 1, 2))
    assert first == again
    assert len({*first, *other}) == 10
