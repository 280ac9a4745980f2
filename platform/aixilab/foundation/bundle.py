"""Where conf/, jobs/ and dashboards/ are: inside the package in a wheel, at the top in a checkout."""

import functools
import hashlib
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def bundled(name: str) -> Path:
    """The bundled file or folder `name`, such as "conf" or "jobs/sweeps"."""
    in_wheel = PACKAGE / "bundled"
    return (in_wheel if in_wheel.is_dir() else PACKAGE.parents[1]) / name


@functools.cache
def code_hash() -> str:
    """A hash of the package's source and priors, the same in a checkout and in the wheel built from it."""
    digest = hashlib.sha256()
    files = [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.json")]
    for name in sorted(path.relative_to(PACKAGE).as_posix() for path in files):
        if not name.startswith("bundled/"):
            digest.update(name.encode() + (PACKAGE / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
