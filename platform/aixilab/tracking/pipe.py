"""What passes between a tracker and its writer: MessagePack, each message after its length."""

from dataclasses import dataclass, field
from typing import IO, TypeVar

import msgspec

from aixilab.tracking.records import Update

Message = TypeVar("Message")

_LENGTH_BYTES = 8


class LookUp(msgspec.Struct):
    """Asks which of these points have finished."""

    code_hash: str
    points: list[str]


class Request(msgspec.Struct):
    """An update or a look-up."""

    update: Update | None = None
    look_up: LookUp | None = None
    resumed: bool = False
    """Whether a writer that was killed may have begun the update's run."""


@dataclass(frozen=True)
class Receipt:
    run_id: str | None = None
    files_location: str | None = None
    error: str | None = None
    bad_input: bool = False
    """Whether the error is in the user's settings."""
    waiting: int = 0
    """How many of the runs that this is about have updates in the outbox."""
    finished: dict[str, tuple[str, bytes]] = field(default_factory=dict)
    """For a look-up: each point's run id and result file."""


def write_message(pipe: IO[bytes] | None, message: object) -> None:
    assert pipe is not None
    content = msgspec.msgpack.encode(message)
    pipe.write(len(content).to_bytes(_LENGTH_BYTES) + content)
    pipe.flush()


def read_message(pipe: IO[bytes] | None, kind: type[Message]) -> Message | None:
    """None once the other side has gone, even in mid-message."""
    assert pipe is not None
    length = int.from_bytes(pipe.read(_LENGTH_BYTES))
    content = pipe.read(length)
    return msgspec.msgpack.decode(content, type=kind) if 0 < length == len(content) else None
