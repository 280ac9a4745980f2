"""The parts of an input that are not symbols, kept so that the user is told of each."""

from collections import defaultdict

from aixilab.foundation.messages import brief, print_note


class Asides:
    def __init__(self, where: str) -> None:
        self.where = where
        self._by_role: dict[str, list[str]] = defaultdict(list)

    def add(self, role: str, text: str) -> None:
        """`role` is what the text was taken for, such as "a title"."""
        self._by_role[role].append(text)

    def report(self) -> None:
        for role, (first, *others) in self._by_role.items():
            more = f", and {len(others):,} more likewise" if others else ""
            print_note(f"took {brief(first, most=40)!r} in {self.where} for {role}{more}")
