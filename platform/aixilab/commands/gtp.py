"""`aixilab gtp`: a planner as a Go engine, speaking version 2 of the Go Text Protocol."""

import inspect
import math
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

from aixilab import __version__
from aixilab.commands import Tool
from aixilab.domains.go.board import PASS
from aixilab.domains.go.game import Go, GoProblem, point_name
from aixilab.domains.go.sgf import score_text
from aixilab.domains.go.states import move_of, point_of
from aixilab.experiments.config.budgets import budget_from
from aixilab.experiments.config.composition import compose
from aixilab.experiments.config.overrides import CommandLine, expand
from aixilab.experiments.config.schema import convert
from aixilab.experiments.config.targets import domain_from, planner_from
from aixilab.experiments.inputs.files import InputFiles
from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import print_result
from aixilab.foundation.randomness import derive_seed
from aixilab.planning.interface import Budget, BudgetUnit, Planner
from aixilab.planning.parallel.workers import Player

_SIDES = {"b": 0, "black": 0, "w": 1, "white": 1}
_SPARE_MOVES = 10
"""The time left must last for half of the legal points, and for this many moves more."""


class _RefusalError(Exception):
    """Its text goes to the controller."""


class Engine:
    """Each public method but `answer` is the protocol's command of that name."""

    _problem: GoProblem
    _player: Player
    _moves: list[tuple[int, int]]
    """Each with its side."""

    def __init__(self, go: Go, planner: Planner, budget: Budget, seed: int) -> None:
        self._go, self._planner, self._budget, self._seed = go, planner, budget, seed
        self._clocks: dict[int, tuple[float, int]] = {}
        self._players_made, self.has_quit = 0, False
        self.clear_board()

    def answer(self, line: str) -> str | None:
        """None for a line that holds no command."""
        words = re.sub(r"#.*|[\x00-\x08\x0a-\x1f\x7f]", "", line).split()
        label = words.pop(0) if words and words[0].isdigit() else ""
        if not words:
            return None
        try:
            return f"={label} {self._carry_out(words[0].lower(), words[1:]) or ''}\n"
        except _RefusalError as refusal:
            return f"?{label} {refusal}\n"

    def protocol_version(self) -> str:
        return "2"

    def name(self) -> str:
        return "aixilab"

    def version(self) -> str:
        return __version__

    def known_command(self, name: str) -> str:
        return str(name in _COMMANDS).lower()

    def list_commands(self) -> str:
        return "\n".join(_COMMANDS)

    def quit(self) -> None:
        self.has_quit = True

    def boardsize(self, size: str) -> None:
        try:
            self._go = replace(self._go, size=int(_number(size)))
        except InputError:
            raise _RefusalError("unacceptable size") from None
        self.clear_board()

    def clear_board(self) -> None:
        self._replay([])

    def komi(self, points: str) -> None:
        try:
            self._go = replace(self._go, komi=_number(points))
        except InputError:
            raise _RefusalError("unacceptable komi") from None
        self._replay(self._moves)

    def play(self, colour: str, vertex: str) -> None:
        problem, point = self._with_turn(_side(colour)), self._go.point_named(vertex)
        if point is None or not problem.allows(point):
            raise _RefusalError("illegal move")
        self._make(problem, point)

    def genmove(self, colour: str) -> str:
        problem, point = self._with_turn(_side(colour)), PASS
        if problem.move_count:
            player = self._player if problem is self._problem else self._new_player()
            point = point_of(problem.state, player.choose(problem, self._budget_for(problem)).move)
        self._make(problem, point)
        return point_name(point)

    def undo(self) -> None:
        if not self._moves:
            raise _RefusalError("cannot undo")
        self._replay(self._moves[:-1])

    def time_settings(self, main_time: str, period: str, stones: str) -> None:
        seconds, extra, moves = map(_number, (main_time, period, stones))
        clock = (seconds, 0) if seconds else (extra, int(moves))
        self._clocks = {} if extra and not moves else {0: clock, 1: clock}

    def time_left(self, colour: str, seconds: str, stones: str) -> None:
        self._clocks[_side(colour)] = _number(seconds), int(_number(stones))

    def final_score(self) -> str:
        return score_text(self._problem.lead)

    def showboard(self) -> str:
        return "\n" + self._go.draw(self._problem)

    def _carry_out(self, name: str, arguments: list[str]) -> str | None:
        if name not in _COMMANDS:
            raise _RefusalError("unknown command")
        method: Callable[..., str | None] = getattr(self, name)
        if len(arguments) != len(inspect.signature(method).parameters):
            raise _RefusalError("syntax error")
        return method(*arguments)

    def _with_turn(self, side: int) -> GoProblem:
        """A controller may give one side several moves in a row, as for a handicap."""
        return self._problem if self._problem.state.side == side else self._problem.skipping_turn()

    def _make(self, problem: GoProblem, point: int) -> None:
        in_turn = problem is self._problem and problem.move_count
        self._moves.append((problem.state.side, point))
        self._problem, _ = problem.after_point(point)
        if in_turn:
            self._player.observe(move_of(problem.state, point), self._problem)
        else:
            self._player = self._new_player()

    def _replay(self, moves: list[tuple[int, int]]) -> None:
        self._problem, self._player = self._go.start(0), self._new_player()
        self._moves = []
        for side, point in moves:
            self._make(self._with_turn(side), point)

    def _new_player(self) -> Player:
        self._players_made += 1
        return Player(self._planner, self._budget, derive_seed(self._seed, self._players_made))

    def _budget_for(self, problem: GoProblem) -> Budget:
        if self._budget.unit != "seconds" or problem.state.side not in self._clocks:
            return self._budget
        seconds, stones = self._clocks[problem.state.side]
        moves = 2 * stones or problem.move_count / 2 + _SPARE_MOVES
        return Budget(min(self._budget.amount, max(seconds / moves, 0.01)), "seconds")


_COMMANDS = [name for name in vars(Engine) if not name.startswith("_") and name != "answer"]


def _side(colour: str) -> int:
    if colour.lower() not in _SIDES:
        raise _RefusalError("syntax error")
    return _SIDES[colour.lower()]


def _number(text: str) -> float:
    if not re.fullmatch(r"[-+]?(\d{1,9}\.?\d*|\.\d+)", text, re.ASCII):
        raise _RefusalError("syntax error")
    return float(text)


def main(arguments: Sequence[str]) -> int:
    line = CommandLine.parse(arguments)
    config = compose("gtp", expand(line.overrides, multirun=False)[0], line.config_dir)
    files = InputFiles(config_dir=line.config_dir)
    if not isinstance(go := domain_from(config["domain"], files), Go):
        raise InputError("the Go Text Protocol is for domain=go")
    planner = planner_from(config["planner"], files).suited_to(go.start(0))
    unit = cast(BudgetUnit, convert("budget_unit", config["budget_unit"], BudgetUnit))
    budget = budget_from("budget", convert("budget", config["budget"], float), unit)
    seed = convert("seed", config["seed"], int)
    engine = Engine(go, planner, Budget(math.inf) if planner.ends_by_itself else budget, seed)
    while not engine.has_quit and (command := sys.stdin.buffer.readline()):
        if (answer := engine.answer(command.decode(errors="replace"))) is not None:
            print_result(answer)
    return 0


COMMAND = Tool(main)
