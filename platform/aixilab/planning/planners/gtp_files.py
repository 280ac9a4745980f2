"""A GTP engine whose command names files: its program, a network, a configuration."""

import shlex
from dataclasses import dataclass
from typing import Self

from aixilab.foundation.named_files import NamedFiles
from aixilab.planning.planners.gtp_engine import GtpEngine


def command_words(command: str) -> list[str]:
    """All in it that could name a file, as `net.bin` does in `--model=net.bin`."""
    try:
        words = shlex.split(command)
    except ValueError:
        return []  # The engine refuses it.
    return words + [word.partition("=")[2] for word in words]


@dataclass(frozen=True, kw_only=True)
class EngineWithFiles(GtpEngine):
    """Its command is pointed at the recorded files on the machine that starts it."""

    @classmethod
    def of(cls, engine: GtpEngine, files: NamedFiles) -> Self:
        made = cls(**vars(engine))
        vars(made)["_files"] = files  # A field would be a key.
        return made

    def arguments(self, seed: int) -> list[str]:
        located, words = vars(self)["_files"].located, []
        for word in shlex.split(self.command):
            option, equals, value = word.partition("=")
            words.append(f"{option}={located(value)}" if equals else str(located(word)))
        return GtpEngine(command=shlex.join(words)).arguments(seed)
