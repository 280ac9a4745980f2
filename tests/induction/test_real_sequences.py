import bz2
import json
import pydoc_data.topics
from pathlib import Path

import pytest

from aixilab.foundation.randomness import seeded
from aixilab.machines.universal import Universal
from jobs.priors.oeis import held_out
from tests.conftest import outside_data

THUE_MORSE = [n.bit_count() % 2 for n in range(64)]


def test_thue_morse_is_cheap_even_with_errors_and_random_bits_cost_little_extra():
    rng = seeded(0)
    flipped = [bit ^ (n in (5, 17, 40)) for n, bit in enumerate(THUE_MORSE)]
    # Shorter rules than by default, for speed; the slow tests use the defaults.
    clean, noisy, random = Universal(max_length=26).predict(
        [THUE_MORSE, flipped, [rng.integers(2) for _ in range(300)]], 2
    )
    assert clean.log_loss_bits <= 30
    assert noisy.log_loss_bits <= 55
    assert noisy.top_programs[0].program.endswith("except at n = 5, 17, 40")
    assert random.log_loss_bits <= 308


def test_a_rule_found_in_the_window_carries_a_long_sequence():
    [prediction] = Universal(max_length=22).predict([[n.bit_count() % 2 for n in range(20_000)]], 2)
    assert prediction.log_loss_bits < 30
    assert prediction.details["log2_dropped_mass"] < prediction.log2_mass + 1


def test_fibonacci_goes_on_with_a_readable_rule(aixilab):
    [entry] = aixilab(
        "predict alphabet=integers machine.max_length=24", "sequence=1 1 2 3 5 8 13 21"
    ).result["sequences"]
    assert entry["prediction"] == 34
    assert "x[n] = x[n-1] + x[n-2] from n = 2" in [
        each["program"] for each in entry["top_programs"]
    ]


@pytest.mark.slow
def test_english_costs_fewer_bits_than_in_bzip2():
    text = " ".join(pydoc_data.topics.topics["specialnames"].split()).encode()[:40_000]
    [prediction] = Universal(max_length=15).predict([list(text)], 256)
    assert prediction.log_loss_bits < 8 * len(bz2.compress(text, 9))


def test_complexity_is_at_most_the_shortest_programs(aixilab):
    [entry] = aixilab(
        "complexity sequence=001001001001001 machine=tape machine.max_length=9"
    ).result["sequences"]
    assert entry["at_least_bits"] < entry["complexity_bits"] < entry["shortest_program_bits"]


def test_a_decision_follows_the_losses_and_not_just_the_likeliest_symbol(aixilab):
    line = "decide machine=ctw sequence=0001000000100000 actions=[walk,drive]"
    assert [
        aixilab(line, f"losses=[[0,{soaked}],[1,1]]").result["action"] for soaked in (2, 50)
    ] == ["walk", "drive"]
    assert (
        aixilab("decide code=carrot:0,apple:10,orange:11 bet=[1,-1,-0.9]").result["bet"] == "accept"
    )
    assert list(aixilab("decide machine=ctw sequence=0101 horizon=2").result["beliefs"]) == [
        "0,0",
        "0,1",
        "1,0",
        "1,1",
    ]


@pytest.mark.parametrize(
    "machine", ["tape", "rules", "ctw", "recurrence", "substitution", "universal"]
)
def test_samples_are_seeded_and_can_be_read_back(aixilab, machine):
    line = f"sample machine={machine} length=12 alphabet=3"
    few, more, other = (
        aixilab(line, *words).result["samples"]
        for words in (["count=5"], ["count=9", "out=."], ["count=5", "seed=1"])
    )
    assert few == more[:5] != other
    read = aixilab("predict machine=ctw alphabet=3 file=samples.tsv column=terms").result[
        "sequences"
    ]
    assert [entry["symbols"] for entry in read] == [sample["symbols"] for sample in more]
    assert all(sample["program"] for sample in more)


def test_tape_samples_start_with_the_mixtures_probabilities(aixilab):
    samples = aixilab("sample machine=tape machine.max_length=8 length=1 count=3000").result[
        "samples"
    ]
    [exact] = aixilab("predict machine=tape machine.max_length=8 sequence=").result["sequences"]
    assert sum(sample["symbols"][0] for sample in samples) / 3000 == pytest.approx(
        exact["next"]["1"], abs=0.025
    )


def held_out_entries(table):
    return held_out(outside_data(f"oeis-{table}.tsv").parent, table).values()


def predicted(aixilab, sequences, *words):
    Path("given.txt").write_text("\n".join(",".join(map(str, x)) for x in sequences))
    return aixilab("predict file=given.txt by_line=true cluster=local", *words).result


@pytest.mark.lengthy
def test_binary_oeis_sequences_cost_at_most_06_of_ctw(aixilab):
    sequences = [x[:64] for x in held_out_entries("binary")]
    ours, ctw = (
        predicted(aixilab, sequences, f"machine={name}")["mean_log_loss_bits"]
        for name in ("universal", "ctw")
    )
    assert ctw == pytest.approx(42.5, abs=0.05)
    assert ours <= 0.6 * ctw


@pytest.mark.lengthy
def test_the_next_ten_terms_of_most_easy_oeis_sequences_are_right(aixilab):
    sequences = [x for x in held_out_entries("easy") if len(x) >= 35][:40]
    given = [x[:25] for x in sequences]
    found = predicted(aixilab, given, "alphabet=integers", "continuation=10")["sequences"]
    right = [each["continuation"] == x[25:35] for each, x in zip(found, sequences, strict=True)]
    assert sum(right) >= 0.6 * len(right)


@pytest.mark.lengthy
def test_the_17th_term_of_most_integer_oeis_sequences_is_right(aixilab):
    path = outside_data("oeis-integer.tsv")
    entries = aixilab(
        f"predict file={path} column=terms take=16 alphabet=integers cluster=local"
    ).result["sequences"]
    terms = [
        json.loads(f"[{line.split(chr(9))[2]}]")[16] for line in path.read_text().splitlines()[1:]
    ]
    assert (
        sum(entry["prediction"] == term for entry, term in zip(entries, terms, strict=True)) >= 130
    )


@pytest.mark.lengthy
def test_the_defaults_find_thue_morse_through_errors_and_go_on_with_fibonacci():
    flipped = [bit ^ (n in (2, 33, 60)) for n, bit in enumerate(THUE_MORSE)]
    clean, noisy = Universal().predict([THUE_MORSE, flipped], 2)
    assert (clean.log_loss_bits <= 30, noisy.log_loss_bits <= 55) == (True, True)
    assert Universal().predict([[1, 1, 2, 3, 5, 8, 13, 21]], "integers")[0].prediction == 34
