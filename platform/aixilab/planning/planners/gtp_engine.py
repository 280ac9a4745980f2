"""An outside program that plays Go, through the Go Text Protocol."""

import math
import queue
import shlex
import shutil
import subprocess
import threading
import time
import weakref
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Self, cast

from aixilab.domains.go.board import PASS
from aixilab.domains.go.game import Go, GoProblem, point_name
from aixilab.domains.go.states import move_of
from aixilab.domains.interface import Problem
from aixilab.foundation.errors import AixilabError, InputError, check_range
from aixilab.planning.interface import Budget, Planner, RootStatistics, Search

_DEBIAN_GAMES = "/usr/games"


@dataclass(frozen=True, kw_only=True)
class GtpEngine(Planner):
    """It thinks for as long as its own settings say, so no budget applies."""

    name: ClassVar[str] = "gtp"
    reuse: ClassVar[bool] = True
    """One process serves a whole game."""

    command: str = ""
    """`{seed}` in it becomes a number that differs from game to game."""
    timeout: float = 600.0
    """The longest wait for an answer, in seconds."""

    def __post_init__(self) -> None:
        check_range("timeout", self.timeout, 0.001, 10**6)

    @property
    def ends_by_itself(self) -> bool:
        return True

    @property
    def repeatable(self) -> bool:
        return False

    def suited_to(self, problem: Problem) -> Self:
        if not isinstance(problem, GoProblem):
            raise InputError("a GTP engine plays only domain=go")
        self.arguments(0)
        return self

    def start(self, problem: Problem, seed: int) -> Search:
        return _EngineSearch(cast(GoProblem, problem), _Process(self.arguments(seed), self.timeout))

    def arguments(self, seed: int) -> list[str]:
        try:
            program, *rest = shlex.split(self.command.replace("{seed}", str(1 + seed % 2**30)))
        except ValueError:
            raise InputError(
                f"planner.command={self.command} is not a command line; try 'planner.command=gnugo --mode gtp'"
            ) from None
        if (path := shutil.which(program) or shutil.which(program, path=_DEBIAN_GAMES)) is None:
            raise InputError(f"the GTP engine {program} is not installed, or not on the PATH")
        return [path, *rest]


class _Process:
    def __init__(self, arguments: list[str], timeout: float) -> None:
        self.name, self._timeout = Path(arguments[0]).name, timeout
        try:
            self._process = subprocess.Popen(
                arguments,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                bufsize=0,
            )
        except OSError as error:
            raise InputError(f"the GTP engine {self.name} cannot start: {error.strerror}") from None
        self._lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        threading.Thread(target=_read, args=(self._process, self._lines), daemon=True).start()
        weakref.finalize(self, _end, self._process)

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
            raise AixilabError(f"the GTP engine {self.name} refused '{command}': {answer}")
        return answer

    def _next_line(self, command: str, deadline: float) -> str:
        with suppress(queue.Empty):
            if (left := deadline - time.monotonic()) > 0:
                if (line := self._lines.get(timeout=left)) is None:
                    raise AixilabError(
                        f"the GTP engine {self.name} ended before it answered '{command}'"
                    )
                return line
        raise AixilabError(
            f"the GTP engine {self.name} did not answer '{command}' in planner.timeout={self._timeout:g} seconds"
        )


def _read(process: "subprocess.Popen[bytes]", lines: "queue.SimpleQueue[str | None]") -> None:
    assert process.stdout
    with process.stdout as output:
        for line in output:
            lines.put(line.decode(errors="replace").strip())
    lines.put(None)


def _end(process: "subprocess.Popen[bytes]") -> None:
    assert process.stdin
    process.stdin.close()
    try:
        process.wait(timeout=1)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class _EngineSearch(Search):
    problem: GoProblem

    def __init__(self, problem: GoProblem, engine: _Process) -> None:
        super().__init__(problem)
        self._engine, self._go = engine, cast(Go, problem.domain)
        self._moves_known = 0
        self._answer = ""
        for command in (f"boardsize {self._go.size}", "clear_board", f"komi {self._go.komi}"):
            engine.ask(command)

    @property
    def spent(self) -> tuple[int, int]:
        return 0, 0

    def work(self, iterations: int, calls: int) -> bool:
        played = self.problem.played
        for ply in range(self._moves_known, len(played)):
            self._engine.ask(f"play {'BW'[ply % 2]} {point_name(played[ply])}")
        self._answer = self._engine.ask(f"genmove {'BW'[len(played) % 2]}")
        self._moves_known = len(played) + 1
        return False

    def run_until(self, budget: Budget) -> RootStatistics:
        return self.root() if self._answer else super().run_until(Budget(math.inf))

    def root(self) -> RootStatistics:
        resigns = self._answer.lower() == "resign"
        point = PASS if resigns else self._go.point_named(self._answer)
        if point is None or not self.problem.allows(point):
            raise AixilabError(
                f"the GTP engine {self._engine.name} played '{self._answer}' as move {self._moves_known}, "
                "which is not legal under positional superko and no suicide"
            )
        count, move = self.problem.move_count, move_of(self.problem.state, point)
        visits = [int(each == move) for each in range(count)]
        return RootStatistics(
            visits, [None] * count, [False] * count, self.effort, choice=move, resigns=resigns
        )

    def follow(self, move: int, problem: Problem) -> bool:
        self.problem, self._answer, self.seconds = cast(GoProblem, problem), "", 0.0
        return True
