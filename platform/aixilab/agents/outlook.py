"""What a search in an agent's model is for, and where it stands."""

from typing import NamedTuple

from aixilab.foundation.arrays import Floats


class Moment(NamedTuple):
    depth: int
    percept: int
    """The latest, reward included."""
    world: int
    """Which environment the episode plays in."""


class Outlook(NamedTuple):
    """What a plan is for."""

    actions: int
    horizon: int
    leaf_values: Floats
    """By depth: the return to expect from there on, where the search has not looked."""
    fixed_world: int
    """If not 0, every episode plays in the one environment with this seed: Thompson sampling."""
