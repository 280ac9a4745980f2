"""Making sure that the processes which a block of code starts end with it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress


@contextmanager
def ending_new_children() -> Iterator[None]:
    """On leaving, kill every descendant of this process that the block started."""
    import psutil

    earlier = set(psutil.Process().children(recursive=True))
    try:
        yield
    finally:
        started = set(psutil.Process().children(recursive=True)) - earlier
        for process in started:
            with suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(started, timeout=3)
