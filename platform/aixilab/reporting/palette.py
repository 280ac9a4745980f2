"""One colour for each planner and machine, the same everywhere and safe for colour-blind readers."""

import zlib

# Okabe and Ito's colours, without their yellow, which is faint on white; then Paul Tol's.
BLUE, ORANGE, GREEN = "#0072B2", "#E69F00", "#009E73"
VERMILION, PURPLE, SKY = "#D55E00", "#CC79A7", "#56B4E9"
INDIGO, OLIVE, WINE, GREY = "#332288", "#999933", "#882255", "#555555"
SERIES = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, INDIGO, OLIVE, WINE)

_MACHINES = {
    "universal": INDIGO,
    "rules": BLUE,
    "ctw": ORANGE,
    "contexts": ORANGE,
    "recurrence": GREEN,
    "substitution": PURPLE,
    "mixing": VERMILION,
    "formulas": SKY,
    "combinations": PURPLE,
    "stencils": VERMILION,
    "statistics": OLIVE,
    "tape": WINE,
    "literal": GREY,
}

_PLANNERS = {
    "uct": BLUE,
    "mc": ORANGE,
    "mmmc": GREEN,
    "alphabeta": VERMILION,
    "deepening": VERMILION,
    "rave": INDIGO,
    "gnugo": GREY,
    "artdp": PURPLE,
    "pgid": OLIVE,
    "uct_patient": INDIGO,
    "boltzmann": SKY,
    "sparse": WINE,
    "value_iteration": GREY,
}


def planner_colour(name: str) -> str:
    """Variants such as uct:trees=4 share their planner's colour, and differ by line and marker."""
    base = ":".join(piece for piece in name.split(":") if "=" not in piece)
    return _PLANNERS.get(base) or _any_colour(base)


def machine_colour(name: str) -> str:
    return _MACHINES.get(name) or _any_colour(name)


def _any_colour(name: str) -> str:
    return SERIES[zlib.crc32(name.encode()) % len(SERIES)]
