"""Checking all the points of a sweep before any of them runs."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from aixilab.foundation.messages import ProgressBar, print_note

Checked = TypeVar("Checked")

POINTS_WORTH_A_NOTE = 1000


def checked(makers: Sequence[Callable[[], Checked]]) -> list[Checked]:
    """What each of `makers` gives. Many take a while, so the user is told what is going on."""
    if len(makers) >= POINTS_WORTH_A_NOTE:
        print_note(f"checking {len(makers):,} points before any of them runs; Ctrl-C stops it")
    points: list[Checked] = []
    with ProgressBar(lambda: len(points) / len(makers)):
        for make in makers:
            points.append(make())
    return points
