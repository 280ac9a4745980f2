"""Where runs are recorded. Importing this module does not import MLflow."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from aixilab.errors import InputError


def home() -> Path:
    """The folder of the local store."""
    return Path(os.environ.get("AIXILAB_HOME") or "aixilab-runs").expanduser().resolve()


def redact(text: str) -> str:
    """`text` without the credentials of any URL in it.

    >>> redact("cannot reach postgresql://ada:s3c@ret@db/runs")
    'cannot reach postgresql://***@db/runs'
    """
    text = re.sub(r"://\S*@", "://***@", text)
    return re.sub(r"(?i)([?&](?:password|passwd|token|secret)=)[^&\s]+", r"\1***", text)


@dataclass(frozen=True, kw_only=True)
class TrackingSettings:
    enabled: bool = True
    uri: str | None = None
    """An MLflow server or database. None means MLFLOW_TRACKING_URI, or SQLite in `home()`."""
    experiment: str = "aixilab"

    def __post_init__(self) -> None:
        if not self.experiment.strip():
            raise InputError("tracking.experiment needs a name")
        if self.enabled and not re.match(r"[\w+]+://|databricks$", self.address):
            raise InputError(
                f"the tracking address {redact(self.address)} is not a URI, "
                "such as http://localhost:5000 or sqlite:///runs.db"
            )

    @property
    def address(self) -> str:
        named = self.uri or os.environ.get("MLFLOW_TRACKING_URI")
        return named or f"sqlite:///{quote(str(home() / 'mlflow.db'))}"

    @property
    def is_server(self) -> bool:
        return self.address.startswith(("http://", "https://", "databricks"))

    @property
    def shown(self) -> str:
        """The address as users may see it."""
        return redact(unquote(self.address.removeprefix("sqlite:///")))
