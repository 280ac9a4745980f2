"""Tables on disk, beside the compiled code, so that each is built once on a machine."""

import contextlib
import functools
import hashlib
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock
from numpy.typing import NDArray

from aixilab.foundation.compiling import cache_root

_MOST_BYTES = 8 * 2**30
"""Beyond this, the tables that have been unused for longest are removed."""

Arrays = Sequence[NDArray[Any]]


def shelved(key: object, build: Callable[[], Arrays]) -> Arrays:
    """What `build` gives. Processes share the memory, and one builds while the others wait."""
    name = hashlib.sha256(repr((key, _source_hash())).encode()).hexdigest()[:24]
    folder, built = cache_root() / "tables" / name, None
    with contextlib.suppress(OSError):
        folder.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(folder.with_suffix(".lock")):
            if (arrays := _read(folder)) is None:
                _write(folder, built := build())
                _make_room(folder)
            return arrays or _read(folder) or built or build()
    return built or build()


@functools.cache
def _source_hash() -> str:
    folders = [Path(__file__).parents[1] / name for name in ("language", "running", "search")]
    files = sorted(file for folder in folders for file in folder.glob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def _read(folder: Path) -> Arrays | None:
    """None if the table is missing or damaged."""
    try:
        count = int((folder / "count").read_text())
        arrays = [np.asarray(np.load(folder / f"{at}.npy", mmap_mode="c")) for at in range(count)]
    except (OSError, ValueError, EOFError):
        return None
    with contextlib.suppress(OSError):
        folder.touch()
    return arrays


def _write(folder: Path, arrays: Arrays) -> None:
    """The count comes last, so a table that has one is whole."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for at, array in enumerate(arrays):
        np.save(folder / f"{at}.npy", array)
    (folder / "count").write_text(str(len(arrays)))


def _make_room(newest: Path) -> None:
    folders = [count.parent for count in newest.parent.glob("*/count")]
    total = 0
    for folder in sorted(folders, key=lambda each: -each.stat().st_mtime):
        total += sum(file.stat().st_size for file in folder.iterdir())
        if total > _MOST_BYTES and folder != newest:
            shutil.rmtree(folder, ignore_errors=True)
