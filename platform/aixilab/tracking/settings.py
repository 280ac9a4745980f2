"""Where runs are recorded. Importing this module does not import MLflow."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import redact

USUAL_EXPERIMENT = "aixilab"


def home() -> Path:
    """The folder of the local store. In a Ray job it is kept out of the folder that Ray deletes."""
    usual = "~/aixilab-runs" if _ray_will_delete(Path.cwd()) else "aixilab-runs"
    return Path(os.environ.get("AIXILAB_HOME") or usual).expanduser().resolve()


def check_lasting(path: Path, what: str) -> None:
    if _ray_will_delete(path):
        raise InputError(
            f"{what} is inside a folder that Ray deletes when the job ends; give an absolute path"
        )


def _ray_will_delete(path: Path) -> bool:
    return "runtime_resources" in path.resolve().parts


@dataclass(frozen=True, kw_only=True)
class TrackingSettings:
    enabled: bool = True
    """Whether runs are recorded."""
    uri: str | None = None
    """An MLflow server or database. None means MLFLOW_TRACKING_URI, or SQLite in AIXILAB_HOME."""
    experiment: str = USUAL_EXPERIMENT
    """The MLflow experiment that holds the runs."""
    artifacts: str | None = None
    """Where a new experiment keeps its files. None leaves it to the server, or is beside SQLite."""

    def __post_init__(self) -> None:
        if not self.experiment.strip():
            raise InputError("tracking.experiment needs a name")
        if self.enabled:
            _check_address(self.address)
        if self.artifacts is not None:
            _check_artifacts(self.artifacts)

    @property
    def database(self) -> Path | None:
        """The file, if the store is SQLite."""
        return _database(self.address)

    @property
    def exists(self) -> bool:
        return self.database is None or self.database.exists()

    @property
    def address(self) -> str:
        named = self.uri or os.environ.get("MLFLOW_TRACKING_URI")
        return named or f"sqlite:///{quote(str(home() / 'mlflow.db'))}"

    @property
    def is_server(self) -> bool:
        return self.address.startswith(("http://", "https://", "databricks"))

    @property
    def is_database_server(self) -> bool:
        return self.address.startswith(("postgres", "mysql", "mssql"))

    @property
    def is_local(self) -> bool:
        """Whether it is SQLite, with no other place named for the files."""
        return self.database is not None and self.artifacts is None

    @property
    def shown(self) -> str:
        """The address as users may see it."""
        return unquote(redact(self.address.removeprefix("sqlite:///")))


def _database(address: str) -> Path | None:
    if not address.startswith("sqlite:///"):
        return None
    return Path(unquote(address.removeprefix("sqlite:///").partition("?")[0])).resolve()


def _check_address(address: str) -> None:
    if not re.match(r"[\w+]+://|databricks$", address):
        raise InputError(
            f"the tracking address {redact(address)} is not a URI, "
            "such as http://localhost:5000 or sqlite:///runs.db"
        )
    if (database := _database(address)) is not None:
        check_lasting(database, "the tracking store")


def _check_artifacts(location: str) -> None:
    if not location.strip():
        raise InputError("tracking.artifacts needs a folder, or a URI such as s3://BUCKET/PATH")
    if re.search(r"://[^/]*:[^/]*@", location):
        raise InputError("tracking.artifacts is stored with every run, so it may hold no password")
    if "://" not in location:
        check_lasting(Path(location).expanduser(), f"tracking.artifacts={location}")
