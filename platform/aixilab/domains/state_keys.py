"""The default key of a state: a hash of all that it holds.

A state that is a small tree of plain values and objects is written out as text. Any other is
walked as a graph, which allows for cycles, any depth, and classes with several kinds of storage.
"""

import enum
import functools
import hashlib
import pickle
import types
import weakref
from collections import OrderedDict, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, cast

import numpy as np

from aixilab.domains.simulator import State
from aixilab.foundation.errors import InputError

Place = tuple[int | str, ...]
"""The way from a state to one of its parts."""

_ATOMS = frozenset({int, float, str, bytes, bool, type(None)})
_SCALARS = (int, float, str, bytes, np.generic)
_CONTAINERS = (tuple, list, set, frozenset, dict, np.ndarray)
_NOT_CONTENTS = ("__objclass__", "__orig_class__", "__dict__", "__weakref__")
_DEEPEST, _PLACES_IN_A_SEQUENCE = 100, 16
_FREE_VISITS, _VISITS_TO_A_PART = 2000, 50
"""Text repeats a part that is shared, and so can grow exponentially."""
_IMMUTABLE_TYPE = 1 << 8
"""A flag that no class written in Python has."""


class StateKeys:
    """A hash of a state's contents. Python's own would give -1 and -2 the same.

    The class of a part counts too, but is written only where the `examples` have another. Keys
    decide which states compete for a slot of alpha-beta's table, and so how much it searches. That
    must not depend on whether a board is always a list or always a tuple.

    >>> keys = StateKeys([(1, 2)])
    >>> keys((1, 2)) == keys((1, 2)) != keys([1, 2])
    True
    """

    def __init__(self, examples: Iterable[State] = ()) -> None:
        self._usual: dict[Place, str] = {}
        for state in examples:
            _Text(self._usual, learning=True).of_state(state)

    def __call__(self, state: State) -> int:
        contents = _Text(self._usual).of_state(state) or b"\0".join(_graph(state))
        return int.from_bytes(hashlib.blake2b(contents, digest_size=8).digest(), signed=True)


class _NotATreeError(Exception):
    """Text would miss a part of the state, or would not end."""


class _Text:
    def __init__(self, usual: dict[Place, str], learning: bool = False) -> None:
        self._usual, self._learning = usual, learning
        self._visits, self._seen, self._open = 0, dict[int, object](), set[int]()

    def of_state(self, state: State) -> bytes | None:
        try:
            return self._of(state, ())
        except (_NotATreeError, ValueError):  # Python refuses to write out a very long integer.
            return None

    def _of(self, value: Any, place: Place) -> bytes:
        cls: type = type(value)
        if cls in _ATOMS:
            return repr(value).encode()
        if isinstance(value, _SCALARS) and (_is_built_in(cls) or isinstance(value, enum.Enum)):
            return repr(value.tobytes() if isinstance(value, np.void) else value).encode()
        self._enter(value, place)
        kind, text = _kind(value), self._contents(value, place)
        self._open.remove(id(value))
        usual = self._usual.setdefault(place, kind) if self._learning else self._usual.get(place)
        return text if kind == usual else b"<%s>%s" % (kind.encode(), text)

    def _enter(self, value: object, place: Place) -> None:
        self._visits += 1
        self._seen[id(value)] = value
        is_repetitive = self._visits > _FREE_VISITS + _VISITS_TO_A_PART * len(self._seen)
        if is_repetitive or len(place) > _DEEPEST or id(value) in self._open:
            raise _NotATreeError
        self._open.add(id(value))

    def _contents(self, value: Any, place: Place) -> bytes:
        cls: type = type(value)
        if isinstance(value, _CONTAINERS):
            if cls not in _CONTAINERS and (_attributes(value) or isinstance(value, OrderedDict)):
                raise _NotATreeError
            return self._items(value, place)
        if isinstance(value, _SCALARS):
            if _attributes(value) or cls.__repr__ is not _storage(cls).__repr__:
                raise _NotATreeError
            return repr(value).encode()
        if not hasattr(value, "__dict__") or callable(value):
            try:
                return pickle.dumps(value)
            except Exception:
                raise _NotATreeError from None
        if _storage(cls) not in (object, types.SimpleNamespace):
            raise _NotATreeError
        return b"(%s,%s)" % (repr(cls.__name__).encode(), self._items(_attributes(value), place))

    def _items(self, value: Any, place: Place) -> bytes:
        if isinstance(value, np.ndarray):
            if value.dtype.hasobject:
                return b"(%s,%s)" % (_numbers(value.shape), self._items(value.tolist(), place))
            return _numbers((value.shape, value.tolist()))
        if isinstance(value, dict):
            entries = (
                b"(%s,%s)"
                % (
                    self._of(key, (*place, -1)),
                    self._of(item, (*place, key if isinstance(key, str) else 0)),
                )
                for key, item in dict.items(value)
            )
            return b"{%s}" % b",".join(sorted(entries))
        members = _storage(cast(type, type(value))).__iter__(value)
        if isinstance(value, set | frozenset):
            return b"{%s}" % b",".join(sorted(self._of(item, (*place, 0)) for item in members))
        texts = [
            repr(item).encode()
            if type(item) in _ATOMS
            else self._of(item, (*place, min(index, _PLACES_IN_A_SEQUENCE)))
            for index, item in enumerate(members)
        ]
        return b"(%s)" % b",".join(texts)


