"""Saved agents: the seed and the cycles of each life, and the environment that they were in."""

from typing import Any

import msgspec

from aixilab.agents.lives import Life
from aixilab.foundation.durable import sealed, unsealed
from aixilab.foundation.errors import AixilabError, InputError
from aixilab.framework.config.names import FORMAT_1_NAMES
from aixilab.framework.inputs.files import InputFiles

_KIND, _VERSION = "agent", 2
_FORMAT_1_CLASSES = {path.rpartition(".")[2]: name for path, name in FORMAT_1_NAMES.items()}
"""Format 1 named an environment by its class."""
_OF_THE_MODEL = {"reward_range", "reward_step"}
"""Keys of an environment that change nothing in what it does."""
_MOST_BYTES = 4_000_000_000


class _Saved(msgspec.Struct):
    environment: dict[str, Any]
    lives: list[Life]


def saved_lives(lives: list[Life], environment: dict[str, Any]) -> bytes:
    return sealed(_KIND, _VERSION, _Saved(environment, lives))


def load_lives(
    name: str, files: InputFiles, environment: dict[str, Any], repeats: int
) -> list[Life]:
    try:
        saved = msgspec.msgpack.decode(
            unsealed(files.read(name, _MOST_BYTES), _KIND, _VERSION, name), type=_Saved
        )
    except (AixilabError, msgspec.MsgspecError) as error:
        raise InputError(str(error)) from None
    if (target := saved.environment["_target_"]) != environment["_target_"]:
        saved.environment["_target_"] = _FORMAT_1_CLASSES.get(target, target)
    # Through the encoding, so that a tuple equals the list that it was stored as.
    wanted = msgspec.msgpack.decode(msgspec.msgpack.encode(environment))
    if any(
        wanted.get(key) != saved.environment[key]
        for key in saved.environment.keys() - _OF_THE_MODEL
    ):
        settings = " ".join(
            f"{key}={value}" for key, value in saved.environment.items()
        ).removeprefix("_target_=")
        raise InputError(f"{name} has lived in another environment: {settings}")
    if len(saved.lives) != repeats:
        raise InputError(f"{name} holds {len(saved.lives)} agents; pass repeats={len(saved.lives)}")
    return saved.lives
