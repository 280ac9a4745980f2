"""Stores as earlier releases of aixilab and MLflow left them."""

import shutil
import sqlite3
from contextlib import closing

from aixilab.tracking.addresses import sqlite_address
from tests.conftest import ROOT

STORED = ROOT / "tests/fixtures/stored-1"


def old_store_in(home, name=STORED.name):
    """A store as a release wrote it, in another place than where it was written."""
    shutil.copytree(STORED.with_name(name) / "artifacts", home / "artifacts")
    with closing(sqlite3.connect(home / "mlflow.db")) as database:
        database.execute("pragma synchronous = off")
        database.executescript((STORED.with_name(name) / "mlflow.sql").read_text())
    return home


def downgrade(home):
    """Undo the latest of MLflow's migrations."""
    from alembic import command, script
    from mlflow.store.db.utils import _get_alembic_config

    config = _get_alembic_config(sqlite_address(home / "mlflow.db"))
    head = script.ScriptDirectory.from_config(config).get_revision("head")
    command.downgrade(config, head.down_revision)
