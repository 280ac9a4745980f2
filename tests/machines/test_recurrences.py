import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from aixilab.induction.literal import gamma_bits, integer_bits, literal_log2_chance
from aixilab.machines.recurrences.machine import Recurrences
from aixilab.machines.recurrences.modular import ModularRecurrences


@given(st.sampled_from([2, 3]), st.lists(st.integers(0, 2), max_size=7))
def test_elimination_gives_the_sum_over_all_recurrences_modulo_a_prime(prime, numbers):
    x, mass = [number % prime for number in numbers], 0.0
    for order in range(4):
        for constant, *coefficients in itertools.product(range(prime), repeat=order + 1):
            sums = (
                constant + sum(c * x[n - back] for back, c in enumerate(coefficients, 1))
                for n in range(order, len(x))
            )
            if [total % prime for total in sums] == x[order:]:
                mass += 2.0 ** -gamma_bits(order + 1) * prime ** -(order + 1 + min(order, len(x)))
    (learner := ModularRecurrences(prime, 3, "length")).extend(x)
    assert 2**learner.log2_mass == pytest.approx(mass)


@pytest.mark.parametrize(
    ("term", "formula"),
    [
        (lambda n: 3**n, "x[n] = 3 * x[n-1] from n = 1"),
        (lambda n: 7 - n**3, "x[n] = -n**3 + 7"),
        (math.factorial, "x[n] = n * x[n-1] from n = 1"),
        (
            lambda n: math.comb(2 * n, n) // (n + 1),
            "(n + 1) * x[n] = (4*n - 2) * x[n-1] from n = 1",
        ),
        (lambda n: 1000**n + 1, "x[n] = 1000 * x[n-1] - 999 from n = 1"),
    ],
)
def test_recurrences_are_found_and_continued_exactly(term, formula):
    [prediction] = Recurrences(stencils=0).predict(
        [[term(n) for n in range(14)]], "integers", continuation=30
    )
    assert prediction.continuation == [term(n) for n in range(14, 44)]
    assert prediction.top_programs[0].program == formula


def somos(order, count):
    x = [1] * order
    while len(x) < count:
        x.append(sum(x[-k] * x[k - order] for k in range(1, order // 2 + 1)) // x[-order])
    return x


@pytest.mark.parametrize(
    ("x", "given"),
    [
        *((somos(order, 40), 20) for order in (4, 5, 6, 7)),
        ([math.factorial(5 * n) // math.factorial(n) ** 5 for n in range(30)], 14),
        ([math.factorial(7 * n) // math.factorial(n) ** 7 for n in range(30)], 18),
        ([2**2**n + 1 for n in range(12)], 7),
        (
            [
                sum(math.comb(n, k) ** 2 * math.comb(n + k, k) ** 2 for k in range(n + 1))
                for n in range(30)
            ],
            18,
        ),
    ],
    ids=["Somos-4", "Somos-5", "Somos-6", "Somos-7", "(5n)!", "(7n)!", "Fermat", "Apéry"],
)
def test_products_of_terms_and_ratios_of_high_degree_are_continued(x, given):
    [prediction] = Recurrences().predict([x[:given]], "integers", continuation=len(x) - given)
    assert prediction.continuation == x[given:]


def test_the_integer_code_is_complete():
    for total in (
        sum(2.0 ** -integer_bits(k) for k in range(-(2**14), 2**14)),
        sum(2 ** literal_log2_chance(k, 5) for k in range(-(2**14), 2**14)),
    ):
        assert total == pytest.approx(
            15 / 16, abs=1e-4
        )  # The codes of 16 digits and more hold the rest.
