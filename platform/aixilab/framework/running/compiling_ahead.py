"""Compiling on the other cores what a command will need next.

One process compiles one function at a time. So helpers run the command's trials from the last to
the first, and the command finds their machine code in the cache.
"""

import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress

from aixilab.cluster.settings import usable_cores
from aixilab.foundation import compile_progress

_MOST_HELPERS = 3
_HELPER = """
import os, pickle, sys
os.nice(5) if hasattr(os, "nice") else None
sys.path[:] = pickle.load(sys.stdin.buffer)
from aixilab.framework.running.compiling_ahead import help_with
help_with(pickle.load(sys.stdin.buffer))
"""

Trial = Callable[[], object]


def help_with(trials: Sequence[Trial]) -> None:
    compile_progress.is_helper = True
    for trial in trials:
        with suppress(Exception):
            trial()


class CompilingAhead(ExitStack):
    """No helper starts unless something has to be compiled."""

    def __init__(self, trials: Callable[[], Sequence[Trial]]) -> None:
        super().__init__()
        self._trials, self._once = trials, threading.Lock()
        compile_progress.when_compiling.append(self._start)
        self.callback(compile_progress.when_compiling.remove, self._start)

    def _start(self) -> None:
        if self._once.acquire(blocking=False):
            later = self._trials()[:0:-1]
            helpers = min(usable_cores() - 1, len(later), _MOST_HELPERS)
            # Without help, the command compiles it all itself.
            with suppress(OSError, pickle.PicklingError, TypeError, AttributeError):
                for first in range(helpers):
                    self._spawn(later[first::helpers])

    def _spawn(self, trials: Sequence[Trial]) -> None:
        with tempfile.TemporaryFile() as orders:
            orders.write(pickle.dumps(sys.path) + pickle.dumps(trials))
            orders.seek(0)
            helper = subprocess.Popen(
                [sys.executable, "-P", "-c", _HELPER],
                stdin=orders,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
        self.callback(helper.wait)
        self.callback(helper.kill)
