"""The finished units of one point, kept so that a run that was cut off can go on.

A checkpoint is a file of sealed frames, each after its length. A frame holds one unit's result,
and counts only if it is whole. What follows a torn frame is computed again.
"""

import fcntl
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec

from aixilab.foundation.durable import DamagedFileError, sealed, unsealed
from aixilab.foundation.errors import AixilabError
from aixilab.foundation.work import MISSING, UnitName
from aixilab.tracking.encoding import UnsupportedError, decoded, encoded

_KIND, _VERSION = "checkpoint", 1
_LENGTH_BYTES = 8


class Checkpoint:
    """A `Journal`. Trouble with the file is told to `warn`, and only ever costs time."""

    def __init__(self, path: Path, warn: Callable[[str], None]) -> None:
        self._path, self._warn = path, warn
        self._places: dict[UnitName, tuple[int, int]] = {}
        self._lock, self._file, self._writable = threading.Lock(), -1, False
        self.recalled = 0
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666)
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self._read_index()
            self._writable = True
        except BlockingIOError:
            pass  # The same point is running elsewhere, and the checkpoint is that run's.
        except (OSError, AixilabError) as error:
            self._give_up(error)

    def recall(self, name: UnitName) -> Any:
        if name not in self._places:
            return MISSING
        self.recalled += 1
        return decoded(self._frame(*self._places.pop(name))[1])

    def keep(self, name: UnitName, result: Any) -> None:
        try:
            frame = sealed(_KIND, _VERSION, [name, encoded(result)])
        except UnsupportedError:
            return  # Such as a whole search tree. The unit will be run again.
        data = len(frame).to_bytes(_LENGTH_BYTES) + frame
        with self._lock:
            try:
                while self._writable and data:
                    data = data[os.write(self._file, data) :]
            except OSError as error:
                self._give_up(error)

    def close(self) -> None:
        with self._lock:
            if self._file >= 0:
                os.close(self._file)
            self._file, self._writable = -1, False

    def _read_index(self) -> None:
        offset, size = 0, os.fstat(self._file).st_size
        while offset < size:
            start = offset + _LENGTH_BYTES
            length = int.from_bytes(os.pread(self._file, _LENGTH_BYTES, offset))
            try:
                (number, index), _ = self._frame(start, length if start + length <= size else 0)
            except DamagedFileError:
                self._warn(
                    f"the checkpoint {self._path} is torn after {len(self._places)} units; the rest are run again"
                )
                os.ftruncate(self._file, offset)
                return
            self._places[number, index], offset = (start, length), start + length

    def _frame(self, start: int, length: int) -> Any:
        return msgspec.msgpack.decode(
            unsealed(os.pread(self._file, length, start), _KIND, _VERSION, self._path)
        )

    def _give_up(self, error: Exception) -> None:
        self._writable = False
        self._warn(
            f"cannot keep checkpoints in {self._path.parent}: {getattr(error, 'strerror', error)}; going on without"
        )


def discard(path: Path) -> None:
    """Remove a checkpoint, and the folders that were made for it if they hold nothing else."""
    with suppress(OSError):
        path.unlink()
        path.parent.rmdir()
        path.parents[1].rmdir()
