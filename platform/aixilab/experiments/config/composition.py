"""A command's config: its file in conf/, the chosen config groups, and the overrides."""

import copy
import functools
from pathlib import Path
from typing import Any

import msgspec
from yaml import YAMLError

from aixilab.experiments.config.overrides import TEXT_KEYS, Overrides
from aixilab.experiments.config.schema import unknown_key
from aixilab.foundation.bundle import bundled
from aixilab.foundation.errors import InputError

Config = dict[str, Any]


def compose(command: str, overrides: Overrides, config_dir: str | None = None) -> Config:
    """Keys under a group are not checked here, but by the dataclass that the group names."""
    if config_dir is not None and not Path(config_dir).is_dir():
        raise InputError(f"--config-dir {config_dir} is not a folder")
    chosen = {key: str(overrides[key]) for key in default_choices(command) if key in overrides}
    from_files = {key: name for key, name in chosen.items() if ".py" in name}
    choices = tuple(
        _choice(key, name, config_dir) for key, name in chosen.items() if key not in from_files
    )
    config = copy.deepcopy(_composed(command, choices, config_dir))
    config |= {key: {"_target_": name} for key, name in from_files.items()}
    values = {key: value for key, value in overrides.items() if key not in chosen}
    for key in values.keys() - TEXT_KEYS:
        _assign(config, key, values[key])
    config = _resolved(config)
    for key in values.keys() & TEXT_KEYS:
        _assign(config, key, None if values[key] == "null" else values[key])
    return config


def group_option(group: str, name: str, config_dir: str | None = None) -> Config:
    """The contents of conf/GROUP/NAME.yaml, or of a reference to a user's class."""
    if ".py" in name:
        return {"_target_": name}
    _choice(group, name, config_dir)
    return dict(copy.deepcopy(_composed(f"{group}/{name}", (), config_dir))[group])


@functools.cache
def default_choices(command: str) -> dict[str, str]:
    """The command's config groups, each with its usual option."""
    choices: dict[str, str] = {}
    for entry in msgspec.yaml.decode(bundled(f"conf/{command}.yaml").read_bytes()).get(
        "defaults", []
    ):
        if entry != "_self_":
            choices |= default_choices(entry) if isinstance(entry, str) else entry
    return choices


def _choice(group: str, name: str, config_dir: str | None) -> str:
    folders = [bundled("conf"), *([Path(config_dir)] if config_dir else [])]
    names = sorted({path.stem for folder in folders for path in (folder / group).glob("*.yaml")})
    if name not in names:
        raise InputError(f"{group}={name} does not exist; choose from {', '.join(names)}")
    return f"{group}={name}"


@functools.cache
def _composed(name: str, choices: tuple[str, ...], config_dir: str | None) -> Config:
    """Cached, as Hydra takes longer to compose a config than a small point takes to run."""
    import hydra
    from hydra.errors import HydraException
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    search = [f"hydra.searchpath=['file://{Path(config_dir).resolve()}']"] if config_dir else []
    try:
        with hydra.initialize_config_dir(str(bundled("conf")), version_base="1.3"):
            config = OmegaConf.to_container(hydra.compose(name, [*choices, *search]))
    except (HydraException, OmegaConfBaseException, YAMLError) as error:
        raise InputError(f"cannot compose the config: {error}") from None
    assert isinstance(config, dict)
    return {str(key): value for key, value in config.items()}


def _assign(config: Config, key: str, value: Any) -> None:
    head, _, inner = key.partition(".")
    if head not in config:
        nested = [
            f"{name}.{leaf}"
            for name, node in config.items()
            if isinstance(node, dict)
            for leaf in node
        ]
        raise unknown_key(key, [*config, *nested])
    if not inner:
        config[head] = value
    elif isinstance(config[head], dict):
        config[head][inner] = value
    else:
        raise InputError(f"{key} is not a key, as {head} has no parts")


def _resolved(config: Config) -> Config:
    if "${" not in repr(config):
        return config
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    try:
        resolved = OmegaConf.to_container(OmegaConf.create(config), resolve=True)
    except OmegaConfBaseException as error:
        raise InputError(f"cannot resolve {error.full_key}: {str(error).splitlines()[0]}") from None
    assert isinstance(resolved, dict)
    return {str(key): value for key, value in resolved.items()}
