"""Config files read straight from conf/, without Hydra, which the library does not load."""

from typing import Any

import msgspec

from aixilab.foundation.bundle import bundled
from aixilab.foundation.errors import InputError


def agent_config(environment: str | None, model: str, planner: str) -> dict[str, Any]:
    config: dict[str, Any] = msgspec.yaml.decode(bundled("conf/agent.yaml").read_bytes())
    named = (
        {"_target_": "own"} if environment is None else bundled_option("environment", environment)
    )
    return config | {
        "environment": named,
        "model": bundled_option("model", model),
        "planner": bundled_option("planner", planner),
    }


def bundled_option(group: str, name: str) -> Any:
    files = {path.stem: path for path in sorted(bundled(f"conf/{group}").glob("*.yaml"))}
    if name not in files:
        raise InputError(f"{group}={name} does not exist; choose from {', '.join(files)}")
    return msgspec.yaml.decode(files[name].read_bytes())
