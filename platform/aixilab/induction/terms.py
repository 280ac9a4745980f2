"""The terms of a sequence in their order, from values that may bring an index of their own."""

import itertools
import numbers
import re
from collections.abc import ItemsView, Iterable, KeysView, Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import brief, print_note

MOST_SYMBOLS = 1_000_000


class Terms(NamedTuple):
    values: list[Any]
    first_index: int = 0
    fault: str | None = None
    """What is wrong with the index that should follow, where more terms were given."""


def in_index_order(pairs: Sequence[tuple[int, Any]], where: str) -> Terms:
    """The terms as far as their indices count up by one.

    >>> in_index_order([(1, "a"), (2, "b"), (4, "d")], "here")
    Terms(values=['a', 'b'], first_index=1, fault='the index 3 is missing')
    """
    ordered = sorted(pairs, key=lambda pair: pair[0])
    indices, values = [index for index, _ in ordered], [value for _, value in ordered]
    if indices != [index for index, _ in pairs]:
        print_note(f"put the terms of {where} in the order of their indices")
    for place, (index, following) in enumerate(itertools.pairwise(indices)):
        if following == index:
            return Terms(values[:place], indices[0], f"the index {index} comes twice")
        if following > index + 1:
            return Terms(values[: place + 1], indices[0], f"the index {index + 1} is missing")
    return Terms(values, indices[0] if indices else 0)


def terms_of(values: Any, where: str) -> Terms:
    """Of a list, an array, a mapping or a series. Iterating would give some of them wrongly."""
    if isinstance(values, Mapping | ItemsView):
        mapping = dict(values)
        return labelled_terms([*mapping], [*mapping.values()], where, "list(x.values())")
    if isinstance(values, Set) and not isinstance(values, KeysView | Sequence):
        raise InputError(f"{where} is a set, which has no order; pass a list, such as sorted(x)")
    if hasattr(values, "columns") and len(values.columns) != 1:
        raise InputError(f"{where} is a table; choose one of its columns")
    if hasattr(values, "iloc"):
        return labelled_terms(values.index, _elements(values, where), where, "x.to_numpy()")
    if hasattr(values, "__array__"):
        return Terms(_elements(values, where))
    if not isinstance(values, Iterable) and not hasattr(values, "__getitem__"):
        raise InputError(f"{where} must be text, or a list or an array of symbols")
    if isinstance(values, list | tuple | bytes):
        return Terms([*values])
    listed = [*itertools.islice(values, MOST_SYMBOLS + 1)]
    if len(listed) > MOST_SYMBOLS:
        raise InputError(f"{where} goes on beyond the limit of {MOST_SYMBOLS:,} symbols")
    return Terms(listed)


def labelled_terms(labels: Any, values: list[Any], where: str, unlabelled: str) -> Terms:
    """`unlabelled` is the code that gives the values alone."""
    if all(map(_is_index, labels)):
        pairs = [(int(label), value) for label, value in zip(labels, values, strict=True)]
        terms = in_index_order(pairs, where)
    else:
        terms = _in_time_order(labels, values, where)
    if terms.fault:
        raise InputError(
            f"in {where}, {terms.fault}; to read the terms as they stand, pass {unlabelled}"
        )
    return terms


def _is_index(label: Any) -> bool:
    if isinstance(label, str):  # JSON has only such keys.
        return bool(re.fullmatch(r"-?[0-9]{1,18}", label))
    return (
        isinstance(label, numbers.Real) and not isinstance(label, np.timedelta64) and label % 1 == 0
    )


def _in_time_order(labels: Any, values: list[Any], where: str) -> Terms:
    """Dates and measurements must be evenly spaced. Names give no order."""
    import pandas

    index = pandas.Index(labels)
    if index.inferred_type == "date":
        index = pandas.to_datetime(index)
    elif isinstance(index, pandas.PeriodIndex):
        index = index.to_timestamp()
    if index.dtype.kind not in "fmM":
        print_note(f"took the labels of {where}, such as {brief(index[0], most=40)}, for names")
        return Terms(values)
    ranks = index.argsort().argsort().tolist()
    terms = in_index_order([*zip(ranks, values, strict=True)], where)
    if index.hasnans or not index.is_unique or not _is_evenly_spaced(index.sort_values()):
        return terms._replace(fault="the labels are not evenly spaced")
    return terms


def _is_evenly_spaced(index: Any) -> bool:
    steps = index[1:] - index[:-1]
    if index.dtype.kind == "f":
        return bool(np.allclose(steps, steps[:1], atol=0))
    if steps.nunique() <= 1 or index.dtype.kind == "m":
        return bool(steps.nunique() <= 1)
    # The calendar's own steps differ in length: days, working days and months.
    days = index.tz_localize(None).to_numpy().astype("datetime64[D]")
    counts = [np.diff(days), np.diff(days.astype("datetime64[M]"))]
    if np.is_busday(days).all():
        counts.append(np.busday_count(days[:-1], days[1:]))
    return any(len(set(each)) == 1 and each[0] for each in counts)


def _elements(values: Any, where: str) -> list[Any]:
    """Of a matrix, its rows. A masked element becomes None."""
    array = np.asanyarray(values)
    if array.dtype.kind in "mM":
        raise InputError(f"{where} holds dates or durations; convert them to whole numbers")
    if array.ndim not in (1, 2):
        raise InputError(f"{where} must hold one sequence, or one in each row")
    if np.ma.is_masked(array):
        array = np.where(np.ma.getmaskarray(array), None, np.asarray(array))  # type: ignore[call-overload]
    array = np.asarray(array)
    if array.ndim == 2 and 1 in array.shape:
        array = array.ravel()
    # A narrow float must stay one, to be judged by its own precision.
    return [*array] if array.dtype.kind == "f" else array.tolist()
