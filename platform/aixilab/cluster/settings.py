"""Where work runs. Importing this module does not import Ray."""

import os
from dataclasses import dataclass, replace
from typing import Literal, Self

from aixilab.foundation.errors import InputError, check_range

IN_JOB = "AIXILAB_IN_JOB"
"""Set in a submitted job's environment."""

_WORTH_STARTING_RAY_SECONDS = 15.0


@dataclass(frozen=True, kw_only=True)
class ClusterSettings:
    mode: Literal["auto", "inline", "local", "remote"] = "auto"
    workers: int | None = None
    """None means one for each core, of this machine or of the cluster."""
    address: str | None = None

    def __post_init__(self) -> None:
        check_range("workers", self.workers, 1, 10_000)
        if self.mode == "remote" and not (self.address or os.environ.get("RAY_ADDRESS")):
            raise InputError("cluster=remote needs cluster.address=HOST:PORT, or RAY_ADDRESS")
        if self.address and self.mode in ("inline", "local"):
            raise InputError(f"cluster.address is for cluster=remote, not cluster={self.mode}")

    def decided(self, estimated_seconds: float) -> Self:
        """These settings with `auto` resolved, for work that takes one core that long."""
        address = self.address or os.environ.get("RAY_ADDRESS")
        if self.mode == "remote" or (self.mode == "auto" and address):
            return replace(self, mode="remote", address=address)
        workers = self.workers or usable_cores()
        large = estimated_seconds > _WORTH_STARTING_RAY_SECONDS and workers > 1
        if self.mode == "local" or (self.mode == "auto" and large):
            return replace(self, mode="local", workers=workers)
        return replace(self, mode="inline", workers=1)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
