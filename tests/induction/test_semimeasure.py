"""M(x) is at least the sum of M(xa), and a program that has been found stays exact."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import aixilab as ax
from aixilab.machines.contexts.machine import ContextMixture

RULES = {"max_length": 17}
MACHINES = [
    ax.Universal(**RULES, substitution_length=16),
    ax.Universal(**RULES, substitution_length=16, prior="speed"),
    ax.Rules(**RULES),
    ax.Recurrences(),
    ax.Substitutions(max_length=16),
    ax.CTW(),
    ax.Periods(),
    ax.Switching(),
    ContextMixture(),
    ax.TapeMixture(max_length=6),
]
OVER_INTEGERS = MACHINES[:4]
FITTED = [914237561, 271828183, 577215665, 1055678318, 3571175448, 9732170185]
POWERS = [(n + 1) ** (n + 1) for n in range(40)]


def mass(prediction):
    return 0.0 if prediction.log2_mass is None else 2**prediction.log2_mass


@pytest.mark.parametrize("machine", MACHINES, ids=lambda each: type(each).__name__)
@settings(max_examples=8)
@given(
    st.sampled_from([2, 3, 4, 6]),
    st.lists(st.integers(0, 5), min_size=1, max_size=4),
    st.integers(0, 9),
)
def test_the_extensions_of_a_string_never_weigh_more_than_it(machine, alphabet, period, length):
    x = [period[n % len(period)] % alphabet for n in range(length)]
    whole, *parts = machine.predict([x, *([*x, a] for a in range(alphabet))], alphabet)
    assert sum(map(mass, parts)) <= mass(whole) * (1 + 1e-9) <= 1 + 1e-8


@pytest.mark.slow
@pytest.mark.parametrize("machine", OVER_INTEGERS, ids=lambda each: type(each).__name__)
@settings(max_examples=8)
@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=3, max_size=3),
    st.lists(st.integers(-3, 3), min_size=3, max_size=3),
)
def test_no_term_of_a_recurrence_adds_to_the_mass(machine, x, factors):
    while len(x) < 9:
        x.append(sum(a * b for a, b in zip(factors, x[-3:], strict=True)))
    masses = [each.log2_mass for each in machine.predict([x[:n] for n in range(10)], "integers")]
    assert masses == sorted(masses, reverse=True)


@pytest.mark.slow
@pytest.mark.parametrize("machine", OVER_INTEGERS, ids=lambda each: type(each).__name__)
@pytest.mark.parametrize("x", [FITTED[:5], POWERS[:13], POWERS[:14], [2**n for n in range(6)]])
def test_the_likeliest_integers_together_weigh_no_more_than_their_past(machine, x):
    [whole] = machine.predict([x], "integers")
    parts = machine.predict([[*x, a] for a in {*whole.next, FITTED[5], POWERS[len(x)]}], "integers")
    assert sum(2 ** (each.log2_mass - whole.log2_mass) for each in parts) <= 1 + 1e-9


@pytest.mark.parametrize("machine", [ax.Recurrences(), MACHINES[0]])
def test_a_fit_with_no_term_to_spare_is_no_certainty(machine):
    [prediction] = machine.predict([FITTED], "integers")
    assert max(prediction.next.values()) < 0.3


@pytest.mark.parametrize("prior", ["length", "shortest"])
@pytest.mark.parametrize("given", [10, 13, 14, 20, 30])
def test_a_rule_goes_on_beyond_what_a_float_holds(given, prior):
    machine = ax.Rules(max_length=20, prior=prior)
    [prediction] = machine.predict([POWERS[:given]], "integers", continuation=10)
    assert prediction.continuation == POWERS[given : given + 10]
    assert prediction.top_programs[0].program == "x[n] = (n+1) ** (n+1)"
    assert max(prediction.losses_bits[9:]) < 0.1


@pytest.mark.parametrize(("given", "alphabet"), [(12, 10), (30, 10), (80, 7)])
def test_a_rule_seen_only_as_remainders_goes_on_beyond_what_a_float_holds(given, alphabet):
    x = [pow(n + 1, n + 1, alphabet) for n in range(given + 40)]
    [prediction] = ax.Rules(max_length=20).predict([x[:given]], alphabet, continuation=40)
    assert prediction.continuation == x[given:]


def test_the_online_predictor_follows_it_too():
    predictor = ax.OnlinePredictor(ax.Rules(max_length=17), "integers", history=POWERS[:20])
    assert predictor.prediction == POWERS[20]


def test_a_continuation_ends_where_its_program_must():
    x = [2**2**n for n in range(6)]
    with pytest.warns(UserWarning, match="the continuation ends early"):
        result = ax.predict(
            x, alphabet="integers", machine=ax.Rules(max_length=20), continuation=30
        )
    continuation = result["sequences"][0]["continuation"]
    assert [math.log2(term) for term in continuation] == [2**n for n in range(6, 19)]


def test_a_prediction_says_so_when_its_best_program_has_stopped():
    x = [3**n * 2 ** (9 - n) for n in range(10)]
    with pytest.warns(UserWarning, match="rests on the others"):
        ax.predict(x, alphabet="integers", machine=ax.Recurrences())
