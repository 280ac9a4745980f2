"""Reading the files and folders that keys name, where code that is not ours will open them."""

import itertools
import os
import re
import socket
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from aixilab.foundation.named_files import (
    MOST_KEPT_BYTES,
    MOST_KEPT_FILES,
    NamedFile,
    NamedFiles,
    files_under,
    fingerprint,
    is_readable_file,
    texts_in,
)
from aixilab.framework.config.groups import is_users_own
from aixilab.framework.inputs.imports import beside, neighbours

if TYPE_CHECKING:
    from aixilab.framework.inputs.files import InputFiles

_NOT_A_NAME = re.compile(r"\.*|~|-|/+|/(dev|proc|sys)(/.*)?|.*[\0\n].*", re.DOTALL)
"""A lone dot or slash is far more often a square of a board, or a separator."""


def named_files(files: "InputFiles", texts: Iterable[str], code: str = "") -> NamedFiles:
    """Those of `texts` that name something, from the working folder or from that of `code`."""
    by_text = {}
    for text in dict.fromkeys(texts):
        if _NOT_A_NAME.fullmatch(text):
            continue
        here, there = Path(text).as_posix(), beside(code, text)
        is_another = not files.is_stored and Path(there).absolute() != Path(here).absolute()
        names = dict.fromkeys([here, there] if is_another or _is_known(files, there) else [here])
        if found := [each for name in names if (each := named_file(files, name))]:
            by_text[text] = tuple(found)
    return NamedFiles(by_text)


def named_file(files: "InputFiles", name: str) -> NamedFile | None:
    if not _is_known(files, name):
        _look_at_disk(files, name)
    if not _is_known(files, name):
        return None
    read_on = None if files.is_stored else socket.gethostname()
    if _hash_key(name) in files.cache:
        found = NamedFile(name, {}, fingerprint=files.read(_hash_key(name)), read_on=read_on)
    elif _listing_key(name) in files.cache:
        listing = files.read(_listing_key(name)).decode().splitlines()
        members = {member: files.read(f"{name}/{member}") for member in listing}
        found = NamedFile(name, members, is_folder=True, read_on=read_on)
    else:
        members = {Path(name).name: files.read(name)}
        for path, _ in neighbours(files, name) if name.endswith(".py") else ():
            members[path] = files.read(beside(name, path))
        found = NamedFile(name, members, read_on=read_on)
    files.named[name] = found
    return found


def record_named_by_built_ins(files: "InputFiles", config: Mapping[str, Any]) -> None:
    """OpenSpiel and Gymnasium open what their settings name, as in `efg_game(filename=a.efg)`."""
    for node in (config.get("domain"), config.get("environment")):
        if not isinstance(node, dict) or "_target_" not in node or is_users_own(node["_target_"]):
            continue
        # We read a `file` ourselves, so its stored copy serves.
        settings = [value for key, value in node.items() if key not in ("_target_", "file")]
        words = (word for text in texts_in(settings) for word in re.split(r"[(),=]", text))
        paths = (word for word in words if re.search(r"[./]", word))
        for file, *_ in named_files(files, paths).by_text.values():
            file.check_usable(f"{node.get('_target_')} cannot be given the stored copy")


def _is_known(files: "InputFiles", name: str) -> bool:
    return any(key in files.cache for key in (name, _listing_key(name), _hash_key(name)))


def _look_at_disk(files: "InputFiles", name: str) -> None:
    # Unlike pathlib's, these take any text, however long or odd.
    path = Path(os.path.expanduser(name))  # noqa: PTH111
    if os.path.isdir(path):  # noqa: PTH112
        listing = list(itertools.islice(files_under(path), MOST_KEPT_FILES + 1))
        size = sum((path / member).stat().st_size for member in listing)
        if len(listing) > MOST_KEPT_FILES or size > MOST_KEPT_BYTES:
            files.cache[_hash_key(name)] = fingerprint(path)
        else:
            files.cache[_listing_key(name)] = "\n".join(listing).encode()
    elif is_readable_file(path):
        if path.stat().st_size > MOST_KEPT_BYTES:
            files.cache[_hash_key(name)] = fingerprint(path)
        else:
            files.cache[name] = path.read_bytes()


def _listing_key(name: str) -> str:
    return f"{name} (folder)"


def _hash_key(name: str) -> str:
    return f"{name} (hash)"
