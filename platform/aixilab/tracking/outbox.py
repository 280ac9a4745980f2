"""Updates that a store could not take, kept on disk until it can."""

import hashlib
import time
from collections.abc import Callable
from pathlib import Path

import msgspec
from filelock import FileLock

from aixilab.foundation.durable import DamagedFileError, sealed, unsealed, write_atomically
from aixilab.foundation.messages import redact
from aixilab.tracking.records import Update
from aixilab.tracking.settings import TrackingSettings, home

_KIND, _VERSION = "outbox", 1


class Outbox:
    """One for each store and experiment. Any later command on them delivers what it holds."""

    def __init__(self, settings: TrackingSettings) -> None:
        name = f"{redact(settings.address).rstrip('/')} {settings.experiment}"
        self._folder = home() / "outbox" / hashlib.sha256(name.encode()).hexdigest()[:16]

    def __len__(self) -> int:
        return len(self._files())

    def keep(self, update: Update) -> None:
        path = self._folder / f"{time.time_ns():020}-{update.key}.update"
        write_atomically(path, sealed(_KIND, _VERSION, update))

    def deliver(self, apply: Callable[[Update], object], is_up: Callable[[], bool]) -> None:
        """Apply the updates in order, and stop if the store is down.

        One that is damaged, or that a working store refuses twice, is set aside and reported.
        """
        if not self._files():
            return
        with FileLock(self._folder / "lock"):
            for path in self._files():
                try:
                    content = unsealed(path.read_bytes(), _KIND, _VERSION, path)
                    update = msgspec.msgpack.decode(content, type=Update)
                    if not _twice(lambda: apply(update), is_up):  # noqa: B023
                        return
                except Exception as error:
                    aside = path.rename(path.with_suffix(".rejected"))
                    raise DamagedFileError(f"{error}; the record is kept in {aside}") from error
                path.unlink()

    def _files(self) -> list[Path]:
        return sorted(self._folder.glob("*.update"))


def _twice(attempt: Callable[[], object], is_up: Callable[[], bool]) -> bool:
    """False if `attempt` fails for want of a store. Raises if it fails twice with one."""
    for last in (False, True):
        try:
            attempt()
            break
        except Exception:
            if not is_up():
                return False
            if last:
                raise
    return True
