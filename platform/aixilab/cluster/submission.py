"""Ray's Jobs API: sending a command with all that it needs, and keeping in touch with it."""

import logging
import os
import shlex
import tempfile
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from aixilab.cluster.embedded import QUIET_RAY
from aixilab.cluster.remote import answering_in_time, check_reachable, refusal
from aixilab.cluster.settings import IN_JOB, is_job_server
from aixilab.foundation.bundle import own_source
from aixilab.foundation.errors import AixilabError, InputError
from aixilab.foundation.messages import brief
from aixilab.foundation.packages import metadata_files

_ENDED = ("SUCCEEDED", "FAILED", "STOPPED")
_MOST_JOB_BYTES = 100 * 2**20
"""What Ray's job server takes in one request."""
_SEND_LESS = "send fewer inputs, or run the command on a node with cluster=remote"


@dataclass(frozen=True)
class JobInfo:
    id: str
    status: str
    command: str
    started_ms: int
    message: str


class Jobs:
    """A cluster's job server. Ray itself finds the token, in RAY_AUTH_TOKEN or ~/.ray/auth_token."""

    def __init__(self, address: str | None) -> None:
        named = (
            address or os.environ.get("RAY_API_SERVER_ADDRESS") or os.environ.get("RAY_ADDRESS", "")
        )
        if not is_job_server(named) or "@" in named:
            raise InputError("give the cluster's job server as cluster.address=http://HOST:8265")
        self._address = named
        check_reachable(named, "Ray's job server")
        # Ray lets these variables overrule the address that it is given.
        os.environ.update(QUIET_RAY, RAY_API_SERVER_ADDRESS=named)
        from ray.job_submission import JobSubmissionClient

        logging.getLogger("ray.dashboard.modules.dashboard_sdk").setLevel(logging.ERROR)
        logging.getLogger("ray").setLevel(logging.ERROR)
        with self._explained():
            self._client: Any = answering_in_time(lambda: JobSubmissionClient(named), named)

    def submit(
        self, arguments: Sequence[str], files: Mapping[str, bytes], requirements: Sequence[str]
    ) -> str:
        """Run `aixilab ARGUMENTS` there, in a folder that holds this package and `files`."""
        job_id = f"aixilab-{time.strftime('%Y%m%d-%H%M%S')}-{uuid.uuid4().hex[:4]}"
        with tempfile.TemporaryDirectory(prefix="aixilab-") as folder, self._explained():
            _stage(Path(folder), files)
            _check_size(Path(folder))
            environment: dict[str, Any] = {
                "working_dir": folder,
                "env_vars": QUIET_RAY | {IN_JOB: "1"},
            }
            if requirements:
                environment["pip"] = {"packages": list(requirements), "pip_check": False}
            command = shlex.join(["python", "-m", "aixilab", *arguments])
            about = {
                "aixilab": brief(shlex.join(arguments), most=500),
                "ray": metadata.version("ray"),
            }
            self._client.submit_job(
                entrypoint=command, submission_id=job_id, runtime_env=environment, metadata=about
            )
        return job_id

    def all(self) -> list[JobInfo]:
        """Ours, the latest first."""
        with self._explained():
            ours = [
                _info(job) for job in self._client.list_jobs() if "aixilab" in (job.metadata or {})
            ]
        return sorted(ours, key=lambda job: -job.started_ms)

    def info(self, job_id: str) -> JobInfo:
        with self._explained(job_id):
            return _info(self._client.get_job_info(job_id))

    def log(self, job_id: str) -> str:
        with self._explained(job_id):
            return str(self._client.get_job_logs(job_id))

    def follow(self, job_id: str) -> Iterator[str]:
        """The lines of the job's log, until it ends."""
        shown, ended = 0, False
        while not ended:
            ended = self.info(job_id).status in _ENDED
            lines = self.log(job_id).split("\n")[: None if ended else -1]
            yield from lines[shown:]
            shown = max(shown, len(lines))
            time.sleep(0 if ended else 1)

    def stop(self, job_id: str) -> bool:
        """False if it had ended already."""
        with self._explained(job_id):
            return bool(self._client.stop_job(job_id))

    @contextmanager
    def _explained(self, job_id: str = "") -> Iterator[None]:
        try:
            yield
        except AixilabError:
            raise
        except Exception as error:
            text = str(error)
            if job_id and "status code 404" in text:
                raise InputError(
                    f"{self._address} has no job {job_id}; aixilab jobs lists them"
                ) from None
            if "status code 413" in text:
                raise InputError(
                    f"{self._address}, or a proxy before it, refuses a job of this size; {_SEND_LESS}"
                ) from None
            if advice := refusal(error):
                raise AixilabError(f"cannot use {self._address}: {advice}") from None
            raise AixilabError(
                f"the job server at {self._address} failed: {brief(text)}"
            ) from error


def _info(job: Any) -> JobInfo:
    command = (job.metadata or {}).get("aixilab", "")
    return JobInfo(
        job.submission_id, job.status.value, command, job.start_time or 0, job.message or ""
    )


def _check_size(folder: Path) -> None:
    size = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
    if size > _MOST_JOB_BYTES:
        raise InputError(
            f"the job takes {size / 2**20:,.0f} MiB with its inputs compressed, and Ray's job "
            f"server takes {_MOST_JOB_BYTES // 2**20}; {_SEND_LESS}"
        )


def _stage(folder: Path, files: Mapping[str, bytes]) -> None:
    """Lay the package out as a wheel would. On the nodes, it comes before any installed copy."""
    package = {f"aixilab/{name}": content for name, content in own_source().items()}
    for name, content in (package | metadata_files() | dict(files)).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
