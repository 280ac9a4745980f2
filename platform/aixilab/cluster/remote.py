"""Joining a Ray cluster that is already running."""

import logging
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

from aixilab.cluster.embedded import QUIET_RAY
from aixilab.errors import AixilabError, InputError

_CONNECT_SECONDS = 10


@contextmanager
def joined_ray(address: str) -> Iterator[None]:
    if address != "auto":
        check_reachable(address, "the Ray cluster")
    os.environ.update(QUIET_RAY)
    import ray

    try:
        ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)
    except Exception as error:
        reason = " ".join(str(error).split())[:300]
        raise AixilabError(f"cannot join the Ray cluster at {address}: {reason}") from error
    try:
        yield
    finally:
        ray.shutdown()


def check_reachable(address: str, what: str) -> None:
    """Fail in seconds where Ray would go on trying for minutes."""
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        host, port = parts.hostname, parts.port or {"http": 80, "https": 443}[parts.scheme]
    except (ValueError, KeyError):
        raise InputError(f"{address} is not an address; write it as HOST:PORT") from None
    try:
        socket.create_connection((host, port), timeout=_CONNECT_SECONDS).close()
    except OSError as error:
        raise AixilabError(
            f"cannot reach {what} at {host}:{port}: {error.strerror or error}"
        ) from None
