"""The four principles of Sunehag and Hutter (2011), and what makes the numbers a mixture's."""

import itertools
import math
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aixilab.foundation.errors import InputError
from aixilab.foundation.randomness import seeded
from aixilab.induction.codes import code_weights
from aixilab.induction.decisions import judge_bet, least_loss, most_reward
from aixilab.induction.horizon import next_strings
from aixilab.induction.online import OnlinePredictor
from aixilab.machines.ctw import CTW
from aixilab.machines.periods import Periods
from aixilab.machines.recurrences.machine import Recurrences
from aixilab.machines.rules.machine import Rules
from aixilab.machines.substitutions.machine import Substitutions
from aixilab.machines.switching import Switching
from aixilab.machines.tape.machine import TapeMixture
from aixilab.machines.universal import Universal
from tests.references import rules as reference

SMALL = Universal(max_length=17, substitution_length=16)
MIXTURES = [
    SMALL,
    Rules(max_length=17, survivors=5),
    CTW(),
    Periods(max_period=3),
    Switching(),
    Recurrences(),
    Substitutions(max_length=18),
    Universal(max_length=15, prior="shortest"),
    Universal(max_length=15, prior="speed"),
]

rewards = st.lists(st.integers(-9, 9), min_size=3, max_size=3)
beliefs = st.lists(st.integers(0, 9), min_size=3, max_size=3).filter(any)
bits = st.lists(st.integers(0, 1), max_size=12)


def noisy_period(alphabet, length, seed):
    rng, size = seeded(seed), 7 if alphabet == "integers" else alphabet
    return [rng.integers(size) if rng.random() < 0.1 else n % 3 % size for n in range(length)]


@given(rewards, rewards, st.integers(0, 5), st.integers(0, 5), beliefs)
def test_rationality_bets_obey_the_three_axioms(r, s, a, b, p):
    def acceptable(bet):
        return judge_bet(bet, p) != "reject"

    assert acceptable(r) == (judge_bet([-each for each in r], p) != "accept")
    if acceptable(r) and acceptable(s):
        assert acceptable([a * x + b * y for x, y in zip(r, s, strict=True)])
    assert acceptable([abs(each) for each in r])
    assert judge_bet([abs(each) + 1 for each in r], p) == "accept"


@given(st.lists(rewards, min_size=1, max_size=4), beliefs)
def test_rationality_a_swap_from_the_chosen_row_is_never_a_bet_worth_taking(matrix, p):
    best = most_reward(matrix, p).best
    assert best == least_loss([[-each for each in row] for row in matrix], p).best
    assert all(
        judge_bet([a - b for a, b in zip(row, matrix[best], strict=True)], p) != "accept"
        for row in matrix
    )


def test_indifference_gives_the_papers_weights():
    assert list(code_weights({"carrot": "0", "apple": "10", "orange": "11"}).values()) == [
        0.5,
        0.25,
        0.25,
    ]
    assert code_weights({"fruit": ["a", "b"], "vegetable": "c"}) == {
        "fruit": Fraction(2, 3),
        "vegetable": Fraction(1, 3),
    }


@given(st.lists(st.text("012", min_size=1, max_size=3), min_size=1, max_size=6))
def test_indifference_a_code_is_refused_or_keeps_krafts_inequality(words):
    code = dict(zip("abcdef", words, strict=False))
    if any(a.startswith(b) for a, b in itertools.permutations(words, 2)):
        with pytest.raises(InputError, match="not prefix-free"):
            code_weights(code, letters=3)
    else:
        weights = code_weights(code, letters=3)
        assert sum(weights.values()) <= 1
        assert all(weights[name] == Fraction(1, 3 ** len(word)) for name, word in code.items())


@settings(max_examples=10)
@given(bits, st.integers(0, 1))
def test_time_consistency_new_beliefs_are_the_old_ones_conditioned(x, seen):
    # Measured against the masses, and not against the factors that the horizon multiplies.
    before, *whole = CTW().predict([x, [*x, seen, 0], [*x, seen, 1]], 2)
    strings = next_strings(CTW(), x, 2, before.next, horizon=2)
    assert sum(strings.values()) == pytest.approx(1)
    assert [strings[seen, a] for a in (0, 1)] == pytest.approx(
        [2 ** (each.log2_mass - before.log2_mass) for each in whole]
    )
    after, *whole = Rules(max_length=17).predict([[*x, seen], [*x, seen, 0], [*x, seen, 1]], 2)
    assert after.next[0] / after.next[1] == pytest.approx(
        2 ** (whole[0].log2_mass - whole[1].log2_mass)
    )


