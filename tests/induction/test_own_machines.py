"""A user's machine gives the sum of a plain loop over its programs."""

import itertools
import math
import random
import runpy
from collections import Counter

import pytest

import aixilab as ax
from aixilab.induction.own import model
from aixilab.induction.programs import NOISE_RATES
from tests.conftest import ROOT

EXAMPLES = ROOT / "docs/examples"
AUTOMATA, TURING = f"{EXAMPLES}/automata.py:Automata", f"{EXAMPLES}/turing.py:Turing"
Automata = runpy.run_path(str(EXAMPLES / "automata.py"))["Automata"]
Turing = runpy.run_path(str(EXAMPLES / "turing.py"))["Turing"]
RULE_30 = [1, 1, 0, 1, 1, 1, 0, 0, 1, 1, 0, 0, 0, 1, 0, 1, 1, 0, 0, 1, 0, 0, 1, 1]


class Blocks:
    """A block of bits, repeated. Each bit takes two."""

    max_length = 12

    def programs(self, length):
        return itertools.product((0, 1), repeat=length // 2) if length % 2 == 0 else None

    def run(self, program, count):
        return [program[n % len(program)] for n in range(count)]


class Coins:
    max_length = 2

    def programs(self, length):
        return [0.1, 0.5, 0.9] if length == 2 else []

    def chances(self, program, history):
        stays = program if history[-1:] == [1] else 1 - program
        return [1 - stays, stays]


def plain_mass(machine, x, likelihood=lambda output, x: output == x):
    return sum(
        2.0**-length * likelihood([*machine.run(program, len(x))], x)
        for length in range(1, machine.max_length + 1)
        for program in machine.programs(length) or ()
    )


def changed(base, **members):
    return type("Mine", (base,), members)()


@pytest.mark.parametrize(
    ("named", "machine", "x"),
    [(AUTOMATA, Automata(), RULE_30[:5]), (TURING, Turing(), [1, 1, 0, 1, 1])],
    ids=["automata", "turing, compiled"],
)
def test_the_examples_give_the_mass_of_a_plain_loop(aixilab, named, machine, x):
    line = f"predict machine={named} sequence={''.join(map(str, x))}"
    [entry] = aixilab(line).result["sequences"]
    assert entry["log2_mass"] == pytest.approx(math.log2(plain_mass(machine, x)))
    onward = [plain_mass(machine, [*x, symbol]) for symbol in (0, 1)]
    assert entry["next"]["1"] == pytest.approx(onward[1] / sum(onward))
    assert sum(entry["posterior_by_length"]) == pytest.approx(1)


def test_rule_30_is_named_and_continued():
    found = ax.predict(RULE_30[:16], machine=AUTOMATA)
    assert (found.top_programs[0].program, found.continuation) == ("rule 30 from 1", RULE_30[16:])
    assert len((EXAMPLES / "automata.py").read_text().splitlines()) < 25


def test_the_sum_is_exact_at_any_length_and_for_lists_too_long_to_keep(monkeypatch):
    monkeypatch.setattr(model, "_MOST_KEPT", 10)
    for x in ([], [0], [0, 1] * 150):
        found = ax.predict(x, machine=Blocks())
        assert 2**found.log2_mass == pytest.approx(plain_mass(Blocks(), x))
    assert found.continuation == [0, 1] * 4


@pytest.mark.parametrize(("noise", "rates"), [(True, NOISE_RATES), (0.1, [0.1])])
def test_with_noise_a_program_bears_errors_and_names_them(noise, rates):
    def likelihood(output, x):
        pairs = [*zip(output, x, strict=True)]
        return sum(math.prod(r / 2 + (1 - r) * (a == b) for a, b in pairs) for r in rates) / len(
            rates
        )

    x = [0, 1, 1] * 8
    x[7] = 0
    found = ax.predict(x, machine=changed(Blocks, noise=noise))
    assert 2**found.log2_mass == pytest.approx(plain_mass(Blocks(), x, likelihood))
    assert found.top_programs[0].program == "(0, 1, 1), except at n = 7"
    assert [(each.index, each.given, each.right) for each in found.errors] == [(7, 0, 1)]


def test_a_stochastic_program_counts_with_its_chance_of_the_data():
    x, coins = [1, 1, 1, 0, 0, 0, 0], Coins()
    masses = [
        math.prod(coins.chances(program, x[:n])[bit] for n, bit in enumerate(x)) / 4
        for program in coins.programs(2)
    ]
    found = ax.predict(x, machine=coins, program=1, continuation=2)
    assert 2**found.log2_mass == pytest.approx(sum(masses))
    assert found.top_programs[0].posterior == pytest.approx(max(masses) / sum(masses))
    assert len(found.continuation) == 2


def as_a_list(self, program, count):
    output = []
    while len(output) < count:
        if len(output) < 3 or program != (0, 1):
            output.append(program[len(output) % len(program)])
    return output


def as_a_generator(self, program, count):
    for n in range(count):
        while n >= 3 and program == (0, 1):
            pass
        yield program[n % len(program)]


@pytest.mark.parametrize("run", [as_a_list, as_a_generator])
def test_a_program_that_does_not_end_counts_for_what_it_has_printed(run, capsys):
    machine = changed(Blocks, run=run, max_lines=1000)
    short, long = (ax.predict(x, machine=machine) for x in ([0, 1, 0], [0, 1, 0, 1]))
    assert 2**short.log2_mass == pytest.approx(plain_mass(Blocks(), [0, 1, 0]))
    assert 2**long.log2_mass == pytest.approx(plain_mass(Blocks(), [0, 1, 0, 1]) - 2**-4)
    assert long.details["programs_stopped"] == 1


def test_it_serves_complexity_decide_and_online_prediction():
    x, machine = [0, 1, 1] * 3, Blocks()
    [measured] = ax.complexity(x, machine=machine).sequences
    assert measured.complexity_bits == pytest.approx(-math.log2(plain_mass(machine, x)))
    assert (measured.shortest_program, measured.shortest_program_bits) == ("(0, 1, 1)", 6)
    assert measured.at_least_bits == pytest.approx(-math.log2(plain_mass(machine, x) + 2**-6))
    assert ax.decide(x, machine=machine, actions=["a", "b"], losses=[[1, 0], [0, 1]]).action == "b"
    online = ax.OnlinePredictor(machine, 2)
    assert [*map(online.observe, x)] == pytest.approx(ax.predict(x, machine=machine).losses_bits)


def test_samples_follow_the_prior():
    samples = ax.sample(Blocks(), count=1500, length=2).samples
    for x, count in Counter(tuple(each.symbols) for each in samples).items():
        chance = plain_mass(Blocks(), [*x]) / plain_mass(Blocks(), [])
        assert count / 1500 == pytest.approx(chance, abs=0.04)


def test_it_joins_the_default_mixture(aixilab):
    members = f"machine.members=[universal:max_length=15,{AUTOMATA}:max_length=12]"
    line = f"predict sequence={''.join(map(str, RULE_30))} machine=mixture {members}"
    [entry] = aixilab(line).result["sequences"]
    assert entry["posterior_by_machine"]["Automata"] > 0.99
    own = plain_mass(changed(Automata, max_length=12), RULE_30)
    assert entry["log2_mass_by_machine"]["Automata"] == pytest.approx(math.log2(own))
    assert {"formulas", "ctw"} < entry["posterior_by_machine"].keys()


def test_a_tracked_run_repeats_without_its_file(aixilab, tmp_path):
    (path := tmp_path / "mine.py").write_text((EXAMPLES / "automata.py").read_text())
    line = (
        "predict sequence=1101 machine=mixture machine.members=[ctw,mine.py:Automata:max_length=10]"
    )
    [first] = aixilab(f"{line} tracking=local figures=false").lines
    path.unlink()
    assert aixilab(f"rerun {first['run_id']}").result == first["result"]


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"programs": lambda self, length: range(2**length)}, "leave room for 0 of length 2"),
        ({"programs": lambda self, length: itertools.count()}, "breaks Kraft's inequality"),
        ({"programs": lambda self, length: []}, "lists no program"),
        ({"programs": lambda self, length: {"a"}}, "a set has no order"),
        ({"programs": lambda self, length: 1 / 0}, r"programs\(1\): ZeroDivisionError"),
        ({"max_length": "long"}, "Mine.max_length=long must be a whole number"),
        ({"noise": 2}, "Mine.noise=2"),
        ({"chances": lambda self, program, history: [1, 0]}, "one of the methods run and chances"),
        ({"run": lambda self, program, count: [count] * count}, "other first symbols"),
        ({"run": lambda self, program, count: [random.getrandbits(60)]}, "two outputs"),
        ({"run": lambda self, program, count: "0101"}, "the symbol '0' is not an int"),
        ({"run": lambda self, program, count: program[9]}, r"line \d+\) failed in run, on \(0"),
    ],
)
def test_a_faulty_class_is_refused_with_the_cause(members, message):
    with pytest.raises(ax.AixilabError, match=message):
        ax.predict("0101", machine=changed(Blocks, **members))


@pytest.mark.parametrize(
    ("chances", "message"), [([0.7, 0.7], "add up to 1.4"), ({0: math.nan}, "is no probability")]
)
def test_chances_must_be_probabilities(chances, message):
    with pytest.raises(ax.AixilabError, match=message):
        ax.predict("01", machine=changed(Coins, chances=lambda self, program, history: chances))


@pytest.mark.parametrize(
    ("keys", "message"),
    [("machine.rule=3", "takes no arguments"), ("machine.max_length=0", "machine.max_length=0")],
)
def test_a_bad_key_is_named(aixilab, keys, message):
    ran = aixilab(f"predict sequence=01 machine={AUTOMATA} {keys}")
    assert (ran.status, message in ran.err) == (2, True), ran.err
