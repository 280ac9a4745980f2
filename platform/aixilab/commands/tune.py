"""`aixilab tune COMMAND`: search for the setting that makes one number of a result best."""

import dataclasses
from collections.abc import Sequence

import msgspec

from aixilab import experiments
from aixilab.commands import COMMANDS, Tool
from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import print_result
from aixilab.framework.config.composition import compose
from aixilab.framework.config.overrides import CommandLine, expand, sweeps
from aixilab.framework.config.schema import build
from aixilab.framework.running.points import files_for_points
from aixilab.framework.tuning.search import Tuning, TuningSettings
from aixilab.framework.tuning.space import Space


def main(arguments: Sequence[str]) -> int:
    line = CommandLine.parse(arguments, most_words=2)
    tuning = tuning_of(line)
    if line.show_config:
        config = dataclasses.asdict(tuning.settings) | tuning.example().full_config()
        print_result(f"# Tuned, and shown at a first value: {', '.join(tuning.space.searched)}")
        print_result(msgspec.yaml.encode(config).decode(), end="")
        return 0
    _, ending = tuning.run(arguments)
    return ending.exit_status()


def tuning_of(line: CommandLine) -> Tuning:
    if not line.words or (line.words[0] in COMMANDS and not COMMANDS[line.words[0]].is_experiment):
        raise InputError(f"name the experiment to tune, as in aixilab {COMMANDS['tune'].example}")
    new_files = files_for_points(line.config_dir)
    experiment = experiments.named_by(line.words, new_files())
    keys = [each.name for each in dataclasses.fields(TuningSettings)]
    own = [word for word in line.overrides if word.partition("=")[0].lstrip("+~") in keys]
    # A function's keyword may have the name of one of ours, and is then written with a +.
    own = [
        word
        for word in own
        if word[0] != "+" or word.partition("=")[0].lstrip("+") not in experiment.parameters()
    ]
    settings = build(TuningSettings, compose("tune", expand(own, multirun=False)[0]))
    theirs = [word for word in line.overrides if word not in own]
    space = Space.of(sweeps(theirs, True, line.config_dir, experiment.text_keys()))
    return Tuning(experiment, settings, space, new_files)


COMMAND = Tool(main, shows_config=True)
