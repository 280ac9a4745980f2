"""Opening MLflow's client on a store: to write, or to read without changing anything."""

import logging
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from aixilab.foundation.errors import AixilabError, InputError
from aixilab.foundation.messages import brief
from aixilab.tracking.addresses import mlflow_address, sqlite_address
from aixilab.tracking.retrying import Failure, failure_of
from aixilab.tracking.settings import TrackingSettings
from aixilab.tracking.sqlite_care import copy_whole, create_whole, keep_copy, upgrade_schema

SILENT_MLFLOW = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_DISABLE_AGENT_HINT": "1"}
_IMPATIENT = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "15",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "PGCONNECT_TIMEOUT": "10",
    "MLFLOW_LOGGING_LEVEL": "CRITICAL",
}


def writing_client(settings: TrackingSettings) -> Any:
    """A SQLite store is made if it is new, and migrated if it is old."""
    _set_up_mlflow()
    address = mlflow_address(settings)
    if settings.database is None:
        _table_names(settings)  # To fail at once if the database cannot be reached.
        return _client(address)
    if not settings.exists:
        create_whole(settings.database)
    if (client := _client_if_current(address)) is None:
        keep_copy(settings.database)
        upgrade_schema(address)
    return client or _client(address)


@contextmanager
def reading_client(settings: TrackingSettings) -> Iterator[Any]:
    """None if there is no store yet.

    MLflow makes and migrates tables as it opens a database, so SQLite is read from a copy.
    """
    _set_up_mlflow()
    if settings.database is None:
        yield _client(mlflow_address(settings)) if _has_tables(settings) else None
    elif not settings.exists:
        yield None
    else:
        with tempfile.TemporaryDirectory(prefix="aixilab-") as folder:
            copy_whole(settings.database, copy := Path(folder, "mlflow.db"))
            if (client := _client_if_current(address := sqlite_address(copy))) is None:
                upgrade_schema(address)
            yield client or _client(address)


def explained(error: Exception, doing: str, settings: TrackingSettings) -> AixilabError:
    kind = InputError if isinstance(error, InputError) else AixilabError
    return kind(f"cannot {doing} the tracking store {settings.shown}: {reason(error)}")


def reason(error: BaseException) -> str:
    """In a few words, where MLflow gives a paragraph."""
    if isinstance(error, ModuleNotFoundError):
        return f"the package {error.name} is not installed"
    if isinstance(error, AixilabError):
        return str(error)
    if "Invalid Host header" in str(error):
        return "the server does not answer to this name; add its HOST:PORT to mlflow server's --allowed-hosts"
    if status := re.search(r"too many (\d{3}) error", str(error)):
        return f"it answers HTTP {status[1]}"
    is_silent = failure_of(error) in (Failure.ABSENT, Failure.SLOW)
    return "no answer" if is_silent and "Max retries" in str(error) else brief(error)


def _set_up_mlflow() -> None:
    os.environ.update(SILENT_MLFLOW)
    for name, value in _IMPATIENT.items():
        os.environ.setdefault(name, value)
    logging.getLogger("alembic").setLevel(logging.ERROR)


def _client(address: str) -> Any:
    from mlflow import MlflowClient

    return MlflowClient(address, registry_uri=address)


def _client_if_current(address: str) -> Any:
    try:
        return _client(address)
    except Exception as error:
        if "out-of-date database schema" not in str(error):
            raise
        return None


def _table_names(settings: TrackingSettings) -> set[str] | None:
    """None if it is no database. This fails at once, where MLflow would try for minutes."""
    if not settings.is_database_server:
        return None
    import sqlalchemy

    engine = sqlalchemy.create_engine(mlflow_address(settings), poolclass=sqlalchemy.NullPool)
    return set(sqlalchemy.inspect(engine).get_table_names())


def _has_tables(settings: TrackingSettings) -> bool:
    if (names := _table_names(settings)) is None:
        return True
    from mlflow.store.tracking.dbmodels.models import SqlRun

    if "runs" in names and not names >= SqlRun.metadata.tables.keys():
        raise AixilabError("it is from an older MLflow; mlflow db upgrade migrates it")
    return "runs" in names
