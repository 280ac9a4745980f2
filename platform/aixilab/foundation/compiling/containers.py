"""Tuples and lists of any states, for code that runs both compiled and in Python."""

from typing import Any, TypeVar

from numba.cpython.unsafe.tuple import tuple_setitem
from numba.extending import overload
from numba.typed import List

from aixilab.foundation.compiling import compiled_as

Item = TypeVar("Item")


@compiled_as(lambda items, index, item: tuple_setitem(items, index, item))
def with_item(items: tuple[Item, ...], index: int, item: Item) -> tuple[Item, ...]:
    """A copy of a tuple of numbers, with one changed."""
    return (*items[:index], item, *items[index + 1 :])


def list_for(example: Item) -> list[Item]:
    """An empty list. One from compiled code goes back into it at no cost, unlike Python's own.

    Python should not read such a list, as numba would compile each of its methods anew.
    """
    return []


@overload(list_for, strict=False)  # type: ignore[untyped-decorator]
def _typed_list(example: Any) -> Any:
    kind = example
    return lambda example: List.empty_list(kind)
