"""Which code and packages produced a run."""

import functools
import platform
import subprocess

from aixilab import __version__
from aixilab.foundation.bundle import PACKAGE, code_hash
from aixilab.foundation.packages import installed_versions


@functools.cache
def provenance() -> dict[str, str]:
    """As a run's tags."""
    tags = {
        "code.version": __version__,
        "code.sha256": code_hash(),
        "package.python": platform.python_version(),
        "machine.platform": f"{platform.system()} {platform.machine()}",
    }
    tags |= {f"package.{name}": version for name, version in installed_versions().items()}
    return tags | _commit()


def _commit() -> dict[str, str]:
    checkout = PACKAGE.parents[1]
    if not (checkout / ".git").exists():
        return {}
    command = [
        "git",
        "-C",
        str(checkout),
        "describe",
        "--always",
        "--dirty",
        "--abbrev=40",
        "--exclude=*",
    ]
    try:
        described = subprocess.run(command, capture_output=True, text=True, timeout=10, check=True)
    except (OSError, subprocess.SubprocessError):
        return {}
    return {"code.commit": described.stdout.strip()}
