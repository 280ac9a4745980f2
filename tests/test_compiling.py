import os
import shutil
import subprocess
import sys

from aixilab.foundation.bundle import PACKAGE
from aixilab.foundation.randomness import Rng, seeded


def test_the_generator_is_splitmix64():
    # The first outputs for the seed 1234567, as published with the reference implementation.
    import numpy as np

    rng = Rng(np.array([1234567]))
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [rng.random() for _ in published] == [bits % 2**53 / 2**53 for bits in published]


def test_streams_belong_to_their_labels():
    assert seeded(1, "a").random() == seeded(1, "a").random() != seeded(1, "b").random()


def test_an_edit_to_a_callee_in_another_file_is_not_hidden_by_the_cache(tmp_path):
    copy = tmp_path / "aixilab"
    shutil.copytree(PACKAGE, copy)
    (copy / "caller.py").write_text(
        "from aixilab.callee import answer\nfrom aixilab.foundation.compiling import kernel\n"
        "@kernel\ndef ask(): return answer()\n"
    )

    def ask(answer):
        (copy / "callee.py").write_text(
            f"from aixilab.foundation.compiling import kernel\n@kernel\ndef answer(): return {answer}\n"
        )
        script = (
            "from aixilab.caller import ask; from aixilab.foundation.compiling import _specialised as entry; "
            "print(ask(), sum(entry(ask.__wrapped__, ()).stats.cache_hits.values()))"
        )
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(
            [sys.executable, "-c", script], env=environment, text=True
        ).split()

    assert [ask(1), ask(22)] == [["1", "0"], ["22", "0"]]
    assert ask(22) == ["22", "1"]
