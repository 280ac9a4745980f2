"""Finding the code that a stored run had: in the store, in a checkout's history, or in a folder."""

import io
import re
import subprocess
import tarfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from aixilab.foundation.bundle import PACKAGE, Source, code_hash, hashes_of, in_package, source_in
from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import print_note
from aixilab.tracking.addresses import local_path
from aixilab.tracking.kept_code import kept_source
from aixilab.tracking.reading import StoredRun

_RELEASES = ("d69b9a9", "81a9e4c")
"""For a run of an installed copy, which knew no commit."""


class Found(NamedTuple):
    source: Source
    origin: str
    """For a message."""


def source_for(run: StoredRun, folder: str | None, trust: bool) -> Found | None:
    """None if today's code is the run's, or is all that there is."""
    wanted = run.tags.get("code.sha256", "")
    if folder is not None:
        return _in_folder(run, Path(folder).expanduser())
    if wanted == code_hash():
        return None
    is_local = run.settings.is_local and local_path(run.files_uri) is not None
    kept = kept_source(run.files_uri, wanted, run.settings)
    if kept is not None and (is_local or trust):
        return Found(kept, "that the store keeps")
    found = next(_in_history(run, PACKAGE.parents[1]), None)
    if found is None and kept is not None:
        print_note(
            f"{run.settings.shown} keeps the run's code, but is not local, so whoever can write "
            "to it could run anything here; trust=true allows that"
        )
    elif found is None:
        commit = run.tags.get("code.commit")
        where = f"a checkout of {commit[:12]}" if commit else "a checkout of it"
        print_note(f"the run's own code is not at hand; code=FOLDER names {where}")
    return found


def _in_folder(run: StoredRun, folder: Path) -> Found | None:
    """The code as it lies there. If that is today's, the run's own may be in its history."""
    if not (source := source_in(folder)):
        raise InputError(
            f"code={folder} is neither a checkout of aixilab nor a folder that holds it"
        )
    if code_hash() in hashes_of(source):
        return (
            None
            if run.tags.get("code.sha256") == code_hash()
            else next(_in_history(run, folder), None)
        )
    if run.tags.get("code.sha256") not in hashes_of(source):
        print_note(f"the code in {folder} is not quite the code that the run had")
    return Found(source, f"in {folder}")


def _in_history(run: StoredRun, checkout: Path) -> Iterator[Found]:
    """Only a commit whose hash is the run's will do, so one with changes on top is not taken."""
    own = re.findall(r"^[0-9a-f]{7,64}", run.tags.get("code.commit", ""))
    for commit in [*own, *_RELEASES] if (checkout / ".git").exists() else []:
        with suppress(OSError, subprocess.SubprocessError, tarfile.TarError):
            source = _at_commit(checkout, commit)
            if run.tags.get("code.sha256") in hashes_of(source):
                yield Found(source, f"of commit {commit[:7]}")


def _at_commit(checkout: Path, commit: str) -> Source:
    command = [
        "git",
        "-C",
        str(checkout),
        "archive",
        commit,
        "platform",
        "conf",
        "jobs",
        "dashboards",
    ]
    archive = subprocess.run(command, capture_output=True, check=True, timeout=60).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        files = {name: tar.extractfile(each) for each in tar if (name := in_package(each.name))}
        return {name: file.read() for name, file in files.items() if file}
