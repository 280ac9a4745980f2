"""The packages that this one needs, as its own metadata lists them, and their versions here."""

import functools
import sys
from importlib import metadata

from packaging.requirements import Requirement
from packaging.version import Version

from aixilab.foundation.errors import AixilabError

_EXTRAS_FOR_DEVELOPERS = {"dev", "docs"}
_INDIRECT = ("scipy",)
"""Optuna's proposals depend on it."""


@functools.cache
def installed_versions() -> dict[str, str]:
    """Of each dependency, and of each package of an extra that is installed."""
    # Ray puts a psutil of its own on the path, whose version would hide the installed one.
    path = [folder for folder in sys.path if not folder.endswith("thirdparty_files")]
    versions = {}
    for name in [*_dependencies(), *_INDIRECT]:
        if found := next(iter(metadata.distributions(name=name, path=path)), None):
            versions[name] = found.version
    return versions


def pinned_requirements() -> list[str]:
    """For a job to install. Ray must be the cluster's own, and no index has a local build's label."""
    if not _dependencies():
        raise AixilabError(
            "aixilab is not installed here, so its dependencies are unknown; "
            "install it with pip, or pass pinned=false"
        )
    versions = installed_versions()
    return [f"{name}=={Version(versions[name]).public}" for name in versions if name != "ray"]


def metadata_files() -> dict[str, bytes]:
    """What a copy of the package needs beside it, to know its dependencies."""
    own = _own_distribution()
    if own is None:
        return {}
    return {f"aixilab-{own.version}.dist-info/METADATA": (own.read_text("METADATA") or "").encode()}


def _dependencies() -> list[str]:
    own = _own_distribution()
    if own is None:
        return []
    extras = {"", *own.metadata.get_all("Provides-Extra", [])} - _EXTRAS_FOR_DEVELOPERS
    return [
        each.name
        for each in map(Requirement, own.requires or [])
        if each.marker is None or any(each.marker.evaluate({"extra": extra}) for extra in extras)
    ]


def _own_distribution() -> metadata.Distribution | None:
    return next(iter(metadata.distributions(name="aixilab")), None)
