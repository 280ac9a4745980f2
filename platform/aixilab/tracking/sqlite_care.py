"""Keeping a SQLite store usable when its making is cut short, it is moved, or MLflow is upgraded."""

import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from urllib.parse import quote


def create_whole(database: Path) -> None:
    """MLflow cannot finish a schema that a full disk or a kill left half made."""
    from mlflow import MlflowClient

    draft = database.with_name(f".{database.name}.partial")
    for leftover in (draft, Path(f"{draft}-journal")):
        leftover.unlink(missing_ok=True)
    address = f"sqlite:///{quote(str(draft))}"
    MlflowClient(address, registry_uri=address)
    draft.replace(database)


def follow_move(database: Path, experiment_id: str, old: str, new: str) -> None:
    """MLflow stores absolute paths, which point to the old place after a copy or a move."""
    with closing(sqlite3.connect(database)) as connection, connection:
        connection.execute(
            "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?",
            (new, experiment_id),
        )
        connection.execute(
            "UPDATE runs SET artifact_uri = ? || substr(artifact_uri, ?) "
            "WHERE experiment_id = ? AND instr(artifact_uri, ?) = 1",
            (new, len(old) + 1, experiment_id, old),
        )


def upgrade_schema(database: Path, address: str) -> None:
    """Run MLflow's own migrations, with a copy of the old database kept beside it."""
    shutil.copy2(database, f"{database}.before-{time.strftime('%Y%m%d-%H%M%S')}")
    subprocess.run(
        [sys.executable, "-m", "mlflow", "db", "upgrade", address], check=True, capture_output=True
    )
