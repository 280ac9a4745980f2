"""Both ways of installing, run from a folder outside the checkout by a user who cannot write there."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.conftest import ROOT
from tests.wheels import offline

pytestmark = pytest.mark.lengthy


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_runs_the_main_job_the_sweeps_and_the_dashboard(tmp_path, monkeypatch, source):
    for name, value in offline().items():
        monkeypatch.setenv(name, value)
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT], check=True)
        [requirement] = tmp_path.glob("*.whl")
    # The dependencies are this environment's. Its own aixilab is left out, as no .pth file is read.
    subprocess.run(
        [sys.executable, "-m", "venv", "--without-pip", venv := tmp_path / "venv"], check=True
    )
    [packages] = venv.glob("lib/*/site-packages")
    subprocess.run(
        [*pip, "--python", venv / "bin/python", "install", "--no-deps", requirement], check=True
    )
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    # Permissions do not stop root, but a read-only mount does.
    subprocess.run(["chmod", "-R", "a-w", venv], check=True)
    remount = f'mount --bind {venv} {venv} && mount -o remount,bind,ro {venv} && exec "$@"'
    read_only = (
        ["unshare", "--mount", "sh", "-c", remount, "sh"]
        if os.geteuid() == 0 and shutil.which("unshare")
        else []
    )
    (elsewhere := tmp_path / "elsewhere").mkdir()

    def run(*words):
        ran = subprocess.run([*read_only, *words], cwd=elsewhere, capture_output=True, text=True)
        assert ran.returncode == 0, ran.stderr
        assert "warning" not in ran.stderr.lower()
        return ran.stdout

    try:
        assert run(venv / "bin/python", "-c", "import aixilab; print(aixilab.__file__)").startswith(
            str(venv)
        )
        assert "the optimum is 1.558" in run(venv / "bin/aixilab", "sweep", "demo")
        assert "B8_D8" in run(venv / "bin/aixilab", "sweep", "figure2", "instances=2", "repeats=1")
        assert "dashboard of 11 runs" in run(venv / "bin/aixilab", "dashboard")
    finally:
        subprocess.run(["chmod", "-R", "u+w", venv], check=True)