@settings(max_examples=15)
@given(st.integers(), st.sampled_from([2, 5, "integers"]))
def test_computability_each_reported_rule_prints_the_data_but_where_it_says(seed, alphabet):
    x = noisy_period(alphabet, 10, seed)
    [prediction] = Rules(max_length=20).predict([x], alphabet)
    guesses = [
        re.fullmatch(r"x\[n\] = (.*?)(?: \(mod \d+\))?(?:, except at (.*))?", each.program)
        for each in prediction.top_programs
    ]
    for formula, exceptions in (match.groups() for match in guesses if match):
        values = reference.values(formula, x, len(x))
        wrong = [
            n
            for n in range(len(x))
            if (values[n] if alphabet == "integers" else values[n] % alphabet) != x[n]
        ]
        assert (exceptions or "n = ") in (
            f"n = {', '.join(map(str, wrong))}",
            f"{len(wrong)} of 10 positions",
        )


@pytest.mark.parametrize(
    ("mixture", "alphabet"),
    [
        pytest.param(
            each, alphabet, marks=() if each is SMALL or alphabet == 2 else pytest.mark.slow
        )
        for each, alphabet in itertools.product(MIXTURES, [2, 4, "integers"])
        if alphabet != "integers" or not isinstance(each, CTW | Substitutions | Switching)
    ],
)
def test_each_loss_is_that_of_a_prediction_from_the_earlier_symbols_alone(mixture, alphabet):
    x = noisy_period(alphabet, 140, seed=1)
    ends = [0, 1, 8, 23, 24, 25, 63, 64, 65, 128]
    whole, *prefixes = mixture.predict([x, *(x[:end] for end in ends)], alphabet)
    assert whole.log_loss_bits == pytest.approx(sum(whole.losses_bits))
    for end, prefix in zip(ends, prefixes, strict=True):
        assert prefix.losses_bits == pytest.approx(whole.losses_bits[:end], abs=1e-9)
        assert alphabet == "integers" or sum(prefix.next.values()) == pytest.approx(1)
        if x[end] in prefix.next:
            assert -math.log2(prefix.next[x[end]]) == pytest.approx(
                whole.losses_bits[end], abs=1e-6
            )


@settings(max_examples=15)
@given(bits)
def test_the_universal_mixture_is_a_semimeasure_that_grows_with_its_limits(x):
    whole, *children = SMALL.predict([x, [*x, 0], [*x, 1]], 2)
    assert whole.log2_mass >= math.log2(sum(2**child.log2_mass for child in children)) - 1e-9
    assert sum(whole.details["posterior_by_machine"].values()) == pytest.approx(1)
    assert (
        whole.log2_mass
        < replace(SMALL, max_length=20).predict([x], 2)[0].log2_mass
        < whole.log2_mass_upper
    )


@pytest.mark.parametrize("alphabet", [2, 6, "integers"])
@pytest.mark.parametrize("prior", ["length", pytest.param("shortest", marks=pytest.mark.slow)])
def test_online_prediction_equals_batch_prediction(alphabet, prior):
    mixture = Universal(max_length=17, prior=prior, early_stop=0)
    x = noisy_period(alphabet, 200, seed=2)
    [batch] = mixture.predict([x], alphabet)
    from_nothing = OnlinePredictor(mixture, alphabet)
    assert [from_nothing.observe(symbol) for symbol in x[:24]] == pytest.approx(
        batch.losses_bits[:24], abs=1e-9
    )
    from_history = OnlinePredictor(mixture, alphabet, x[:70])
    assert [from_history.observe(symbol) for symbol in x[70:]] == pytest.approx(
        batch.losses_bits[70:], abs=1e-9
    )
    assert from_history.next == pytest.approx(batch.next)


def test_integers_too_large_for_any_rule_still_get_a_probability():
    x = [3, 10**400, 10**400, -(10**900), 5]
    [prediction] = SMALL.predict([x], "integers")
    online = OnlinePredictor(SMALL, "integers")
    # After the first such symbol, only the survivors of the search go on.
    assert [online.observe(symbol) for symbol in x] == pytest.approx(
        prediction.losses_bits, abs=0.2
    )
    assert 4000 < prediction.log_loss_bits < 4600


def test_a_symbol_outside_the_alphabet_never_reaches_a_kernel():
    for attempt in (
        lambda: TapeMixture().predict([[2]], 2),
        lambda: CTW().predict([[-1]], 2),
        lambda: OnlinePredictor(CTW(), 2).observe(0.5),
    ):
        with pytest.raises(InputError):
            attempt()
