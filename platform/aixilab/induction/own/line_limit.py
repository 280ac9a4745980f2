"""Stopping Python code after so many lines, which unlike a time is the same on every computer."""

import functools
import sys
from collections.abc import Callable
from pathlib import Path
from types import FrameType
from typing import Any

from aixilab.foundation.bundle import PACKAGE
from aixilab.foundation.user_modules import is_installed


class _OutOfLines(BaseException):
    """Not an `Exception`, which the code that it stops might catch."""


def ends_within(lines: int, call: Callable[[], object]) -> bool:
    """Whether it returned before it had run so many lines of the user's code. 0 is no limit."""

    def count_line(frame: FrameType, event: str, argument: object) -> Any:
        nonlocal lines
        lines -= 1
        if lines < 0:
            raise _OutOfLines
        return count_line

    def enter(frame: FrameType, event: str, argument: object) -> Any:
        return count_line if _is_users(frame.f_code.co_filename) else None

    earlier = sys.gettrace()
    sys.settrace(enter if lines else earlier)
    try:
        call()
    except (_OutOfLines, RecursionError):
        return False
    finally:
        sys.settrace(earlier)
    return True


@functools.cache
def _is_users(file: str) -> bool:
    """A library's lines do not count, as it may import or compile at its first call."""
    if file.startswith("<"):
        return not file.startswith("<frozen")
    return not (is_installed(Path(file)) or Path(file).is_relative_to(PACKAGE))
