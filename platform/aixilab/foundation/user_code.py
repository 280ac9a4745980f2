"""Classes from users' own files.

A class travels to workers as its file's text, so they need no copy of the file.
"""

import copy
import functools
import hashlib
import inspect
import linecache
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from aixilab.foundation.compiling import compiled
from aixilab.foundation.errors import AixilabError, InputError
from aixilab.foundation.messages import brief


@dataclass(frozen=True)
class UserClass:
    path: str
    name: str
    source: str = field(repr=False)

    @classmethod
    def read(cls, reference: str, contents: Callable[[str], bytes] | None = None) -> Self:
        """Load `FILE.py:Class`. `contents` stands in for reading the file."""
        path, _, name = reference.rpartition(":")
        if not path or not name.isidentifier():
            raise InputError(f"{reference} names no class; write it as FILE.py:ClassName")
        try:
            source = decode_source(contents(path) if contents else Path(path).read_bytes())
        except (OSError, SyntaxError, UnicodeError) as error:
            raise InputError(f"cannot read {path} as Python source: {error}") from None
        user_class = cls(str(Path(path).expanduser().resolve()), name, source)
        user_class.load()
        return user_class

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.source.encode()).hexdigest()

    def load(self) -> Any:
        with self.blamed("loading", InputError):
            module = _module(f"user_code_{self.sha256[:16]}", self.path, self.source)
        if not inspect.isclass(found := getattr(module, self.name, None)):
            raise InputError(f"{Path(self.path).name} defines no class {self.name}")
        return found

    def create(self, options: Mapping[str, Any], methods: tuple[str, ...]) -> Any:
        """An instance, which must have `methods`."""
        cls = self.load()
        if missing := [name for name in methods if not callable(getattr(cls, name, None))]:
            raise InputError(f"{self.name} lacks the method {' and '.join(missing)}")
        with self.blamed("__init__", InputError):
            return self._instantiate(options)

    def _instantiate(self, options: Mapping[str, Any]) -> Any:
        return self.load()(**options)

    @contextmanager
    def blamed(self, doing: str, kind: type[AixilabError] = AixilabError) -> Iterator[None]:
        """Turn an exception in this block into one line that points into the user's file."""
        try:
            yield
        except AixilabError:
            raise
        except Exception as error:
            raise kind(self.describe(error, doing)) from error

    def describe(self, error: Exception, doing: str) -> str:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == self.path]
        where = Path(self.path).name + (f", line {lines[-1]}" if lines else "")
        message = " ".join(map(str, error.args)) or str(error)
        # numba reports a whole chain of calls, and the last complaint is the real one.
        message = message.rpartition("Failed in nopython mode pipeline")[2]
        return f"{self.name} ({where}) failed in {doing}: {type(error).__name__}: {brief(message)}"

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Objects of the user's classes may follow in the same pickle, and need their module.
        vars(self).update(state)
        self.load()


@dataclass(frozen=True)
class LiveClass(UserClass):
    """An object made in a notebook or a script, of which each user gets a fresh copy."""

    instance: Any = None

    @classmethod
    def of(cls, instance: object) -> Self:
        kind = type(instance)
        files = [
            member.__code__.co_filename
            for member in vars(kind).values()
            if inspect.isfunction(member) and member.__module__ == kind.__module__
        ]
        return cls(next(iter(files), ""), kind.__qualname__, "", instance)

    def load(self) -> Any:
        # A class from a notebook reaches a worker by value, where numba has not heard of it.
        cls = type(self.instance)
        return compiled(cls) if hasattr(cls, "numba_type") else cls

    def _instantiate(self, options: Mapping[str, Any]) -> Any:
        return copy.deepcopy(self.instance)


@functools.cache
def _module(name: str, path: str, source: str) -> ModuleType:
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = path
    linecache.cache[path] = (len(source), None, source.splitlines(keepends=True), path)
    if (folder := str(Path(path).parent)) not in sys.path:
        sys.path.append(folder)
    exec(compile(source, path, "exec"), vars(module))
    return module
