"""The version of each component's behaviour, so that a rerun can say which have changed.

A class raises its `behaviour_version` with any change to its results. `make reference` collects them.
"""

from aixilab.framework.config.composition import Config
from aixilab.framework.guide.keys import reference
from aixilab.framework.stored.migration import nodes_in

Versions = dict[str, int]

_COMPOSED = {"machine=universal", "machine=mixture", "model=mixture"}
"""Their results change with those of any member."""


def versions_in(command: str, config: Config) -> Versions:
    """A user's function may call any component."""
    known = reference().versions
    if command == "run":
        return dict(known)
    names = [command, *(f"{group}={node['_target_']}" for group, node in nodes_in(config))]
    for group in (name.partition("=")[0] for name in sorted(_COMPOSED.intersection(names))):
        names += [name for name in known if name.startswith(f"{group}=")]
    return {name: known[name] for name in names if name in known}


def changes(command: str, config: Config, stored: Versions | None) -> list[str]:
    """A run that was stored without versions had the first of each."""
    now = versions_in(command, config)
    before = dict.fromkeys(now, 1) if stored is None else stored
    return [
        f"{name} (version {version}, now {now[name]})"
        for name, version in before.items()
        if now.get(name, version) != version
    ]
