import math
from collections import Counter

import pytest

from aixilab.domains.sailing import Sailing, solved_lake
from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import seeded

# Reference values from a separate implementation: the costs at 0:0:0:wind, and the mean cost.
EXACT = {
    2: (
        [2.828427, 1.414214, 2.828427, 4.242641, 5.656854, 12.897056, 5.656854, 4.242641],
        3.750118,
    ),
    5: (
        [12.135553, 9.407349, 11.858886, 17.082856, 23.579494, 27.714899, 23.17205, 17.046128],
        11.307735,
    ),
    10: (
        [30.357192, 26.848064, 29.848631, 36.868312, 44.674636, 48.552108, 44.645113, 37.011991],
        22.684416,
    ),
}


@pytest.mark.parametrize("size", EXACT)
def test_value_iteration_gives_the_reference_costs(size):
    lake, (starts, mean) = Sailing(size=size), EXACT[size]
    costs = [-max(lake.exact_values(lake.at(f"0:0:0:{wind}", 0))) for wind in range(8)]
    assert costs == pytest.approx(starts, abs=1e-5)
    assert -solved_lake(size)[1].mean() == pytest.approx(mean, abs=1e-5)


@pytest.mark.parametrize(
    ("wind", "chances"),
    [(0, {7: 0.3, 0: 0.4, 1: 0.3}), (4, {3: 0.4, 4: 0.2, 5: 0.4}), (1, {0: 0.4, 1: 0.3, 2: 0.3})],
)
def test_the_simulator_turns_the_wind_as_the_table_says(wind, chances):
    problem, rng = Sailing().at(f"4:4:0:{wind}", 0), seeded(0)
    winds = Counter(problem.after(0, rng)[0].state.wind for _ in range(5000))
    assert {wind: count / 5000 for wind, count in winds.items()} == pytest.approx(
        chances, abs=0.025
    )


def test_the_dearest_leg_is_a_tack_on_a_close_diagonal():
    problem = Sailing().at("4:4:2:0", 0)
    assert 4 not in problem.actions
    assert problem.after(problem.actions.index(3), seeded(0))[1] == pytest.approx(
        -4 * math.sqrt(2) - 3
    )


def test_the_evaluation_errs_by_up_to_a_tenth_either_way():
    lake = Sailing(size=6)
    problems = map(lake.sample, range(500))
    ratios = [
        each.simulator.evaluate(each.state) / max(lake.exact_values(each)) for each in problems
    ]
    assert 0.9 <= min(ratios) < 0.91 < 1.09 < max(ratios) <= 1.1


@pytest.mark.parametrize(
    ("position", "message"),
    [("1:2:0", "x:y:tack:wind"), ("10:0:0:0", "x is 10"), ("0:0:0:8", "wind is 8")],
)
def test_a_bad_position_names_its_fault(position, message):
    with pytest.raises(InputError, match=message):
        Sailing().at(position, 0)
