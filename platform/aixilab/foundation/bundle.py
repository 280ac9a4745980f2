"""The package's own files. conf/, jobs/ and dashboards/ are inside it in a wheel, and at the top in a checkout."""

import functools
import hashlib
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]

Source = dict[str, bytes]
"""All that it takes to run a copy of the package, by the paths that a wheel has within it."""

_IN_A_CHECKOUT = "platform/aixilab/"
_BUNDLED = ("conf/", "jobs/sweeps/", "dashboards/")
_HASHED = (".py", ".json")


@functools.cache
def bundled(name: str) -> Path:
    """The bundled file or folder `name`, such as "conf" or "jobs/sweeps"."""
    in_wheel = PACKAGE / "bundled"
    return (in_wheel if in_wheel.is_dir() else PACKAGE.parents[1]) / name


@functools.cache
def code_hash() -> str:
    """A hash of the package's source and priors, the same in a checkout and in the wheel built from it."""
    return _hash(_files_under(PACKAGE, ""), _HASHED)


def hashes_of(source: Source) -> set[str]:
    """Its `code_hash`, also as the releases took it that left out the priors."""
    return {_hash(source, _HASHED), _hash(source, (".py",))}


def own_source() -> Source:
    return source_in(PACKAGE if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1])


def source_in(folder: Path) -> Source:
    """Of a checkout, of an installed package, or of the folder that holds one. Else it is empty."""
    if (folder / _IN_A_CHECKOUT).is_dir():
        files = (_files_under(folder, part) for part in (_IN_A_CHECKOUT, *_BUNDLED))
        return {in_package(name) or "": data for part in files for name, data in part.items()}
    installed = (each for each in (folder, folder / "aixilab") if (each / "bundled/conf").is_dir())
    return next((_files_under(each, "") for each in installed), {})


def in_package(path: str) -> str | None:
    """Where a wheel has this file of a checkout, if it has it."""
    if path.startswith(_IN_A_CHECKOUT):
        return path.removeprefix(_IN_A_CHECKOUT)
    return f"bundled/{path}" if path.startswith(_BUNDLED) else None


def _files_under(root: Path, part: str) -> Source:
    paths = (
        path for path in (root / part).rglob("*") if path.suffix not in (".pyc", ".nbi", ".nbc")
    )
    return {
        path.relative_to(root).as_posix(): path.read_bytes() for path in paths if path.is_file()
    }


def _hash(source: Source, suffixes: tuple[str, ...]) -> str:
    digest = hashlib.sha256()
    for name in sorted(source):
        if name.endswith(suffixes) and not name.startswith("bundled/"):
            digest.update(name.encode() + source[name].replace(b"\r\n", b"\n"))
    return digest.hexdigest()
