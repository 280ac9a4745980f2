"""Real servers for tests, on loopback."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import DEVNULL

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
def mlflow_server(
    folder, port, backend=None, host="127.0.0.1", artifact_root=None, allowed_hosts=None
):
    """With artifacts through the server, or straight to `artifact_root`. It ends as in a crash."""
    backend = backend or f"sqlite:///{folder}/server.db"
    options = [
        f"--host={host}",
        f"--port={port}",
        "--workers=1",
        f"--backend-store-uri={backend}",
        f"--artifacts-destination={folder}/files",
        *[f"--default-artifact-root={artifact_root}"] * bool(artifact_root),
        *[f"--allowed-hosts={allowed_hosts}"] * bool(allowed_hosts),
    ]
    command = [sys.executable, "-m", "mlflow", "server", *options]
    with subprocess.Popen(
        command,
        env=os.environ | SILENT_SERVER,
        stdout=DEVNULL,
        stderr=DEVNULL,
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
    found = next(Path("/usr/lib/postgresql").glob("*/bin/initdb"), shutil.which("initdb"))
    if not found:
        pytest.skip("PostgreSQL is not installed")
    initdb, postgres, is_ready = (
        Path(found).with_name(name) for name in ("initdb", "postgres", "pg_isready")
    )
    user = "nobody" if os.geteuid() == 0 else None
    address = ["-h", "127.0.0.1", "-p", str(port)]
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        quietly = {"user": user, "cwd": folder, "stdout": DEVNULL, "stderr": DEVNULL}
        options = ["-D", "data", "-U", "ada", "-A", "trust", "-E", "UTF8", "--no-sync"]
        subprocess.run([initdb, *options], check=True, **quietly)
        with subprocess.Popen([postgres, "-D", "data", *address, "-k", "."], **quietly) as server:
            try:
                wait_for(lambda: subprocess.call([is_ready, "-q", *address]) == 0)
                yield f"postgresql+psycopg2://ada:hunter2@127.0.0.1:{port}/postgres"
            finally:
                # On SIGTERM it would wait for the connections in MLflow's pool, which stay open.
                server.send_signal(signal.SIGINT)


@contextmanager
def s3_bucket(setenv):
    """Yields a location in a bucket of moto's, and points S3 clients there and nowhere else."""
    pytest.importorskip("moto", reason="the extra `dev` is not installed")
    endpoint = f"http://127.0.0.1:{(port := free_port())}"
    setenv("MLFLOW_S3_ENDPOINT_URL", endpoint)
    setenv("AWS_ENDPOINT_URL", endpoint)
    setenv("AWS_ACCESS_KEY_ID", "dummy")
    setenv("AWS_SECRET_ACCESS_KEY", "dummy")
    setenv("AWS_DEFAULT_REGION", "us-east-1")
    setenv("AWS_EC2_METADATA_DISABLED", "true")
    command = [sys.executable, "-m", "moto.server", "--host=127.0.0.1", f"--port={port}"]
    with subprocess.Popen(command, stdout=DEVNULL, stderr=DEVNULL) as server:
        try:
            import boto3

            wait_for(lambda: listens(port))
            boto3.Session().client("s3", endpoint_url=endpoint).create_bucket(Bucket="lab")
            yield "s3://lab/runs"
        finally:
            server.kill()


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
