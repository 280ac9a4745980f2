"""A running program that answers in the Go Text Protocol."""

import queue
import subprocess
import threading
import time
import weakref
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import IO

from aixilab.foundation.errors import AixilabError, InputError

_LAST_LINES, _LONGEST_LINE = 10, 500
"""How much of its standard error is kept."""
_SECONDS_TO_END = 1


class RefusedError(AixilabError):
    """The engine answered, but with a failure."""


class EngineProcess:
    def __init__(self, arguments: list[str], timeout: float) -> None:
        self.name, self._timeout = Path(arguments[0]).name, timeout
        pipe = subprocess.PIPE
        try:
            process = subprocess.Popen(arguments, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0)
        except OSError as error:
            raise InputError(f"the GTP engine {self.name} cannot start: {error.strerror}") from None
        self._process = process
        self._lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._complaints: deque[str] = deque(maxlen=_LAST_LINES)
        self._listener = threading.Thread(
            target=_keep_last, args=(process.stderr, self._complaints), daemon=True
        )
        self._listener.start()
        threading.Thread(target=_read, args=(process.stdout, self._lines), daemon=True).start()
        weakref.finalize(self, _end, process)

    def ask(self, command: str) -> str:
        assert self._process.stdin
        with suppress(OSError):  # An engine that has gone is reported by the wait for its answer.
            self._process.stdin.write(f"{command}\n".encode())
        deadline = time.monotonic() + self._timeout
        lines: list[str] = []
        while (line := self._next_line(command, deadline)) or not lines:
            # Some engines print a greeting first.
            if lines or line.startswith(("=", "?")):
                lines.append(line)
        answer = " ".join(lines)[1:].strip()
        if lines[0].startswith("?"):
            raise RefusedError(f"the GTP engine {self.name} refused '{command}': {answer}")
        return answer

    def _next_line(self, command: str, deadline: float) -> str:
        with suppress(queue.Empty):
            if (left := deadline - time.monotonic()) > 0:
                if (line := self._lines.get(timeout=left)) is None:
                    raise self._failure(f"ended before it answered '{command}'{self._status()}")
                return line
        raise self._failure(
            f"did not answer '{command}' in planner.timeout={self._timeout:g} seconds"
        )

    def _status(self) -> str:
        """Waits for the engine's end, and for its last words."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_SECONDS_TO_END)
        self._listener.join(_SECONDS_TO_END)
        if (status := self._process.returncode) is None:
            return ""
        return f", by signal {-status}" if status < 0 else f", with exit status {status}"

    def _failure(self, what: str) -> AixilabError:
        said = " | ".join(self._complaints.copy())
        words = f"its standard error ends: {said}" if said else "its standard error is empty"
        return AixilabError(f"the GTP engine {self.name} {what}; {words}")


def _read(output: IO[bytes], lines: "queue.SimpleQueue[str | None]") -> None:
    with output:
        for line in output:
            lines.put(line.decode(errors="replace").strip())
    lines.put(None)


def _keep_last(output: IO[bytes], kept: deque[str]) -> None:
    """It reads all, as an engine whose pipe is full would wait for ever."""
    with open(output.fileno(), errors="replace", closefd=False) as text, output:
        while line := text.readline(_LONGEST_LINE):
            if line.strip():
                kept.append(line.strip())


def _end(process: "subprocess.Popen[bytes]") -> None:
    assert process.stdin
    process.stdin.close()
    try:
        process.wait(timeout=_SECONDS_TO_END)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
