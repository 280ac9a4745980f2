"""Users' code that the library is passed, where the shell would be given FILE.py:NAME."""

import copy
import functools
import hashlib
import inspect
import pickle
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self, cast

from aixilab.foundation import whereabouts
from aixilab.foundation.compiling import compiled
from aixilab.foundation.errors import InputError
from aixilab.foundation.pickling import pickled, unpickled
from aixilab.foundation.user_code import UserClass


def live_code(passed: Any, name: str, options: Mapping[str, Any]) -> UserClass:
    if (
        inspect.isclass(passed)
        or inspect.isroutine(passed)
        or isinstance(passed, functools.partial)
    ):
        return LiveCallable.of(passed)
    if options:
        raise InputError(f"{name} is made already, so it takes no {next(iter(options))}")
    return LiveClass.of(passed)


@dataclass(frozen=True)
class LiveClass(UserClass):
    """An object made in a notebook or a script, of which each user gets a fresh copy."""

    instance: Any = None

    @classmethod
    def of(cls, instance: object) -> Self:
        kind = type(instance)
        files = [
            member.__code__.co_filename
            for member in _methods(kind)
            if member.__module__ == kind.__module__
        ]
        return cls(next(iter(files), ""), kind.__qualname__, "", instance)

    def load(self) -> Any:
        # A class from a notebook reaches a worker by value, where numba has not heard of it.
        cls = type(self.instance)
        return compiled(cls) if hasattr(cls, "numba_type") else cls

    def call(self, options: Mapping[str, Any]) -> Any:
        return copy.deepcopy(self.instance)

    def likeness(self) -> Hashable:
        """Its class, all that this defines, and its contents."""
        cls = type(self.instance)
        members = tuple(
            each if callable(each) else repr(each)
            for base in cls.__mro__[:-1]
            for name, each in vars(base).items()
            if name != "__slotnames__"
        )
        try:
            # Without the class itself, which pickle would look for by name.
            _, (_, *arguments), *state = self.instance.__reduce_ex__(pickle.HIGHEST_PROTOCOL)
            contents = pickle.dumps((arguments, state))
        except Exception:
            return None
        return cast(Hashable, cls), members, hashlib.blake2b(contents).digest()

    def _activate(self) -> None:
        whereabouts.users_files.add(self.path)

    def _namespaces(self) -> list[dict[str, Any]]:
        found = (method.__globals__ for method in _methods(type(self.instance)))
        return list({id(namespace): namespace for namespace in found}.values())

    def _rewind_to_import(self) -> None:
        pass


@dataclass(frozen=True, eq=False)
class LiveCallable(LiveClass):
    """A function or a class. What is called is a copy, which is the same here and on any worker."""

    copied: bytes = field(default=b"", repr=False)

    @classmethod
    def of(cls, instance: Any) -> Self:
        name = getattr(inner := getattr(instance, "func", instance), "__name__", "function")
        code = [getattr(each, "__code__", None) for each in _functions(inner)]
        path = next((each.co_filename for each in code if each), "")
        return cls(path, name, "", copied=pickled(instance, name))

    @property
    def identity(self) -> Hashable:
        return self.copied

    def load(self) -> Any:
        return self._copy

    def call(self, options: Mapping[str, Any]) -> Any:
        return self._copy(**options)

    @functools.cached_property
    def _copy(self) -> Any:
        return unpickled(self.copied, self.name)

    def _namespaces(self) -> list[dict[str, Any]]:
        inner = getattr(self._copy, "func", self._copy)
        return [getattr(each, "__globals__", {}) for each in _functions(inner)[:1]]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_copy"}


def _functions(code: Any) -> list[Any]:
    return _methods(code) if inspect.isclass(code) else [inspect.unwrap(code)]


def _methods(cls: type) -> list[Any]:
    members = (member for base in cls.__mro__ for member in vars(base).values())
    return [member for member in members if inspect.isfunction(member)]