def _numbers(value: Any) -> bytes:
    if isinstance(value, tuple | list):
        return b"(%s)" % b",".join(map(_numbers, value))
    return _numbers(value.tolist()) if isinstance(value, np.ndarray) else repr(value).encode()


def _graph(state: State) -> Iterator[bytes]:
    """Each object once, with its parts numbered in the order in which they are met."""
    objects, numbers = [[state]], dict[int, int]()
    for value in objects:
        parts = _parts(value)
        yield f"{_kind(value)} of {len(parts)}".encode()
        for part in parts:
            if type(part) in _ATOMS:
                yield _atom(part).encode()
                continue
            if id(part) not in numbers:
                numbers[id(part)] = len(objects)
                objects.append(part)
            yield b"#%d" % numbers[id(part)]


def _parts(value: Any) -> list[Any]:
    if isinstance(value, type | types.ModuleType):
        return [getattr(value, "__qualname__", value.__name__)]
    attributes = sorted(_attributes(value).items(), key=lambda item: str(item[0]))
    return [len(attributes), *(part for item in attributes for part in item), *_stored(value)]


def _stored(value: Any) -> list[Any]:
    """What it holds apart from its attributes."""
    storage = _storage(cast(type, type(value)))
    if storage in (object, types.SimpleNamespace):
        return []
    if storage in (tuple, list):
        return list(storage.__iter__(value))
    if storage in (set, frozenset):
        return sorted(storage.__iter__(value), key=_glance)
    if storage in (dict, defaultdict, types.MappingProxyType):
        entries = sorted(storage.items(value), key=lambda entry: _glance(entry[0]))
        return [part for entry in entries for part in entry]
    if storage is np.ndarray:
        return [value.shape, np.asarray(value).tolist()]
    if storage is weakref.ref:
        return [value()]
    if storage is types.FunctionType:
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        code = value.__code__
        place = code.co_qualname, code.co_firstlineno, code.co_code, code.co_names, code.co_consts
        return [*place, value.__defaults__, value.__kwdefaults__, cells]
    if storage is types.CodeType:
        return [value.co_code, value.co_names, value.co_consts]
    return _reduced(value)


def _reduced(value: Any) -> list[Any]:
    """What pickling would keep of an object whose storage only its own class can read."""
    try:
        recipe = value.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
    except Exception:
        raise InputError(
            f"a state holds a {type(value).__qualname__}, whose contents cannot be read; "
            "take it out of the state"
        ) from None
    if isinstance(recipe, str):
        return [recipe]
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]


def _glance(value: Any, depth: int = 3) -> str:
    """Enough to put the members of a set in an order that does not depend on their addresses."""
    if type(value) in _ATOMS:
        return _atom(value)
    if not depth or isinstance(value, set | frozenset):
        return _kind(value)
    return f"{_kind(value)}({','.join(_glance(part, depth - 1) for part in _parts(value))})"


def _atom(value: Any) -> str:
    return hex(value) if type(value) is int else repr(value)


def _kind(value: Any) -> str:
    name = type(value).__qualname__
    return f"{name} {value.dtype.descr}" if isinstance(value, np.ndarray) else name


def _attributes(value: Any) -> dict[str, Any]:
    found = dict(getattr(value, "__dict__", {}))
    for name, slot in _slots(cast(type, type(value))):
        try:
            found[name if name not in found else slot.__qualname__] = slot.__get__(value)
        except AttributeError:
            continue
    for name in _NOT_CONTENTS:
        found.pop(name, None)
    return found


@functools.cache
def _slots(cls: type) -> list[tuple[str, Any]]:
    return [
        (name, member)
        for base in cls.__mro__
        if "__slots__" in vars(base)
        for name, member in vars(base).items()
        if isinstance(member, types.MemberDescriptorType)
    ]


@functools.cache
def _storage(cls: type) -> Any:
    """The nearest of its bases that is not written in Python, and so may hold more than attributes."""
    return next(base for base in cls.__mro__ if _is_built_in(base))


@functools.cache
def _is_built_in(cls: type) -> bool:
    has_own_storage = isinstance(vars(cls).get("__new__"), types.BuiltinFunctionType)
    has_attributes = "__slots__" in vars(cls) or cls.__dictoffset__ != 0
    return has_own_storage or not has_attributes or bool(cls.__flags__ & _IMMUTABLE_TYPE)
