"""Real servers for tests, on loopback."""

import glob
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress

import psutil
import pytest

from aixilab.tracking.ui import SILENT_SERVER, answers
from tests.conftest import wait_for


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def kill_family(pid):
    with suppress(psutil.Error):
        family = [parent := psutil.Process(pid), *parent.children(recursive=True)]
        for process in family:
            with suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(family, timeout=5)


@contextmanager
def mlflow_server(folder, port, backend=None, host="127.0.0.1"):
    """With artifacts through the server. It ends as in a crash."""
    backend = backend or f"sqlite:///{folder}/server.db"
    options = [
        f"--host={host}",
        f"--port={port}",
        "--workers=1",
        f"--backend-store-uri={backend}",
        f"--artifacts-destination={folder}/files",
    ]
    command = [sys.executable, "-m", "mlflow", "server", *options]
    with subprocess.Popen(
        command,
        env=os.environ | SILENT_SERVER,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as server:
        try:
            wait_for(lambda: answers(port))
            yield
        finally:
            kill_family(server.pid)


@contextmanager
def postgresql(port):
    """Yields the URI of an empty database."""
    pytest.importorskip("psycopg2", reason="the extra `cluster` is not installed")
    programs = [*glob.glob("/usr/lib/postgresql/*/bin/initdb"), shutil.which("initdb")]  # noqa: PTH207
    if not programs[0]:
        pytest.skip("PostgreSQL is not installed")
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        quietly = {
            "user": user,
            "cwd": folder,
            "stdout": subprocess.DEVNULL,
            "stderr": subprocess.DEVNULL,
        }
        subprocess.run(
            [programs[0], "-D", "data", "-U", "ada", "-A", "trust", "-E", "UTF8", "--no-sync"],
            check=True,
            **quietly,
        )
        start = [
            programs[0].replace("initdb", "postgres"),
            "-D",
            "data",
            "-h",
            "127.0.0.1",
            "-p",
            str(port),
            "-k",
            folder,
        ]
        with subprocess.Popen(start, **quietly) as server:
            try:
                wait_for(
                    lambda: (
                        not subprocess.call(
                            [
                                programs[0].replace("initdb", "pg_isready"),
                                "-q",
                                "-h",
                                "127.0.0.1",
                                "-p",
                                str(port),
                            ]
                        )
                    )
                )
                yield f"postgresql+psycopg2://ada:hunter2@127.0.0.1:{port}/postgres"
            finally:
                server.terminate()
