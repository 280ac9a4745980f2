"""All that numba would freeze into the machine code of a user's class, as one hash.

That is its functions, the text of their files, and the values of the global and enclosed variables
that they name, wherever those came from.
"""

import enum
import functools
import hashlib
import inspect
import linecache
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from aixilab.foundation.cache import source_hash

_ATOMS = (type(None), bool, int, float, complex, str, bytes, np.generic, np.dtype, type(...))


class Survey:
    """A walk over all that a class or a function refers to."""

    def __init__(self, root: object) -> None:
        self.functions: list[FunctionType] = []
        """The user's own, in plain Python."""
        self.names: set[str] = set()
        """Of the attributes and global variables in them."""
        self._is_complete, self._digest = True, hashlib.sha256()
        self._seen: dict[int, tuple[int, object]] = {}
        self._visit(root)

    @property
    def fingerprint(self) -> str | None:
        """None if something was met whose contents cannot be read."""
        return self._digest.hexdigest() if self._is_complete else None

    def _note(self, *facts: object) -> None:
        self._digest.update(repr(facts).encode())

    def _visit(self, value: Any) -> None:
        if isinstance(value, enum.Enum):
            self._visit((type(value), value.name))
        elif isinstance(value, _ATOMS):
            self._note(type(value).__name__, value)
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            self._note(value.dtype.descr, value.shape, value.strides)
            self._digest.update(value.tobytes())
        elif isinstance(value, tuple | frozenset):
            self._note(len(value), getattr(value, "_fields", None))
            for item in value if isinstance(value, tuple) else sorted(value, key=repr):
                self._visit(item)
        elif id(value) in self._seen:
            self._note("again", self._seen[id(value)][0])
        else:
            self._seen[id(value)] = len(self._seen), value
            self._visit_definition(value)

    def _visit_definition(self, value: Any) -> None:
        is_module = isinstance(value, ModuleType)
        home = value.__name__ if is_module else getattr(value, "__module__", None) or ""
        name = getattr(value, "__qualname__", None) or getattr(value, "__name__", None)
        version = _version_of(home)
        self._note(home if version else None, name, version)
        if isinstance(value, numba.core.dispatcher.Dispatcher):
            self._note(sorted(value.targetoptions.items()), value.locals)
            self._visit_function(value.py_func)
        elif isinstance(value, CodeType):
            self._note(value.co_code, value.co_names, value.co_varnames, value.co_freevars)
            self._visit(value.co_consts)
        elif is_module or (version and name and "<locals>" not in name):
            pass
        elif isinstance(value, FunctionType):
            self.functions += [] if version else [value]
            self._visit_function(value)
        elif inspect.isclass(value) and issubclass(value, enum.Enum):
            self._visit(tuple((member.name, member.value) for member in value))
        elif inspect.isclass(value) and issubclass(value, tuple):
            self._visit_named_tuple(value)
        elif isinstance(value, list):
            self._visit(tuple(value))
        elif _may_be_compiled(value):
            self._is_complete = False

    def _visit_named_tuple(self, cls: Any) -> None:
        self._visit((cls._fields, tuple(cls._field_defaults.values())))
        for name, method in methods_of(cls).items():
            self._note(name)
            self._seen[id(method)] = len(self._seen), method
            self._visit_function(method)

    def _visit_function(self, function: FunctionType) -> None:
        code = function.__code__
        # An overload that is registered there leaves no other trace.
        self._note(linecache.getlines(code.co_filename))
        self._visit((code, function.__defaults__))
        names = list(dict.fromkeys(_names_in(code)))
        self.names.update(names)
        values = [function.__globals__[name] for name in names if name in function.__globals__]
        for cell in function.__closure__ or ():
            values.append(cell.cell_contents)
        for value in values:
            self._visit(value)
            if isinstance(value, ModuleType) and not _version_of(value.__name__):
                held = (vars(value)[name] for name in names if name in vars(value))
                values += [each for each in held if not any(each is other for other in values)]


def methods_of(cls: type) -> dict[str, FunctionType]:
    """Its own, and those that we have lent it."""
    return {
        name: member
        for name, member in vars(cls).items()
        if inspect.isfunction(member)
        and (member.__module__ == cls.__module__ or member.__module__.startswith("aixilab."))
    }


def _may_be_compiled(value: object) -> bool:
    """If not, it belongs to a method that only Python calls."""
    try:
        numba.typeof(value)
    except ValueError:
        return type(value) is not type and callable(value)
    return True


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _version_of(module: str) -> str | None:
    """What pins a module of ours, of Python, of NumPy or of numba. None for any other."""
    package = module.partition(".")[0]
    if package == "aixilab":
        return source_hash(module if "." in module else "aixilab.library")
    if package in ("numpy", "numba"):
        return str(sys.modules[package].__version__)
    return sys.version if _is_pythons(package) else None


@functools.cache
def _is_pythons(package: str) -> bool:
    file = getattr(sys.modules.get(package), "__file__", None)
    return package in sys.stdlib_module_names and (
        not file or Path(file).is_relative_to(sys.base_prefix)
    )
