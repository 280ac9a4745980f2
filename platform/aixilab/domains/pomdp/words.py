"""The words of a .pomdp file. Line ends mean nothing to the format, but errors name the line."""

import math
import re

from aixilab.foundation.errors import InputError

_WORD = re.compile(r":|[^\s:]+")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_STATEMENTS = frozenset(
    ("discount", "values", "states", "actions", "observations", "start", "T", "O", "R")
)


class Words:
    def __init__(self, text: str, name: str) -> None:
        self.name, self._place = name, 0
        self._words: list[str] = []
        self._lines: list[int] = []
        for number, line in enumerate(re.split(r"\r\n?|\n", text.lstrip("\ufeff")), start=1):
            words = _WORD.findall(line.partition("#")[0])
            self._words += words
            self._lines += [number] * len(words)

    @property
    def line(self) -> int:
        """Of the word that was taken last."""
        return self._lines[max(self._place - 1, 0)] if self._lines else 1

    def peek(self, ahead: int = 0) -> str:
        """Empty at the end of the file."""
        place = self._place + ahead
        return self._words[place] if place < len(self._words) else ""

    def take(self, wanted: str) -> str:
        if not (word := self.peek()):
            raise self.error(f"the file ends where {wanted} should follow")
        self._place += 1
        return word

    def accept(self, word: str) -> bool:
        """Take it if it comes next."""
        is_next = self.peek() == word
        self._place += is_next
        return is_next

    def expect_colon(self, after: str) -> None:
        if (word := self.take("a colon")) != ":":
            raise self.error(f"a colon should follow {after}, and not {word}")

    def is_statement_over(self) -> bool:
        word, following = self.peek(), self.peek(1)
        if word == "start" and following in ("include", "exclude"):
            return True
        return not word or (word in _STATEMENTS and following == ":")

    def numbers(self, count: int, what: str) -> list[float]:
        found: list[float] = []
        while len(found) < count:
            if self.is_statement_over():
                raise self.error(f"{what} needs {_counted(count)}, and has {len(found):,}")
            if not is_number(word := self.take(what)) or not math.isfinite(float(word)):
                raise self.error(f"{what} needs {_counted(count)}, and {word} is none")
            found.append(float(word))
        if is_number(self.peek()):
            self.take(what)
            raise self.error(f"{what} needs {_counted(count)}, and has more")
        return found

    def chances(self, count: int, what: str) -> tuple[list[float], list[int]]:
        """With the line of each."""
        first, found = self._place, self.numbers(count, what)
        lines = self._lines[first : self._place]
        for chance, line in zip(found, lines, strict=True):
            if not 0 <= chance <= 1:
                raise self.error(f"{chance:g} is no probability", line)
        return found, lines

    def error(self, complaint: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}, line {line or self.line}: {complaint}")


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def _counted(count: int) -> str:
    return "a number" if count == 1 else f"{count:,} numbers"
