"""An agent that was saved from a user's own loop: what it was made with, and all that it was told."""

from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from aixilab.foundation.durable import sealed, unsealed, write_atomically
from aixilab.foundation.errors import AixilabError, InputError

_KIND, _VERSION = "agent-in-a-loop", 1


class Told(NamedTuple):
    """One cycle. If it ended an episode, its observation is the next one's first."""

    allowed: list[int] | None
    action: int
    observation: int
    reward: float
    end: int
    learnt: bool


class SavedLoop(msgspec.Struct):
    keywords: dict[str, Any]
    """Those that are plain values."""
    objects: list[str]
    """The other keywords, which must be given again."""
    first_observation: int | None
    cycles: list[Told]


def save_loop(path: Path, saved: SavedLoop) -> None:
    write_atomically(path, sealed(_KIND, _VERSION, saved))


def load_loop(path: Path) -> SavedLoop:
    try:
        content = unsealed(path.read_bytes(), _KIND, _VERSION, path)
        return msgspec.msgpack.decode(content, type=SavedLoop)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (AixilabError, msgspec.MsgspecError) as error:
        raise InputError(str(error)) from None
