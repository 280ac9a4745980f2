import shlex

import pytest

from aixilab.foundation.work import INLINE
from aixilab.framework.sweeping.measured import Measured
from aixilab.framework.sweeping.tables import explorable_tables
from aixilab.reporting.pooling import Observation, pooled
from aixilab.tracking.reading import StoredRun
from tests.conftest import job_of


def estimate(rates):
    seeds = [
        Observation({"depth": 4, "seed": seed}, {"failure_rate": rate, "ci_low": 0, "ci_high": 0.3})
        for seed, rate in enumerate(rates)
    ]
    [row] = pooled(seeds)["rows"]
    return row["values"]["failure_rate"]


def test_a_pooled_rate_stays_between_0_and_1():
    assert estimate([0.1, 0.3]) == [pytest.approx(0.2), 0, 1]


def test_seeds_that_agree_do_not_claim_certainty():
    assert estimate([0, 0, 0]) == [0, 0, 0.3]


def test_a_swept_key_is_found_behind_a_command_line_that_the_store_has_cut():
    result = job_of("bandit budgets=[9] repeats=2").run(INLINE).result
    points = []
    for decay in ("0.1", "0.2"):
        line = shlex.join(["aixilab", "bandit", "name=" + "a b" * 3000, f"decay={decay}"])
        tags = {"aixilab.command": "bandit", "aixilab.command_line": line[:5000]}
        params = {"decay": decay, "out": decay, "seed": "0"}
        run = StoredRun(decay, "", "FINISHED", 0, tags, params, "", None)
        points.append(Measured.of_stored(run, result))
    whole, _ = explorable_tables(points)
    assert [row["at"] for row in whole["rows"]] == [{"decay": 0.1}, {"decay": 0.2}]
