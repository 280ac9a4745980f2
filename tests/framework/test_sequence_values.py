"""Python values that hold a sequence: none is read by its keys, out of order or with holes."""

import datetime
import itertools
import re

import numpy as np
import pandas
import pytest

import aixilab as ax
from aixilab.framework.inputs.arrays import from_values

TERMS = [2, 5, 10, 17]
BY_INDEX = dict(enumerate(TERMS, 1))
DAYS = pandas.date_range("2020-01-01", periods=9)


def read(values, alphabet="integers"):
    return from_values(values, "the sequence", alphabet).named


@pytest.mark.parametrize("alphabet", ["integers", None])
def test_a_dict_is_predicted_from_its_values(alphabet):
    values = {1: 2, 2: 5, 3: 10, 4: 17, 5: 26, 6: 37}
    result = ax.predict(values, alphabet=alphabet, machine=ax.Recurrences())
    assert (result.prediction, result.top_programs[0].program) == (50, "x[n] = n**2 + 1")


@pytest.mark.parametrize(
    ("values", "first_index"),
    [
        (dict(reversed(BY_INDEX.items())), 1),
        ({str(n): term for n, term in BY_INDEX.items()}, 1),
        (BY_INDEX.items(), 1),
        (BY_INDEX.values(), 0),
        (dict.fromkeys(TERMS).keys(), 0),
        ([*BY_INDEX.items()], 1),
        (np.array([*BY_INDEX.items()], dtype=float), 1),
        (pandas.Series(BY_INDEX).iloc[[2, 0, 3, 1]], 1),
        (pandas.DataFrame({"a": BY_INDEX}).iloc[::-1], 1),
        (pandas.Series(TERMS, index=[1.0, 2.0, 3.0, 4.0]), 1),
        (pandas.Series(TERMS, index=[0, 0.1, 0.2, 0.3]), 0),
        (pandas.Series(TERMS, index=DAYS[:4]).iloc[::-1], 0),
        (pandas.Series(TERMS, index=pandas.period_range("2020", periods=4, freq="M")), 0),
        (pandas.Series(TERMS, index=pandas.bdate_range("2020-01-02", periods=4)), 0),
        ({datetime.date(2020, 1, day): term for day, term in BY_INDEX.items()}, 0),
        (dict(zip("zyxw", TERMS, strict=True)), 0),
        (np.ma.array(TERMS, mask=False), 0),
    ],
)
def test_terms_come_in_the_order_of_their_index(values, first_index):
    [found] = read(values)
    assert (found.symbols, found.first_index) == (TERMS, first_index)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"a": [1, 2], "b": (3, 4, 5)}, {"a": [1, 2], "b": [3, 4, 5]}),
        (pandas.Series([[1, 2], [3]], index=[3, 9]), {"3": [1, 2], "9": [3]}),
        ([[1, 2, 3], [4, 5]], {"row 0": [1, 2, 3], "row 1": [4, 5]}),
        (np.array([[0, 1], [1, 1], [1, 0]]), {"row 0": [0, 1], "row 1": [1, 1], "row 2": [1, 0]}),
    ],
)
def test_each_row_is_a_sequence(values, expected):
    assert {each.name: each.symbols for each in read(values)} == expected


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (
            {1: 2, 2: 5, 4: 17},
            "the index 3 is missing; to read the terms as they stand, pass list(",
        ),
        (pandas.Series(TERMS, index=[1, 2, 4, 5]), "the index 3 is missing"),
        (pandas.DataFrame({"a": TERMS}, index=[0, 2, 4, 6]), "the index 1 is missing"),
        (pandas.Series(TERMS, index=[1, 1, 2, 3]), "the index 1 comes twice"),
        (pandas.Series(TERMS, index=DAYS[[0, 1, 2, 8]]), "not evenly spaced"),
        (pandas.Series(TERMS, index=[0, 0.5, 1, 2.5]), "not evenly spaced"),
        (np.array([[1, 2], [2, 5], [4, 17]]), "the index 3 is missing"),
        ({*TERMS}, "is a set, which has no order"),
        (np.ma.array(TERMS, mask=[0, 1, 0, 0]), "a missing value at position 2"),
        (np.ma.masked_equal([TERMS, [1, 1, 0, 1]], 0), "row 1 of the sequence holds a missing"),
        (np.array([1, np.nan]), "a missing value at position 2"),
        (["H", "", "T"], "a missing value at position 2"),
        (DAYS.to_numpy(), "holds dates"),
        (pandas.DataFrame({"n": TERMS, "a": TERMS}), "choose one of its columns"),
        (itertools.count(), "beyond the limit"),
    ],
)
def test_what_is_not_one_unbroken_sequence_is_refused(values, message):
    with pytest.raises(ax.InputError, match=re.escape(message)):
        read(values)


def test_the_alphabet_is_not_ignored():
    assert from_values(b"\0\1", "the sequence", 2).alphabet == 2
    assert from_values(b"\0\1", "the sequence", None).alphabet == 256
    with pytest.raises(ax.InputError, match="as one text"):
        read([*"best"], "bytes")


@pytest.mark.parametrize(
    "history",
    [
        {0: 1, 1: 1},
        pandas.DataFrame([1, 1]),
        pandas.Series([1, 1], index=[7, 6]),
    ],
)
def test_a_history_is_its_values(history):
    assert (
        ax.OnlinePredictor(ax.CTW(), 2, history).next
        == ax.OnlinePredictor(ax.CTW(), 2, [1, 1]).next
    )


def test_a_history_keeps_its_index():
    squares = {n: n * n for n in range(5, 14)}
    predictor = ax.OnlinePredictor(ax.Recurrences(), "integers", squares)
    assert (predictor.prediction, predictor.top_programs[0].program) == (196, "x[n] = n**2")


@pytest.mark.parametrize("history", [{0, 1}, pandas.Series([0, 1, 1], index=[0, 1, 5])])
def test_a_history_without_order_or_with_a_gap_is_refused(history):
    with pytest.raises(ax.InputError, match="the history"):
        ax.OnlinePredictor(ax.CTW(), 2, history)


def test_a_decision_does_not_take_the_keys_of_a_dict_for_beliefs():
    with pytest.raises(ax.InputError, match="not a dict"):
        ax.least_loss([[0, 1], [1, 0]], {0: 0.9, 1: 0.1})
