"""What takes long to make and is kept on disk: machine code, tables and solved positions.

The cache only ever saves time. An entry is named by what it was made from, and never by a path or
a date, so any copy of the package finds it. One that fails its checksum is made again, and a folder
that is read-only or full is still read.

An entry is a checksum and some parts: a pickle, and the contents of its arrays. Those are mapped
into memory, so that processes share them.
"""

import functools
import hashlib
import mmap
import os
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, Literal, TypeVar, cast

import numpy as np
import xxhash
from filelock import FileLock

from aixilab.foundation.bundle import PACKAGE
from aixilab.foundation.durable import write_atomically
from aixilab.foundation.errors import AixilabError
from aixilab.foundation.messages import print_note

Value = TypeVar("Value")

_MOST_BYTES = 8 * 2**30
"""Beyond this, the entries of a kind that have been unused for longest are removed."""
_FIELD_BYTES = 64
"""The checksum and each part's length take this much, and parts are padded to it, for alignment."""
_IMPORT = re.compile(r"^from (aixilab\.[\w.]+) import", re.MULTILINE)


@functools.cache
def cache_root() -> Path:
    """Outside the install, which may be read-only."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen).resolve()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "aixilab"


def cached_table(key: object, build: Callable[[], Value]) -> Value:
    """What `build` gives, which depends on `key` and on its source alone. One process builds it."""
    entry = Entry("tables", build.__module__, (key, source_hash(build.__module__)))
    table = entry.read()
    if table is None:
        with entry.turn():
            table = entry.read()
            if table is None:
                table = build()
                # Read back, to share its memory with other processes.
                if entry.write(table) and (mapped := entry.read()) is not None:
                    table = mapped
    return cast(Value, table)


class Entry:
    def __init__(
        self, kind: Literal["code", "tables", "solutions"], label: str, key: object
    ) -> None:
        """The repr of `key` names it. `label` is for someone who looks into the folder."""
        described = repr((key, sys.implementation.cache_tag, np.__version__, source_hash(__name__)))
        digest = hashlib.sha256(described.encode()).hexdigest()[:24]
        self.path = cache_root() / kind / f"{label.rpartition('.')[2]}-{digest}.entry"

    def read(self) -> Any:
        """None if it is missing or damaged."""
        try:
            with self.path.open("rb") as file:
                content = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
        except OSError:
            return None
        except ValueError:  # An empty file cannot be mapped.
            content = memoryview(b"")
        checksum, body = content[:_FIELD_BYTES], content[_FIELD_BYTES:]
        if checksum != self._checksum([body]):
            print_note(f"found damage in the cache {cache_root()}; making that part again")
            return None
        with suppress(OSError):
            os.utime(self.path)
        pickled, *arrays = _parts(body)
        return pickle.loads(pickled, buffers=arrays)

    def write(self, value: object) -> bool:
        """False if it could not be kept."""
        arrays: list[pickle.PickleBuffer] = []
        pickled = pickle.dumps(value, protocol=5, buffer_callback=arrays.append)
        body: list[bytes | memoryview] = []
        for part in [memoryview(pickled), *(array.raw() for array in arrays)]:
            body += [len(part).to_bytes(_FIELD_BYTES), part, bytes(-len(part) % _FIELD_BYTES)]
        try:
            write_atomically(self.path, self._checksum(body), *body)
        except AixilabError as error:
            reason = str(error).rpartition(": ")[2]
            print_note(
                f"cannot add to the cache {cache_root()}: {reason}. What it lacks is made again "
                "in each run; NUMBA_CACHE_DIR names another folder"
            )
            return False
        with suppress(OSError):
            _make_room(self.path)
        return True

    @contextmanager
    def turn(self, patience_seconds: float = -1) -> Iterator[bool]:
        """Wait while another process makes it. Without a lock, the work is merely done twice."""
        with ExitStack() as stack:
            try:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(self.path.with_suffix(".lock"), patience_seconds))
                locked = True
            except (OSError, NotImplementedError):
                locked = False
            yield locked

    def _checksum(self, body: list[bytes | memoryview]) -> bytes:
        """It covers the name, so that no entry passes for another."""
        digest = xxhash.xxh3_128(self.path.name.encode())
        for part in body:
            digest.update(part)
        return digest.digest().ljust(_FIELD_BYTES)


@functools.cache
def source_hash(*modules: str) -> str:
    """Of these modules, and of all that they import from this package, directly or not."""
    digest, reached = hashlib.sha256(), list(modules)
    for module in reached:
        digest.update(_source(module).encode())
        for name in _IMPORT.findall(_source(module)):
            if name not in reached:
                reached.append(name)
    return digest.hexdigest()


@functools.cache
def _source(module: str) -> str:
    path = PACKAGE.joinpath(*module.split(".")[1:])
    files = sorted(path.glob("*.py")) if path.is_dir() else [path.with_suffix(".py")]
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


def _parts(body: memoryview) -> Iterator[memoryview]:
    while body:
        length, body = int.from_bytes(body[:_FIELD_BYTES]), body[_FIELD_BYTES:]
        yield body[:length]
        body = body[length + -length % _FIELD_BYTES :]


def _make_room(newest: Path) -> None:
    files = {file: file.stat() for file in newest.parent.rglob("*") if file.is_file()}
    total = 0
    for file in sorted(files, key=lambda each: files[each].st_mtime, reverse=True):
        total += files[file].st_size
        if total > _MOST_BYTES and file != newest and file.suffix != ".lock":
            file.unlink(missing_ok=True)
