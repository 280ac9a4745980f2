"""What a submitted job installs."""

import ast
import subprocess
import sys
import tomllib
from importlib import metadata

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from aixilab.foundation.bundle import PACKAGE
from aixilab.foundation.packages import pinned_requirements
from tests.conftest import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def names(requirements):
    return {canonicalize_name(Requirement(each).name) for each in requirements}


def imported_modules():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module


def test_a_job_installs_every_dependency_but_ray_and_no_tool_of_developers():
    assert names(PROJECT["dependencies"]) - names(pinned_requirements()) == {"ray"}
    assert names(pinned_requirements()).isdisjoint({"pytest", "ruff", "sphinx"})


def test_every_package_that_the_source_imports_is_in_the_metadata():
    extras = PROJECT["optional-dependencies"]
    declared = names(
        [
            *PROJECT["dependencies"],
            *extras["openspiel"],
            *extras["gymnasium"],
            *extras["pettingzoo"],
        ]
    )
    providers = {
        "pyspiel": ["open-spiel"],
        "gymnasium": ["gymnasium"],
        "pettingzoo": ["pettingzoo"],
    }
    providers |= metadata.packages_distributions()
    outside = {name.partition(".")[0] for name in imported_modules()}
    outside -= {"aixilab", *sys.stdlib_module_names}
    assert [name for name in outside if declared.isdisjoint(names(providers[name]))] == []


def test_a_missing_dependency_is_named():
    script = (
        "import sys; sys.modules['mpmath'] = None; from aixilab import cli; "
        "sys.exit(cli.run(['predict', 'sequence=01', 'tracking=off']))"
    )
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (ran.returncode, "mpmath" in ran.stderr) == (1, True), ran.stderr
