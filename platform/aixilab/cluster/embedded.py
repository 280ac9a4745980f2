"""A private Ray on this machine, which listens on loopback only and contacts nothing else.

This is the only module that relies on what is private to Ray.
"""

import logging
import os
import secrets
import signal
import site
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from aixilab.foundation.compiling import cache_root
from aixilab.foundation.errors import AixilabError
from aixilab.foundation.messages import brief
from aixilab.foundation.processes import ending_new_children

REAL_HOME = "AIXILAB_REAL_HOME"

QUIET_RAY = {
    "RAY_USAGE_STATS_ENABLED": "0",
    # Under `uv run`, Ray would build the environment again for each worker.
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",
}
_LOOPBACK_ONLY = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
_OBJECT_STORE_BYTES = 2**30
_TOKEN = secrets.token_hex(32)


@contextmanager
def embedded_ray(cores: int) -> Iterator[None]:
    """Run Ray for the length of the block, and leave no process behind."""
    # Ray reads these when it is imported.
    os.environ.update(QUIET_RAY | _LOOPBACK_ONLY)
    import ray
    from ray._private import ray_constants

    ray_constants.ENABLE_RAY_CLUSTER = False  # In case the caller had imported it already.
    with tempfile.TemporaryDirectory(prefix="aixilab-") as home, ending_new_children():
        try:
            with _environment(_private_home(Path(home))):
                _start(cores)
            yield
        finally:
            ray.shutdown()


def _start(cores: int) -> None:
    import ray

    ours = signal.getsignal(signal.SIGTERM)
    try:
        ray.init(
            address="local",
            num_cpus=cores,
            num_gpus=0,
            include_dashboard=False,
            object_store_memory=_OBJECT_STORE_BYTES,
            log_to_driver=False,
            logging_level=logging.ERROR,
        )
    except Exception as error:
        reason = brief(error)
        raise AixilabError(f"Ray did not start ({reason}); cluster=inline needs no Ray") from error
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, ours)  # Ray has put in a handler of its own.


def _private_home(home: Path) -> dict[str, str]:
    """The environment for Ray's processes.

    Even with usage statistics off, Ray asks the cloud metadata addresses which cloud it is in,
    unless it finds ~/ray_bootstrap_config.yaml. So its processes get a home that holds one, and
    are told what they would have found through the real home.
    """
    (home / "ray_bootstrap_config.yaml").write_text("{}\n")
    return {
        "HOME": str(home),
        # Given no token, Ray makes one and announces it on standard error.
        "RAY_AUTH_TOKEN": os.environ.get("RAY_AUTH_TOKEN", _TOKEN),
        REAL_HOME: str(Path.home()),
        "PYTHONUSERBASE": site.getuserbase(),
        "NUMBA_CACHE_DIR": str(cache_root()),
    }


@contextmanager
def _environment(changes: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in changes}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value
