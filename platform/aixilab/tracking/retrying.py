"""Which of a store's failures pass with time, and trying a call again until they have.

MLflow's own retries are off. They wait for minutes on a server that is not there, and cover
neither the making of a run nor an answer that is cut short.
"""

import socket
import sqlite3
import ssl
import traceback
from collections.abc import Callable, Iterator
from enum import Enum
from typing import TypeVar

import tenacity

Value = TypeVar("Value")

PATIENCE_SECONDS = 25.0


class Failure(Enum):
    ABSENT = "nothing answers at the address"
    SLOW = "no answer came in time"
    FALTERING = "the same call may well succeed in a moment"
    LASTING = "the call was refused, and would be again"


def patiently(call: Callable[[], Value], seconds: float = PATIENCE_SECONDS) -> Value:
    """Back off and repeat `call` while the store falters. One that is not there fails at once."""
    return tenacity.Retrying(
        retry=tenacity.retry_if_exception(
            lambda error: failure_of(error) in (Failure.SLOW, Failure.FALTERING)
        ),
        wait=tenacity.wait_random_exponential(multiplier=0.1, min=0.05, max=4),
        stop=tenacity.stop_after_delay(seconds),
        reraise=True,
    )(call)


def is_transient(error: BaseException) -> bool:
    """Whether the same call may succeed later."""
    return failure_of(error) != Failure.LASTING


def failure_of(error: BaseException) -> Failure:
    """MLflow and its clients wrap an error in their own, so all its causes are looked at."""
    if status := _http_status(error):
        may_pass = status in (408, 429) or (status >= 500 and status != 501)
        return Failure.FALTERING if may_pass else Failure.LASTING
    found = {_by_type(cause) for cause in _causes(error)}
    return next((failure for failure in Failure if failure in found), Failure.LASTING)


def _by_type(error: BaseException) -> Failure | None:
    from sqlalchemy import exc as database
    from urllib3 import exceptions as http

    match error:
        case ConnectionRefusedError() | socket.gaierror() | ssl.SSLCertVerificationError():
            return Failure.ABSENT
        case http.NewConnectionError():
            return Failure.ABSENT
        case TimeoutError() | http.TimeoutError():
            return Failure.SLOW
        case ConnectionError() | http.ProtocolError() | http.ResponseError() | http.SSLError():
            return Failure.FALTERING
        case sqlite3.Error():
            is_locked = getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY")
            return Failure.FALTERING if is_locked else None
        case database.OperationalError() if not isinstance(error.orig, sqlite3.Error):
            is_connecting = error.statement is None
            return Failure.ABSENT if is_connecting else Failure.FALTERING
    return None


def _http_status(error: BaseException) -> int | None:
    for cause in _causes(error):
        response = getattr(cause, "response", None)
        if isinstance(response, dict):  # From S3.
            return int(response.get("ResponseMetadata", {}).get("HTTPStatusCode", 0)) or None
        if response is None and cause.__traceback__:
            # MLflow's own exceptions drop the status, but are raised where the response is at hand.
            *_, (frame, _) = traceback.walk_tb(cause.__traceback__)
            response = frame.f_locals.get("response")
        if (status := getattr(response, "status_code", 0)) >= 400:
            return int(status)
    return None


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
