"""`aixilab gtp`: a planner as a Go engine, speaking version 2 of the Go Text Protocol.

`protocol` reads commands, `engine` carries them out, `moves` chooses what to play, and `clock`
says how long that may take.
"""

import math
import sys
from collections.abc import Sequence
from typing import cast

from aixilab.commands import Tool
from aixilab.commands.gtp.engine import Engine
from aixilab.domains.go.game import Go
from aixilab.foundation.errors import InputError, check_range
from aixilab.foundation.messages import print_result
from aixilab.framework.config.budgets import budget_from
from aixilab.framework.config.composition import compose
from aixilab.framework.config.overrides import CommandLine, expand
from aixilab.framework.config.schema import convert
from aixilab.framework.config.targets import domain_from, planner_from
from aixilab.framework.inputs.files import InputFiles
from aixilab.planning.interface import Budget, BudgetUnit


def main(arguments: Sequence[str]) -> int:
    line = CommandLine.parse(arguments)
    config = compose("gtp", expand(line.overrides, multirun=False)[0], line.config_dir)
    files = InputFiles(config_dir=line.config_dir)
    if not isinstance(go := domain_from(config["domain"], files), Go):
        raise InputError("the Go Text Protocol is for domain=go")
    planner = planner_from(config["planner"], files).suited_to(go.start(0))
    unit = cast(BudgetUnit, convert("budget_unit", config["budget_unit"], BudgetUnit))
    budget = budget_from("budget", convert("budget", config["budget"], float), unit)
    if planner.ends_by_itself:
        budget = Budget(math.inf)
    resign_below = convert("resign_below", config["resign_below"], float)
    check_range("resign_below", resign_below, 0, 1)
    engine = Engine(go, planner, budget, convert("seed", config["seed"], int), resign_below)
    while not engine.has_quit and (command := sys.stdin.buffer.readline()):
        if (answer := engine.answer(command.decode(errors="replace"))) is not None:
            print_result(answer)
    return 0


COMMAND = Tool(main)
