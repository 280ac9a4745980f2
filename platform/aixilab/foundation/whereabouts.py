"""Where in users' code this process is, for whoever interrupts it."""

import sys
import traceback
from collections.abc import Iterable
from pathlib import Path
from types import FrameType

users_files: set[str] = set()


def of_threads() -> list[str]:
    stacks = (traceback.walk_stack(frame) for frame in sys._current_frames().values())
    return [place for stack in stacks if (place := _innermost(stack))]


def of_interrupt(interrupt: BaseException) -> list[str]:
    """Where it struck, where the other threads are, and the notes that workers have added."""
    struck = _innermost(reversed([*traceback.walk_tb(interrupt.__traceback__)]))
    places = [struck, *of_threads(), *getattr(interrupt, "__notes__", ())]
    return list(dict.fromkeys(filter(None, places)))


def _innermost(stack: Iterable[tuple[FrameType, int]]) -> str | None:
    """The user's line that was running, and the method that we had called, if that is another."""
    places = [
        f"{frame.f_code.co_qualname} ({Path(frame.f_code.co_filename).name}, line {line})"
        for frame, line in stack
        if frame.f_code.co_filename in users_files
    ]
    return ", called from ".join(dict.fromkeys(places[:1] + places[-1:])) or None
