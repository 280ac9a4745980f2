"""Wheels for the tests that install something, which run where no index can be reached.

`make test-slow` fetches them first, by running this file.
"""

import os
import subprocess
import sys
import tempfile
from importlib import metadata
from pathlib import Path

import pytest

from aixilab.foundation.packages import pinned_requirements

WHEELS = Path(sys.prefix, "wheels")
RAY = f"ray[default]=={metadata.version('ray')}"
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]


def offline():
    """The environment in which pip takes those wheels."""
    if not WHEELS.exists():
        pytest.skip("needs the wheels that make test-slow fetches")
    return {"PIP_CONFIG_FILE": os.devnull, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(WHEELS)}


def fetch():
    """What the dependencies need comes in this environment's versions too."""
    with tempfile.NamedTemporaryFile() as versions:
        subprocess.run([*PIP, "list", "--format=freeze"], stdout=versions, check=True)
        wanted = [RAY, "hatchling", *pinned_requirements()]
        subprocess.run(
            [*PIP, "wheel", "-q", "-w", WHEELS, "-c", versions.name, *wanted], check=True
        )


if __name__ == "__main__":
    fetch()
