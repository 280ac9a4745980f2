"""The agent's config read straight from conf/, for the library, which does not load Hydra."""

from typing import Any

import msgspec

from aixilab.bundle import bundled
from aixilab.errors import InputError


def agent_config(environment: str | None, model: str, planner: str) -> dict[str, Any]:
    config: dict[str, Any] = msgspec.yaml.decode(bundled("conf/agent.yaml").read_bytes())
    named = {"_target_": "own"} if environment is None else _option("environment", environment)
    return config | {
        "environment": named,
        "model": _option("model", model),
        "planner": _option("planner", planner),
    }


def _option(group: str, name: str) -> Any:
    files = {path.stem: path for path in sorted(bundled(f"conf/{group}").glob("*.yaml"))}
    if name not in files:
        raise InputError(f"{group}={name} does not exist; choose from {', '.join(files)}")
    return msgspec.yaml.decode(files[name].read_bytes())
