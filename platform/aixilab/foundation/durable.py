"""Files that are whole or known to be broken, whatever happened while they were written.

The format: a line `aixilab KIND VERSION SHA256`, then MessagePack with that hash.
"""

import hashlib
import os
import uuid
from pathlib import Path
from typing import Any

import msgspec

from aixilab.foundation.errors import AixilabError


class DamagedFileError(AixilabError):
    """A file was cut short or changed."""


def sealed(kind: str, version: int, value: Any) -> bytes:
    content = msgspec.msgpack.encode(value)
    return f"aixilab {kind} {version} {hashlib.sha256(content).hexdigest()}\n".encode() + content


def unsealed(data: bytes, kind: str, version: int, name: object) -> bytes:
    """The MessagePack in `data`, which was read from `name`."""
    header, _, content = data.partition(b"\n")
    words = header[:200].decode(errors="replace").split()
    if len(words) != 4 or words[:2] != ["aixilab", kind] or not words[2].isdecimal():
        raise DamagedFileError(f"{name} is damaged, or is not an aixilab {kind} file")
    if int(words[2]) > version:
        raise AixilabError(f"{name} has format {words[2]}, which needs a newer aixilab")
    if hashlib.sha256(content).hexdigest() != words[3]:
        raise DamagedFileError(f"{name} is damaged: it does not match its checksum")
    return content


def write_atomically(path: Path, *data: bytes | memoryview) -> None:
    """On any failure, what was at `path` stays as it was."""
    draft = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.writelines(data)
                file.flush()
                os.fsync(file.fileno())  # Or a power cut could leave an empty file under the name.
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise AixilabError(f"cannot write {path}: {error.strerror}") from None
