import bz2
import lzma
import math
import random
import struct
from pathlib import Path

import pytest

from aixilab.machines.mixing.counts import count_of, counted, history_of, level_of
from aixilab.machines.mixing.machine import MixingLearner
from tests.references import mixing as reference

SOURCE = Path(random.__file__).read_bytes()[:20_000]
NOISE = random.Random(0).randbytes(3000)
TABLE = b"".join(struct.pack("<iHd3s", 7 * n, NOISE[n] % 5, n / 8, b"abc") for n in range(2000))


def bits(data, table_mb=16):
    return -MixingLearner(table_mb).extend(list(data)).kept[-1]


@pytest.mark.parametrize("table_mb", [0.001, 16])
@pytest.mark.parametrize("data", [SOURCE, TABLE], ids=["source", "table"])
def test_the_forecast_adds_up_to_one_and_is_what_the_next_byte_costs(data, table_mb):
    learner = MixingLearner(table_mb)
    learner.extend(list(data[:1500]))
    for byte in data[1500:1600]:
        chances = learner.forecast().chances
        offered, kept = learner.extend([byte])
        assert math.fsum(chances.values()) == pytest.approx(1, abs=1e-12)
        assert kept[0] - offered[0] == pytest.approx(math.log2(chances[byte]), abs=1e-9)
    assert learner.log2_mass == -bits(data[:1600], table_mb)


@pytest.mark.parametrize("data", [SOURCE[:250], TABLE[:250]], ids=["source", "table"])
def test_each_byte_costs_what_it_does_in_a_plain_version(data):
    offered, kept = MixingLearner(16).extend(list(data))
    # Counters are rounded to 16 bits, and weights to single precision.
    assert (kept - offered).tolist() == pytest.approx([*reference.log2_chances(data)], abs=0.05)


def test_a_counter_holds_the_last_bits_and_a_smoothed_mean():
    counter, seen = 0, ""
    for byte in NOISE[:60]:
        counter, seen = counted(counter, int(byte < 64)), seen + str(int(byte < 64))
        assert (count_of(counter), history_of(counter)) == (len(seen), int("1" + seen[-7:], 2))
        mean = (seen.count("1") + 0.25) / (len(seen) + 0.5)
        assert level_of(counter) / 4096 == pytest.approx(mean, abs=0.001)


@pytest.mark.parametrize("data", [SOURCE, TABLE], ids=["source", "table"])
def test_it_takes_far_fewer_bits_than_the_usual_compressors(data):
    assert bits(data) < 0.85 * 8 * min(len(bz2.compress(data)), len(lzma.compress(data)))


def test_noise_costs_its_length_and_its_repeat_next_to_nothing():
    assert 8 < bits(NOISE) / len(NOISE) < 8.2
    assert bits(NOISE * 2) - bits(NOISE) < 0.1 * len(NOISE)


def test_the_universal_mixture_pays_about_four_bits_for_it(aixilab, tmp_path):
    (tmp_path / "text").write_bytes(SOURCE[:3000])
    line = "predict file=text alphabet=bytes"
    [alone], [among], [without] = (
        aixilab(f"{line} {keys}").result["sequences"]
        for keys in (
            "machine=mixing",
            "machine.max_length=12",
            "machine.max_length=12 machine.mixing=false",
        )
    )
    assert among["log2_mass"] == pytest.approx(alone["log2_mass"] - math.log2(17.25))
    assert without["log2_mass"] < among["log2_mass"]
    assert "needs alphabet=bytes" in aixilab("predict sequence=01 machine=mixing").err
